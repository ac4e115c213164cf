// A changed choice makes the preview stale, so the list cannot be imported until it has been shown again.

for (const form of document.querySelectorAll("form[data-follows]")) {
  form.addEventListener("input", () => document.querySelector("#outcome form")?.remove());
  form.addEventListener("change", ({ target }) => target.matches("select") && !target.name.startsWith("column.") && form.requestSubmit());
}

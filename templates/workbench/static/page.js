// What every page has: files that can be dropped, and forms that are sent only once.

for (const zone of document.querySelectorAll("form.drop")) {
  const input = zone.querySelector("input[type=file]");
  // With one drop zone on a page, the whole page takes the file: a near miss would leave the page.
  const target = document.querySelectorAll("form.drop").length === 1 ? document : zone;
  input.addEventListener("change", () => input.files.length && zone.requestSubmit());
  target.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  target.addEventListener("dragleave", () => zone.classList.remove("over"));
  target.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    zone.requestSubmit();
  });
}

// A frame that holds no page yet is see-through, and shows the words behind it.
addEventListener("load", () => document.querySelector(".preview iframe")?.classList.add("paper"));

addEventListener("submit", (event) => {
  const button = event.submitter;
  if (event.defaultPrevented || !button?.dataset.busy) return;
  button.textContent = button.dataset.busy;
  button.disabled = true;
});

// What every page has: files that can be dropped, late pictures, and forms that are sent only once.

import { signedFetch } from "./access.js";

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

for (const panel of document.querySelectorAll("[data-loads]")) {
  signedFetch(panel.dataset.loads).then(
    async (response) => {
      const part = response.ok ? (await response.text()).trim() : "";
      if (part) panel.lastElementChild.outerHTML = part;
      else panel.remove();
      for (const drawn of panel.querySelectorAll("[data-module]")) import(drawn.dataset.module);
    },
    () => panel.remove(),
  );
}

// A link to a field unfolds its panel, and puts the cursor there.
function goToField() {
  const field = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  field?.closest("details")?.setAttribute("open", "");
  field?.scrollIntoView({ block: "center" });
  field?.focus();
}
addEventListener("hashchange", goToField);
addEventListener("load", goToField);

// A large job takes a minute to evaluate or to print, and the page must not look dead meanwhile.
export function countSeconds(element, words) {
  const started = Date.now();
  const timer = setInterval(() => (element.textContent = `${words} ${Math.round((Date.now() - started) / 1000)} s`), 2000);
  addEventListener("pagehide", () => clearInterval(timer), { once: true });
}

addEventListener("click", (event) => {
  const link = event.target.closest("a[href$='/results'], a[href$='/certificate'], a[href$='/visit']");
  const isElsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
  if (link && !event.defaultPrevented && !isElsewhere && !document.body.matches(".unsaved")) {
    countSeconds(document.getElementById("saving"), "Evaluating…");
  }
});

addEventListener("submit", (event) => {
  const button = event.submitter;
  if (event.defaultPrevented || !button) return;
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) return event.preventDefault();
  if (!button.dataset.busy) return;
  button.textContent = button.dataset.busy;
  button.disabled = true;
  countSeconds(button, button.dataset.busy);
});

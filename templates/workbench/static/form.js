// A form that saves as it is typed, and shows each error beside its field.

import { Saver } from "./saver.js";

const form = document.querySelector("[data-saves-to]");
const fields = new Map([...form.querySelectorAll("[data-saved]")].map((field) => [field.name, field]));
let errors = null;
let typing = null;
let asked = null;

function showErrors() {
  if (!errors) return;
  for (const box of form.querySelectorAll("[data-error-for]")) {
    const key = box.dataset.errorFor;
    // Half a quantity is always wrong, so a new complaint waits until the field is left.
    if (typing && [typing, ""].includes(key) && errors[key]) continue;
    box.textContent = errors[key] ?? "";
    fields.get(key)?.setAttribute("aria-invalid", key in errors);
    if (key in errors) box.closest("details")?.setAttribute("open", "");
  }
}

const saver = new Saver({
  url: form.dataset.savesTo,
  revision: form.dataset.revision,
  stored: (key) => fields.get(key)?.value,
  show: (key, text) => (fields.get(key).value = text),
  saved(answer) {
    errors = answer.errors;
    if ("asks" in answer && answer.asks !== asked) document.getElementById("asks").innerHTML = asked = answer.asks;
    showErrors();
  },
});

form.addEventListener("input", ({ target }) => {
  if (!fields.has(target.name)) return;
  typing = target.matches("input") ? target.name : null;
  saver.change({ [target.name]: target.value });
});
form.addEventListener("focusout", () => {
  typing = null;
  showErrors();
});

// Offers customers and their items from the archive, and fills in what it knows of the one that is chosen.

import { signedFetch } from "./access.js";

const PAUSE_MS = 150;
const filled = new Map();
const customer = (field) => document.getElementById("customer.name")?.value ?? field.form?.dataset.customer ?? "";
const firstValue = (field) => field.defaultValue ?? field.querySelector("[selected]")?.value ?? "";

// A field gives way unless someone typed in it. A job's own page has no new fields, so there only empty ones do.
function fill(values, isNew) {
  for (const [key, text] of Object.entries(values)) {
    const field = document.getElementById(key);
    const isFree = field && (!field.value || filled.get(key) === field.value || (isNew && !field.dataset.typed));
    if (!isFree || field.value === text || (!isNew && key === "measurement.pattern")) continue;
    field.value = text;
    filled.set(key, field.value);
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

addEventListener("input", (event) => event.isTrusted && (event.target.dataset.typed = "yes"));

for (const field of document.querySelectorAll("[data-suggests]")) {
  const list = Object.assign(document.createElement("datalist"), { id: `${field.id}-offers` });
  field.after(list);
  field.setAttribute("list", list.id);
  let [offers, timer, asked, isEdited] = [[], null, 0, false];

  const takeUp = () => {
    const chosen = offers.find((offer) => offer.value === field.value);
    // "SP-1" on the way to "SP-12" is not a choice, so what it filled in is taken out again.
    const keys = Object.keys(field.chosen?.fills ?? {}).filter((key) => filled.has(key));
    const none = Object.fromEntries(keys.map((key) => [key, firstValue(document.getElementById(key))]));
    if (isEdited && (chosen || field.chosen)) fill(chosen?.fills ?? none, Boolean(field.form));
    field.chosen = isEdited ? chosen : undefined;
  };
  async function ask() {
    const number = ++asked;
    const query = new URLSearchParams({ typed: field.value, customer: customer(field) });
    const found = await signedFetch(`${field.dataset.suggests}&${query}`).then((answer) => answer.json()).catch(() => []);
    if (number !== asked) return;
    offers = found;
    list.replaceChildren(...offers.map(({ value, label }) => Object.assign(document.createElement("option"), { value, label })));
    takeUp();
  }
  field.addEventListener("focus", ask);
  field.addEventListener("input", () => {
    isEdited = true;
    takeUp();
    clearTimeout(timer);
    timer = setTimeout(ask, PAUSE_MS);
  });
}

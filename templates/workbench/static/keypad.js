// A keypad for tablets, whose own number pads lack a minus sign and cover half the page.

import { keep, recall } from "./storage.js";

const pad = document.getElementById("keypad");
const toggle = document.getElementById("show-keypad");

export const hasKeypad = () => !pad.hidden;

const negated = (text) => (/^[-−]/.test(text) ? text.slice(1) : `-${text.replace(/^\+/, "")}`);

// `field()` is the field that is being typed in, if any, and `press(key)` does what that key does there.
export function attachKeypad(field, press) {
  // While a cell has had no key but minus, this is what its first digit will follow. After that it is null.
  let sign = "";
  document.addEventListener("sheet-move", () => (sign = ""));
  document.addEventListener("input", ({ isTrusted }) => isTrusted && (sign = null));
  const show = (isShown) => {
    pad.hidden = !isShown;
    toggle.setAttribute("aria-pressed", isShown);
    for (const each of document.querySelectorAll("#reading, .cells input")) each.inputMode = isShown ? "none" : "text";
  };
  show(recall("keypad") ?? matchMedia("(pointer: coarse)").matches);
  toggle.addEventListener("click", () => {
    show(pad.hidden);
    keep("keypad", !pad.hidden);
  });

  pad.addEventListener("mousedown", (event) => event.preventDefault()); // The cursor stays in the field.
  pad.addEventListener("click", ({ target }) => {
    const key = target.closest("button")?.textContent;
    if (!key) return;
    if (key === "↵" || key === "↑") return press(key === "↵" ? "Enter" : "ArrowUp");
    const input = field();
    if (!input) return;
    // As on a keyboard, the first digit replaces the reading that was there. Minus alone turns its sign.
    if (key === "−") [input.value, sign] = [negated(input.value), sign === null ? null : negated(sign)];
    else [input.value, sign] = [key === "⌫" ? input.value.slice(0, -1) : (sign ?? input.value) + key, null];
    input.focus({ preventScroll: true });
    input.setSelectionRange(input.value.length, input.value.length);
    input.dispatchEvent(new Event("input", { bubbles: true }));
  });
}

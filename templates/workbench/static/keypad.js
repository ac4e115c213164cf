// A keypad for tablets, whose own number pads lack a minus sign and cover half the page.

const pad = document.getElementById("keypad");
const toggle = document.getElementById("show-keypad");

export const hasKeypad = () => !pad.hidden;

// `field()` is the field that is being typed in, and `press(key)` does what that key does there.
export function attachKeypad(field, press) {
  const show = (isShown) => {
    pad.hidden = !isShown;
    toggle.setAttribute("aria-pressed", isShown);
    for (const each of document.querySelectorAll("#reading, .cells input")) each.inputMode = isShown ? "none" : "text";
  };
  show(JSON.parse(localStorage.getItem("keypad")) ?? matchMedia("(pointer: coarse)").matches);
  toggle.addEventListener("click", () => {
    show(pad.hidden);
    localStorage.setItem("keypad", !pad.hidden);
  });

  pad.addEventListener("mousedown", (event) => event.preventDefault()); // The cursor stays in the field.
  pad.addEventListener("click", ({ target }) => {
    const [key, input] = [target.closest("button")?.textContent, field()];
    if (!key) return;
    if (key === "↵" || key === "↑") return press(key === "↵" ? "Enter" : "ArrowUp");
    // As on a keyboard, the first key replaces a reading that has just been reached.
    const isSelected = input.selectionStart === 0 && input.selectionEnd === input.value.length;
    const text = isSelected && key !== "⌫" ? "" : input.value;
    if (key === "−") input.value = text.startsWith("-") ? text.slice(1) : `-${text}`;
    else input.value = key === "⌫" ? text.slice(0, -1) : text + key;
    input.focus({ preventScroll: true });
    input.setSelectionRange(input.value.length, input.value.length);
    input.dispatchEvent(new Event("input", { bubbles: true }));
  });
}

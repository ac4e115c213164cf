// Small helpers that every drawing shares.

export function add(parent, name, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  parent.append(element);
  return element;
}

export function segment(parent, [x1, y1], [x2, y2], style) {
  return add(parent, "line", { x1, y1, x2, y2, class: style });
}

// Round values, 1, 2 or 5 times a power of ten apart, that enclose low to high in about `count` steps.
export function levels(low, high, count) {
  const rough = (high - low || 1) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step + 1e-9);
  const last = Math.max(Math.ceil(high / step - 1e-9), first + 1);
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

export function label(value) {
  return String(Number(value.toPrecision(6))).replace("-", "−");
}

export function pageData() {
  return JSON.parse(document.getElementById("page-data").textContent);
}

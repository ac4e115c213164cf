// Taps on the plate fill in a form's two places, and what those describe is sketched on it.

import { drawPlate, nameLines } from "./pattern.js";
import { add, pageData, segment } from "./svg.js";

const { chart, lines, steps, gap, step, unit, tool } = pageData();
const [svg, form] = [document.getElementById("plate"), document.getElementById("places")];
const METRES = { mm: 0.001, cm: 0.01, m: 1, in: 0.0254 };
// A tap is rounded to what a rule shows, and to a line's own row or column if it is that near in pixels.
const [MARKS, SQUARE] = [{ mm: 1, in: 20 }[unit], 8];
// As on the server: a tap may fall this share of a step short of its station.
const NEAR_ENOUGH = 0.25;

const { place, placeAt, scale } = drawPlate(svg, chart, 400);
const dot = (parent, at, style, r = 2.2) => add(parent, "circle", { cx: place(at)[0], cy: place(at)[1], r, class: style });
const between = (from, to, share) => from.map((start, axis) => start + share * (to[axis] - start));

dot(svg, gap, "gap", (scale * gap[2]) / 2);
for (const [name, [from, to]] of Object.entries(lines)) {
  segment(svg, place(from), place(to), "track");
  for (let station = 0; steps[name] <= 60 && station <= steps[name]; station++) {
    dot(svg, between(from, to, station / steps[name]), "station done");
  }
}
nameLines(svg, chart, place);
const sketch = add(svg, "g");

function typedPlace(prefix) {
  const lengths = [..."xy"].map((axis) => {
    const [, number, own] = /^\s*(-?[\d.]+)\s*([a-z]*)\s*$/.exec(form.elements[`${prefix}_${axis}`]?.value ?? "") ?? [];
    return number * METRES[own || unit];
  });
  return lengths.every(Number.isFinite) ? lengths : null;
}

function drawSketch() {
  const [first, second] = [typedPlace("first"), typedPlace("second")];
  const words = document.getElementById("sketch");
  sketch.replaceChildren();
  words.textContent = "";
  if (first) dot(sketch, first, "station current", 5);
  if (!first || !second) return;
  const distance = Math.hypot(second[0] - first[0], second[1] - first[1]);
  if (tool === "line") {
    const count = Math.floor(distance / step + NEAR_ENOUGH);
    segment(sketch, place(first), place(second), "sketch");
    for (let station = 1; count <= 200 && station <= count; station++) {
      dot(sketch, between(first, second, (station * step) / distance), "station current", 3.5);
    }
    words.textContent = `${count} step${count === 1 ? "" : "s"}`;
  } else if (form.elements.shape.value === "round") {
    dot(sketch, first, "sketch", scale * distance);
  } else {
    const [[left, top], [right, bottom]] = [place(first), place(second)];
    add(sketch, "path", { d: `M${left},${top}H${right}V${bottom}H${left}z`, class: "sketch" });
  }
}

function fill(prefix, at) {
  [..."xy"].forEach((axis, side) => {
    form.elements[`${prefix}_${axis}`].value = at ? Math.round((at[side] / METRES[unit]) * MARKS) / MARKS : "";
  });
}

svg.addEventListener("click", ({ clientX, clientY }) => {
  const point = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
  const [at, first] = [placeAt([point.x, point.y]), typedPlace("first")];
  if (tool === "dip") {
    fill("first", at);
    return form.requestSubmit();
  }
  if (first && !typedPlace("second")) {
    const isSquare = (axis) => tool === "line" && scale * Math.abs(at[axis] - first[axis]) < SQUARE;
    fill("second", at.map((value, axis) => (isSquare(axis) ? first[axis] : value)));
  } else {
    fill("first", at);
    fill("second", null);
  }
  drawSketch();
});
form.addEventListener("input", drawSketch);
drawSketch();

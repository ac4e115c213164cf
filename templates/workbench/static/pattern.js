// The pattern seen from above, and a line's profile, while the survey is typed.

import { add, label, levels, segment } from "./svg.js";

const WIDTH = 520;
const MARGIN = 20;

// `plate` holds sizes in metres; each line's `from` and `to` are measured from the front left.
export function drawPattern(svg, plate, lines, current) {
  const scale = Math.min((WIDTH - 2 * MARGIN) / plate.length, 225 / plate.width);
  const [across, deep] = [plate.length * scale, plate.width * scale];
  const left = (WIDTH - across) / 2;
  const place = ([x, y]) => [left + x * scale, MARGIN + deep - y * scale];
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${deep + MARGIN + 36}`);
  add(svg, "rect", { x: left, y: MARGIN, width: across, height: deep, rx: 3, class: "plate" });
  add(svg, "text", { x: WIDTH / 2, y: deep + MARGIN + 29 }, "front edge");

  const nodes = new Map();
  // The current line goes last, so that it lies on top.
  for (const line of [...lines.filter((other) => other !== current.line), current.line]) {
    const [from, to, steps] = [place(line.from), place(line.to), line.cells.length];
    const at = (station) => from.map((start, axis) => start + ((to[axis] - start) * station) / steps);
    const isCurrent = line === current.line;
    nodes.set(line.name[0], from).set(line.name[1], to);
    segment(svg, from, to, isCurrent ? "track current" : "track");
    line.cells.forEach((cell, step) => cell.value && segment(svg, at(step), at(step + 1), "taken"));
    for (let station = 0; steps <= 60 && station <= steps; station++) {
      const [cx, cy] = at(station);
      const done = line.cells[Math.max(station - 1, 0)].value;
      add(svg, "circle", { cx, cy, r: 2.6, class: done ? "station done" : "station" });
    }
    if (!isCurrent) continue;
    const [start, end] = [at(current.step), at(current.step + 1)];
    const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
    segment(svg, start, [end[0] - 8 * Math.cos(angle), end[1] - 8 * Math.sin(angle)], "lit");
    const transform = `translate(${end}) rotate(${(angle * 180) / Math.PI})`;
    add(svg, "path", { d: "M2 0l-16 -9v18z", transform, class: "arrow" });
  }
  for (const [name, [x, y]] of nodes) {
    const outside = (value, middle, size) =>
      Math.abs(value - middle) < 1 ? middle : middle + Math.sign(value - middle) * (size / 2 + 11);
    const position = { x: outside(x, WIDTH / 2, across), y: outside(y, MARGIN + deep / 2, deep) };
    add(svg, "text", { ...position, class: "node" }, name);
  }
}

function trace(svg, heights, x, y, style) {
  const points = heights.map((height, station) => `${x(station)},${y(height)}`).join(" ");
  add(svg, "polyline", { points, class: style });
}

export function drawProfile(svg, line, step) {
  const [height, left, right, top, bottom] = [136, 52, WIDTH - 14, 10, 110];
  const all = [0, ...line.profile, ...line.earlier.flat()];
  const ticks = levels(Math.min(...all), Math.max(...all), 3);
  const steps = line.cells.length;
  const x = (station) => left + ((right - left) * station) / steps;
  const y = (value) => bottom - ((bottom - top) * (value - ticks[0])) / (ticks.at(-1) - ticks[0]);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${height}`);
  add(svg, "rect", { x: x(step), y: top, width: x(1) - left, height: bottom - top, class: "band" });
  for (const tick of ticks) {
    segment(svg, [left, y(tick)], [right, y(tick)], "rule");
    add(svg, "text", { x: left - 8, y: y(tick), class: "end" }, label(tick));
  }
  add(svg, "text", { x: left, y: bottom + 16, class: "node" }, line.name[0]);
  add(svg, "text", { x: right, y: bottom + 16, class: "node" }, line.name[1]);
  for (const earlier of line.earlier) trace(svg, earlier, x, y, "earlier");
  trace(svg, line.profile, x, y, "taken");
  line.profile.forEach((value, station) =>
    add(svg, "circle", { cx: x(station), cy: y(value), r: 3, class: "station done" }),
  );
}

// All the small profiles share `reach`, the largest height, so that they can be compared.
export function drawSmallProfile(svg, line, reach) {
  const x = (station) => 4 + (72 * station) / line.cells.length;
  svg.replaceChildren();
  segment(svg, [4, 18], [76, 18], "rule");
  trace(svg, line.profile, x, (value) => 18 - (16 * value) / (reach || 1), "taken");
}

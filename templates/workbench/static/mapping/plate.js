// The item beside the grid: which of its lines have readings, or where its points lie and how high.

import { add, segment } from "../svg.js";

const [LEFT, RIGHT, BACK, FRONT] = [60, 340, 24, 196];
const place = (across, down) => [LEFT + across * (RIGHT - LEFT), BACK + down * (FRONT - BACK)];
const NODES = { A: [0, 0], B: [0.5, 0], C: [1, 0], D: [0, 0.5], E: [1, 0.5], G: [0, 1], F: [0.5, 1], H: [1, 1] };
const ENDS = { A: [0, 0.5], B: [1, 0.5] };

export function drawPlate(svg, { pattern, lines, free, runs, points }) {
  svg.replaceChildren();
  if (pattern === "lines") listLines(svg, free, runs);
  else if (pattern) drawLines(svg, pattern, lines.slice(0, lines.length / 2).filter((line) => !free.includes(line)), runs);
  else if (points.length) drawPoints(svg, points);
  else add(svg, "text", { x: 200, y: 110 }, "The points appear here once they can be read.");
}

// Lines that the job places are only counted: their names say nothing of where they lie.
function listLines(svg, free, runs) {
  const missing = free.filter((line) => !runs.includes(line) && !runs.includes(`${line} return`));
  add(svg, "text", { x: 200, y: 100 }, `${free.length - missing.length} of ${free.length} lines have readings.`);
  if (missing.length) add(svg, "text", { x: 200, y: 124 }, `The next is ${missing[0]}.`);
}

function drawLines(svg, pattern, lines, runs) {
  const nodes = pattern === "line" ? ENDS : NODES;
  const numbered = runs.map((name) => /^([XY])(\d+)/.exec(name)).filter(Boolean);
  const counts = Object.fromEntries([..."XY"].map((axis) => [axis, Math.max(2, ...numbered.map(([, own, count]) => (own === axis ? +count : 0)))]));
  add(svg, "rect", { x: LEFT - 8, y: BACK - 6, width: RIGHT - LEFT + 16, height: FRONT - BACK + 12, class: "plate" });
  for (const line of lines) {
    const own = runs.filter((name) => [line, `${line} return`, [...line].reverse().join("")].includes(name));
    const share = (line.slice(1) - 1) / (counts[line[0]] - 1);
    if (share > 1) continue;
    const ends = { X: [[0, 1 - share], [1, 1 - share]], Y: [[share, 1], [share, 0]] }[line[0]] ?? [...line].map((node) => nodes[node]);
    const [start, end] = ends.map((each) => place(...each));
    segment(svg, start, end, own.length ? "taken" : "track");
    const [x, y] = start.map((each, side) => each + 0.27 * (end[side] - each));
    if (own.length > 1) add(svg, "text", { x, y, class: "extreme" }, `${own.length}×`);
  }
  for (const [node, [across, down]] of Object.entries(nodes)) {
    const [x, y] = place(across, down);
    if (pattern !== "grid" || "ACGH".includes(node)) add(svg, "text", { x: x + 40 * (across - 0.5), y: y + 30 * (down - 0.5), class: "node" }, node);
  }
}

function drawPoints(svg, points) {
  const [xs, ys] = [0, 1].map((side) => points.map((point) => point[side]));
  const [left, front] = [xs, ys].map((values) => Math.min(...values));
  const [length, width] = [Math.max(...xs) - left || 1, Math.max(...ys) - front || 1];
  const fitting = Math.min((RIGHT - LEFT) / length, (FRONT - BACK - 16) / width);
  // An edge's deviations are stretched, or it would be a bare line.
  const stretch = width < length / 50 ? (FRONT - BACK - 16) / width : fitting;
  const r = Math.max(2, Math.min(10, 70 / Math.sqrt(points.length)));
  for (const [x, y, height] of points) {
    const [cx, cy] = [200 + (x - left - length / 2) * fitting, 102 - (y - front - width / 2) * stretch];
    add(svg, "circle", { cx, cy, r, fill: `hsl(${215 - 175 * height} 80% ${42 + 22 * height}%)` });
  }
  add(svg, "text", { x: 200, y: 210 }, "Blue is low and yellow is high.");
}

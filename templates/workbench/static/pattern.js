// The pattern seen from above, and a line's profile, while the survey is typed.

import { add, label, levels, segment } from "./svg.js";

const WIDTH = 520;
const MARGIN = 20;

// Sizes and places are in metres, from the item's front left corner. `place` takes them to the drawing.
export function drawPlate(svg, { size: [length, width], isRound, obstacles }, tallest) {
  const scale = Math.min((WIDTH - 2 * MARGIN - 20) / length, tallest / width);
  const [across, deep] = [length * scale, width * scale];
  const left = (WIDTH - across) / 2;
  const place = ([x, y]) => [left + x * scale, MARGIN + deep - y * scale];
  const placeAt = ([x, y]) => [(x - left) / scale, (MARGIN + deep - y) / scale];
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${deep + MARGIN + 40}`);
  const edge = { x: left, y: MARGIN, width: across, height: deep, rx: isRound ? across / 2 : 3 };
  add(svg, "rect", { ...edge, class: "plate" });
  add(add(svg, "clipPath", { id: "on-plate" }), "rect", edge);
  for (const { centre, size, isRound: isDisc } of obstacles) {
    const [[x, y], [wide, tall]] = [place(centre), size.map((side) => side * scale)];
    const box = { x: x - wide / 2, y: y - tall / 2, width: wide, height: tall, rx: isDisc ? wide / 2 : 0 };
    add(svg, "rect", { ...box, class: "obstacle", "clip-path": "url(#on-plate)" });
  }
  add(svg, "text", { x: WIDTH / 2, y: deep + MARGIN + 31 }, isRound ? "front" : "front edge");
  return { place, placeAt, scale, across, deep };
}

export function nameLines(svg, { tags }, place) {
  for (const [name, point] of Object.entries(tags)) {
    const [x, y] = place(point);
    add(svg, "text", { x, y, class: "extreme" }, name);
  }
}

// Past a line's end no step is lit.
export function drawPattern(svg, chart, runs, current) {
  const { place, across, deep } = drawPlate(svg, chart, chart.isRound ? 270 : 225);
  const { labels } = chart;
  const stationOf = (run, station) => {
    const [from, to] = [place(run.from), place(run.to)];
    return from.map((start, axis) => start + ((to[axis] - start) * station) / run.steps);
  };
  // Other runs of the current line lie under it, and would make it look done.
  const isUnder = (run) => run !== current.run && [run.from, run.to].sort().join() === [current.run.from, current.run.to].sort().join();
  const hasDots = runs.reduce((sum, run) => sum + run.steps, 0) <= 600;
  for (const run of [...runs.filter((other) => other !== current.run && !isUnder(other)), current.run]) {
    const at = (station) => stationOf(run, station);
    const steps = Array.from({ length: run.steps }, (_, step) => step);
    segment(svg, at(0), at(run.steps), run === current.run ? "track current" : "track");
    const taken = steps.filter((step) => run.cells[step].text).map((step) => `M${at(step)}L${at(step + 1)}`);
    if (taken.length) add(svg, "path", { d: taken.join(""), class: "taken" });
    for (const station of run.steps <= 60 && (hasDots || run === current.run) ? [...steps, run.steps] : []) {
      const [cx, cy] = at(station);
      add(svg, "circle", { cx, cy, r: 2.6, class: run.cells[Math.max(station - 1, 0)].text ? "station done" : "station" });
    }
  }
  if (current.step < current.run.steps) {
    const [start, end] = [stationOf(current.run, current.step), stationOf(current.run, current.step + 1)];
    const angle = Math.atan2(end[1] - start[1], end[0] - start[0]);
    segment(svg, start, [end[0] - 8 * Math.cos(angle), end[1] - 8 * Math.sin(angle)], "lit");
    const transform = `translate(${end}) rotate(${(angle * 180) / Math.PI})`;
    add(svg, "path", { d: "M2 0l-16 -9v18z", transform, class: "arrow" });
  } else if (current.step !== undefined) {
    const [cx, cy] = stationOf(current.run, current.run.steps);
    add(svg, "circle", { cx, cy, r: 9, class: "stop" });
  }

  nameLines(svg, chart, place);
  // A name at the pattern's edge stands outside the item.
  const [middle, half] = [[WIDTH / 2, MARGIN + deep / 2], [across / 2 + 16, deep / 2 + 11]];
  const named = Object.values(labels).map(place);
  for (const [name, point] of Object.entries(labels)) {
    const [x, y] = place(point).map((value, axis) => {
      const reach = Math.max(...named.map((other) => Math.abs(other[axis] - middle[axis])));
      const isAtEdge = reach > 1 && Math.abs(value - middle[axis]) > reach - 1;
      return isAtEdge ? middle[axis] + Math.sign(value - middle[axis]) * half[axis] : value;
    });
    add(svg, "text", { x, y, class: "node" }, name);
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
  const { steps } = line;
  const x = (station) => left + ((right - left) * station) / steps;
  const y = (value) => bottom - ((bottom - top) * (value - ticks[0])) / (ticks.at(-1) - ticks[0]);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${height}`);
  if (step < steps) add(svg, "rect", { x: x(step), y: top, width: x(1) - left, height: bottom - top, class: "band" });
  for (const tick of ticks) {
    segment(svg, [left, y(tick)], [right, y(tick)], "rule");
    add(svg, "text", { x: left - 8, y: y(tick), class: "end" }, label(tick));
  }
  add(svg, "text", { x: left, y: bottom + 16, class: "node start" }, line.ends[0]);
  add(svg, "text", { x: right, y: bottom + 16, class: "node end" }, line.ends[1]);
  for (const earlier of line.earlier) trace(svg, earlier, x, y, "earlier");
  trace(svg, line.profile, x, y, "taken");
  line.profile.forEach((value, station) =>
    add(svg, "circle", { cx: x(station), cy: y(value), r: 3, class: "station done" }),
  );
}

// All the small profiles share `reach`, the largest height, so that they can be compared.
export function drawSmallProfile(svg, line, reach) {
  const x = (station) => 4 + (72 * station) / line.steps;
  svg.replaceChildren();
  segment(svg, [4, 18], [76, 18], "rule");
  trace(svg, line.profile, x, (value) => 18 - (16 * value) / (reach || 1), "taken");
}

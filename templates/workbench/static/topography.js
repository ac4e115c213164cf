// The evaluated surface as a contour map and in three dimensions. The server interpolates the grid.

import { add, label, levels, pageData } from "./svg.js";

const { x, y, counts, zStep, stations, unit, flatness, leastRange } = pageData();
const z = counts.map((row) => row.map((count) => count && count * zStep));
const [columns, rows] = [x.length, y.length];
const [length, width] = [x.at(-1) - x[0], y.at(-1) - y[0]];
const byHeight = [...stations].sort((one, other) => one[2] - other[2]);
const [lowest, highest] = [byHeight[0], byHeight.at(-1)];
// The scale ends at the flatness. Its colours span at least the uncertainty, so that a flat plate looks flat.
const span = Math.max(highest[2], leastRange) || 1;
const summit = Math.max(highest[2], 1e-6 * span);
const bands = [...levels(0, span, 14).filter((level) => level < summit), summit];
const share = (height) => height / span;

// Viridis: even in lightness, and legible to the colour-blind.
const STOPS = [[68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140], [40, 174, 128], [94, 201, 98], [173, 220, 48], [253, 231, 37]];

function colour(fraction, light = 1) {
  const position = Math.min(Math.max(fraction, 0), 0.9999) * (STOPS.length - 1);
  const index = Math.floor(position);
  const mixed = STOPS[index].map((low, part) => low + (STOPS[index + 1][part] - low) * (position - index));
  return `rgb(${mixed.map((part) => Math.round(part * light))})`;
}

function* cells() {
  for (let row = 0; row + 1 < rows; row++) {
    for (let column = 0; column + 1 < columns; column++) {
      const corners = [[row, column], [row, column + 1], [row + 1, column + 1], [row + 1, column]];
      if (corners.every(([j, i]) => z[j][i] !== null)) yield corners.map(([j, i]) => [x[i], y[j], z[j][i]]);
    }
  }
}

// The part of a cell at or above a level, and the points where the level crosses its edges.
function above(corners, level) {
  const [outline, crossings] = [[], []];
  corners.forEach((from, index) => {
    const to = corners[(index + 1) % corners.length];
    if (from[2] >= level) outline.push(from);
    if (from[2] >= level === to[2] >= level) return;
    const along = (level - from[2]) / (to[2] - from[2]);
    const crossing = from.map((start, axis) => start + (to[axis] - start) * along);
    outline.push(crossing);
    crossings.push(crossing);
  });
  return { outline, crossings };
}

function drawMap(svg) {
  const scale = Math.min(520 / length, 350 / width);
  const [left, bottom] = [280 - (length * scale) / 2, 190 + (width * scale) / 2];
  const place = ([east, north]) => [left + (east - x[0]) * scale, bottom - (north - y[0]) * scale];
  const path = (points) => "M" + points.map((point) => place(point).map((part) => part.toFixed(2))).join("L");
  const grid = [...cells()];
  const onBar = (level) => 360 - (320 * level) / summit;
  let contours = "";
  bands.forEach((level, index) => {
    const [isLast, next] = [index + 1 === bands.length, bands[index + 1]];
    if (isLast || onBar(level) - onBar(summit) > 16) {
      add(svg, "text", { x: 588, y: onBar(level), class: "start" }, isLast ? flatness : label(level));
    }
    if (isLast) return;
    let area = "";
    for (const corners of grid) {
      const { outline, crossings } = above(corners, index ? level : -Infinity);
      if (outline.length) area += path(outline) + "Z";
      while (crossings.length) contours += path(crossings.splice(0, 2));
    }
    const fill = colour(share((level + next) / 2));
    if (area) add(svg, "path", { d: area, fill });
    add(svg, "rect", { x: 566, y: onBar(next), width: 14, height: onBar(level) - onBar(next), fill });
  });
  if (contours) add(svg, "path", { d: contours, class: "contour" });
  add(svg, "text", { x: 566, y: 20, class: "start" }, unit);
  add(svg, "text", { x: 280, y: bottom + 22 }, "front edge");
  for (const station of stations.length <= 2000 ? stations : []) {
    const [cx, cy] = place(station);
    add(svg, "circle", { cx, cy, r: 2, class: "measured-station" });
  }
  for (const [station, mark, word] of highest[2] > lowest[2] ? [[highest, "▲", "high"], [lowest, "▼", "low"]] : []) {
    const [across, down] = place(station);
    add(svg, "text", { x: across, y: down, class: "extreme" }, mark);
    const [side, offset] = across > 280 ? ["end", -10] : ["start", 10];
    add(svg, "text", { x: across + offset, y: down + (down > 190 ? -11 : 11), class: `extreme ${side}` }, word);
  }
}

function drawSurface(canvas, view) {
  const pixels = Math.round(canvas.clientWidth * devicePixelRatio);
  [canvas.width, canvas.height] = [pixels, (pixels * 400) / 640];
  const context = canvas.getContext("2d");
  context.scale(pixels / 640, pixels / 640);
  const [diagonal, relief] = [Math.hypot(length, width), 0.2];
  // Returns the place on the screen and the distance from the eye along the ground.
  const project = ([east, north, height]) => {
    const [u, v] = [(east - x[0] - length / 2) / diagonal, (north - y[0] - width / 2) / diagonal];
    const away = u * Math.sin(view.turn) + v * Math.cos(view.turn);
    const up = away * Math.sin(view.tilt) + (share(height) - 0.5) * relief * Math.cos(view.tilt);
    const zoom = Math.min(560, 370 / (Math.sin(view.tilt) + 0.8 * relief * Math.cos(view.tilt)));
    return [320 + zoom * (u * Math.cos(view.turn) - v * Math.sin(view.turn)), 195 - zoom * up, away];
  };
  const outline = (points) => {
    context.beginPath();
    for (const [across, down] of points) context.lineTo(across, down);
    context.closePath();
  };

  const corners = [[0, 0], [0, columns - 1], [rows - 1, columns - 1], [rows - 1, 0]];
  context.strokeStyle = "#637586";
  context.fillStyle = "#090d11";
  outline(corners.map(([j, i]) => project([x[i], y[j], bands[0]])));
  context.fill();
  context.stroke();
  for (const [j, i] of corners) {
    outline([project([x[i], y[j], bands[0]]), project([x[i], y[j], z[j][i] ?? bands[0]])]);
    context.stroke();
  }
  context.font = "12px monospace";
  context.textAlign = "center";
  context.fillStyle = "#a3b2c0";
  context.fillText("front", ...project([x[0] + length / 2, y[0] - 0.07 * diagonal, bands[0]]).slice(0, 2));

  const faces = [...cells()].map((cell) => {
    const height = cell.reduce((sum, corner) => sum + corner[2], 0) / 4;
    const slope = (share(cell[1][2]) - share(cell[3][2])) * columns;
    const paint = colour(share(height), 0.95 + 0.12 * Math.tanh(slope / 3));
    const points = cell.map(project);
    return { points, paint, away: points[0][2] + points[2][2] };
  });
  for (const { points, paint } of faces.sort((one, other) => other.away - one.away)) {
    outline(points);
    context.fillStyle = context.strokeStyle = paint;
    context.lineWidth = 1;
    context.fill();
    context.stroke();
    context.strokeStyle = "rgb(0 0 0 / 22%)";
    context.lineWidth = 0.5;
    context.stroke();
  }
}

function makeTurnable(canvas) {
  const view = { turn: 0.5, tilt: 0.55 };
  const turn = (across, down) => {
    view.turn += across;
    view.tilt = Math.min(Math.max(view.tilt + down, 0.05), Math.PI / 2);
    drawSurface(canvas, view);
  };
  let last = null;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = event;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    turn((event.clientX - last.clientX) / 150, (event.clientY - last.clientY) / 150);
    last = event;
  });
  canvas.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: [-0.1, 0], ArrowRight: [0.1, 0], ArrowUp: [0, -0.1], ArrowDown: [0, 0.1] }[event.key];
    if (!move) return;
    event.preventDefault();
    turn(...move);
  });
  new ResizeObserver(() => turn(0, 0)).observe(canvas.parentElement);
}

drawMap(document.getElementById("map"));
makeTurnable(document.getElementById("surface"));

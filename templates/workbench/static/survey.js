// Typing a survey: one large field that Enter moves along, and the sheet behind it.

import { drawPattern, drawProfile, drawSmallProfile } from "./pattern.js";
import { Saver } from "./saver.js";
import { pageData } from "./svg.js";

const data = pageData();
const byId = (id) => document.getElementById(id);
const entry = byId("reading");
const lines = data.lines.map((line) => ({
  ...line,
  ...data.profiles[line.name],
  cells: [...document.querySelectorAll(`input[data-line="${line.name}"]`)],
}));
const places = lines.flatMap((line) => line.cells.map((cell, step) => ({ line, step, cell })));
const named = new Map(places.map((place) => [place.cell.name, place]));
const errors = new Map();
const isOpen = ({ cell }) => !cell.value.trim() || errors.has(cell.name);
const firstOpen = () => places.find((place) => place.line.name === data.start && isOpen(place)) ?? places.find(isOpen);
let current = firstOpen() ?? places[0];
let wasOpen = places.some(isOpen);

const saver = new Saver({
  url: data.saveUrl,
  revision: data.revision,
  stored: (key) => named.get(key)?.cell.defaultValue,
  show: (key, text) => (named.get(key).cell.value = text),
  saved(answer, keys) {
    for (const key of keys) {
      if (key in answer.errors) errors.set(key, answer.errors[key]);
      else errors.delete(key);
    }
    for (const line of lines) Object.assign(line, answer.profiles[line.name]);
    draw();
  },
});

function draw() {
  const { line, step, cell } = current;
  byId("line").textContent = `${line.name[0]} → ${line.name[1]}`;
  byId("step").textContent = `step ${step + 1} of ${line.cells.length}`;
  byId("profile-name").textContent = line.name;
  byId("again-line").value = line.name;
  byId("again").textContent = `Measure ${line.name} again`;
  byId("turn").textContent = `Walk it ${line.name[1]} → ${line.name[0]}`;
  byId("again").disabled = line.cells.every((other) => !other.value);
  byId("progress").value = places.filter((place) => !isOpen(place)).length;
  byId("count").textContent = `${byId("progress").value} of ${places.length}`;
  for (const place of places) {
    place.cell.classList.toggle("current", place === current);
    place.cell.setAttribute("aria-invalid", errors.has(place.cell.name) && place !== current);
  }
  // A lone minus sign is on its way to being a number, and needs no complaint.
  const complaints = [...errors].filter(([key]) => key !== cell.name || !/^[-−+.,]*$/.test(cell.value));
  byId("reading-error").textContent = complaints.slice(0, 3).map(([, message]) => message).join("\n");
  drawPattern(byId("pattern"), data.plate, lines, current);
  drawProfile(byId("profile"), line, step);
  const reach = Math.max(...lines.flatMap((other) => other.profile.map(Math.abs)));
  for (const other of lines) {
    byId(`head-${other.name}`).classList.toggle("current", other === line);
    drawSmallProfile(byId(`profile-${other.name}`), other, reach);
  }
}

function moveTo(place, inSheet) {
  current = place;
  entry.value = place.cell.value;
  const field = inSheet ? place.cell : entry;
  field.focus({ preventScroll: !inSheet });
  field.select();
  draw();
}

function write(start, texts) {
  const cells = start.line.cells.slice(start.step, start.step + texts.length);
  cells.forEach((cell, index) => (cell.value = texts[index]));
  wasOpen ||= places.some(isOpen);
  saver.change(Object.fromEntries(cells.map((cell) => [cell.name, cell.value])));
}

// Enter goes down the line, then to the next reading that is wanted, and at last to the results.
async function advance(inSheet) {
  const index = places.indexOf(current);
  const open = [...places.slice(index + 1), ...places.slice(0, index + 1)].find(isOpen);
  const lineGoesOn = current.step + 1 < current.line.cells.length;
  if (open) return moveTo(lineGoesOn ? places[index + 1] : open, inSheet);
  if (!wasOpen && index + 1 < places.length) return moveTo(places[index + 1], inSheet);
  if (!(await saver.settled())) return;
  if (places.some(isOpen)) return moveTo(places.find(isOpen), inSheet);
  byId("step").textContent = "evaluating…";
  location.assign(data.resultsUrl);
}

function paste(event) {
  const rows = event.clipboardData.getData("text").replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/);
  const table = rows.map((row) => row.split("\t").map((text) => text.trim()));
  if (table.length === 1 && table[0].length === 1) return;
  event.preventDefault();
  // One row is one line's readings; otherwise each column is a line.
  const columns = table.length === 1 ? table : table[0].map((_, index) => table.map((row) => row[index] ?? ""));
  const targets = lines.slice(lines.indexOf(current.line));
  for (const [index, column] of columns.entries()) {
    while (column.at(-1) === "") column.pop();
    const room = (targets[index]?.cells.length ?? 0) - current.step;
    if (column.length > Math.max(room, 0)) {
      const where = targets[index] ? `line ${targets[index].name} has room for ${Math.max(room, 0)}` : "no line is left";
      byId("reading-error").textContent = `Nothing was pasted: ${column.length} readings, but ${where} from here.`;
      return;
    }
  }
  columns.forEach((column, index) => column.length && write({ line: targets[index], step: current.step }, column));
  current = places[places.indexOf(current) + Math.max(columns[0].length - 1, 0)];
  entry.value = current.cell.value;
  advance(event.target !== entry);
}

for (const field of [entry, ...places.map((place) => place.cell)]) {
  const inSheet = field !== entry;
  field.addEventListener("paste", paste);
  field.addEventListener("input", () => {
    if (inSheet) entry.value = field.value;
    write(current, [field.value]);
  });
  field.addEventListener("keydown", (event) => {
    const move = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 0 }[event.key];
    if (move === undefined) return;
    event.preventDefault();
    if (move) moveTo(places[places.indexOf(current) + move] ?? current, inSheet);
    else if (field.value.trim()) advance(inSheet);
  });
  if (inSheet) field.addEventListener("focus", () => current.cell !== field && moveTo(named.get(field.name), true));
}

// A finished sheet takes no focus, so that a stray key cannot overwrite its first reading.
entry.value = current.cell.value;
if (places.some(isOpen)) moveTo(firstOpen(), false);
else draw();

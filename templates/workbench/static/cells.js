// The sheet's cells, and their fields in the table. A run has one for each step, and more while it is overfull.

import { hasKeypad } from "./keypad.js";
import { pageData } from "./svg.js";

export const data = pageData();
export const byKey = new Map();
const body = document.querySelector(".sheet tbody");

function register(cell) {
  byKey.set(cell.key, cell);
  return cell;
}

export const runs = data.runs.map(({ cells, ...run }) => ({ ...run, ...data.profiles[run.name], cells: [] }));
data.runs.forEach(({ cells }, index) => cells.forEach(([text, note], step) => show(cellAt(runs[index], step), text, note)));

export const gauges = data.gauges.map(({ cell: [text, note], ...gauge }) =>
  register({ ...gauge, text, note, error: "", field: document.getElementById(gauge.key) }),
);

// Past the run's end, the cell is made now, and gets a field once it holds something.
export function cellAt(run, step) {
  while (run.cells.length <= step) {
    const at = run.cells.length;
    const field = body.rows[at]?.cells[runs.indexOf(run) + 1].firstElementChild;
    run.cells.push(register({ key: `${run.name} ${at + 1}`, run, step: at, text: "", note: "", error: "", field }));
  }
  return run.cells[step];
}

export function cellNamed(key) {
  const [, name, number] = key.match(/^(.+) ([1-9]\d*)$/) ?? [];
  const run = runs.find((each) => each.name === name);
  return byKey.get(key) ?? (run && number <= run.steps + data.mostSurplus ? cellAt(run, number - 1) : undefined);
}

function addField(cell) {
  while (body.rows.length <= cell.step) {
    const row = body.insertRow();
    row.append(document.createElement("th"), ...runs.map(() => document.createElement("td")));
  }
  const field = Object.assign(document.createElement("input"), { name: cell.key, className: "surplus", tabIndex: -1 });
  Object.assign(field, { autocomplete: "off", inputMode: hasKeypad() ? "none" : "text" });
  field.setAttribute("aria-label", `${cell.run.name}, past its end`);
  body.rows[cell.step].cells[runs.indexOf(cell.run) + 1].append(field);
  return field;
}

export function show(cell, text, note = "") {
  // An error belongs to the text that caused it: the "-" of "-1.5" must not hold up the next step.
  Object.assign(cell, { text, note, error: "" });
  if (text && !cell.field) cell.field = addField(cell);
  if (!cell.field) return;
  if (cell.field.value !== text) cell.field.value = text;
  cell.field.title = note;
  cell.field.classList.toggle("noted", Boolean(note));
}

export const isOpen = (cell) => !cell.text.trim() || Boolean(cell.error);
export const isPastEnd = (cell) => Boolean(cell.run) && cell.step >= cell.run.steps;
export const stepsOf = (run) => run.cells.slice(0, run.steps);
export const surplusOf = (run) => run.cells.slice(run.steps).filter((cell) => cell.text.trim());
// Where typing stops when a run is full: the first free cell past its end.
export const endOf = (run) => cellAt(run, Math.min((surplusOf(run).at(-1)?.step ?? run.steps - 1) + 1, run.steps + data.mostSurplus - 1));
export const titleOf = (run) => run.title + (run.again ? `, run ${run.again}` : "");

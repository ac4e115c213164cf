// Typing a survey: one large field that Enter moves along, and the sheet behind it.

import { signedFetch } from "./access.js";
import { byKey, cellAt, cellNamed, data, endOf, gauges, isOpen, isPastEnd, runs, show, stepsOf, surplusOf, titleOf } from "./cells.js";
import { bringIntoView, byId, draw } from "./display.js";
import { attachKeypad } from "./keypad.js";
import { countSeconds } from "./page.js";
import { pastedColumns } from "./pasting.js";
import { Saver } from "./saver.js";

const entry = byId("reading");
const steps = runs.flatMap(stepsOf);
const newEdit = () => crypto.getRandomValues(new Uint32Array(2)).join("-");
const isWhole = () => !steps.some(isOpen) && !runs.some((run) => surplusOf(run).length);
const setUpErrors = {};
// `edit` names this visit to the cell, and `wasFilled` says whether it held a reading when it was reached.
let [current, run, edit, wasFilled] = [steps[0], runs[0], newEdit(), false];
let [wasOpen, evaluated] = [!isWhole(), null];

const saver = new Saver({
  url: data.saveUrl,
  revision: data.revision,
  stored: (key) => cellNamed(key)?.text,
  show: (key, text, note) => show(cellNamed(key), text, note),
  // The server keeps no text that is not a reading.
  unstored: () => [...byKey.values()].filter((cell) => cell.error).map((cell) => cell.label ?? cell.key),
  saved(answer, keys) {
    const { pending } = saver;
    for (const key of keys.filter((each) => !(each in pending))) {
      if (byKey.has(key)) byKey.get(key).error = answer.errors[key] ?? "";
      else setUpErrors[key] = answer.errors[key];
    }
    for (const each of runs) Object.assign(each, answer.profiles[each.name]);
    Object.assign(data, { undo: answer.undo, redo: answer.redo });
    if ("step" in answer) tookBack(answer);
    redraw();
    refreshRecord(answer.kept);
    workAhead();
  },
});

const redraw = () => draw(current, run, afterLine());
const tell = (text) => (byId("reading-news").textContent = text);
const inSheet = () => document.activeElement.matches(".cells input");

function moveTo(cell, { focus = true } = {}) {
  const field = inSheet() && cell.field && !isPastEnd(cell) ? cell.field : entry;
  [current, run, edit, wasFilled] = [cell, cell.run ?? run, newEdit(), !isOpen(cell)];
  entry.value = focus ? cell.text : "";
  data.refusal = "";
  data.isChosen = focus;
  if (focus) field.focus({ preventScroll: field === entry });
  if (focus) field.select();
  redraw();
  bringIntoView(cell);
  workAhead();
  document.dispatchEvent(new CustomEvent("sheet-move"));
}

// The evaluation starts as the last line ends, and not at each digit of its last reading.
function workAhead() {
  if (!isPastEnd(current) || !isWhole() || saver.waiting || evaluated === saver.revision) return;
  evaluated = saver.revision;
  signedFetch(data.aheadUrl).catch(() => {});
}

// `changes` are [cell, text, note]. Unless they go on with the typing in one cell, they are a step of their own.
function write(changes, name = newEdit()) {
  const changed = changes.filter(([cell, text, note = ""]) => cell.text !== text || cell.note !== note);
  if (!changed.length) return;
  for (const [cell, text, note] of changed) show(cell, text, note);
  if (entry.value !== current.text) entry.value = current.text;
  wasOpen ||= !isWhole();
  data.undo ??= "this";
  data.refusal = "";
  tell("");
  const { top, bottom } = entry.getBoundingClientRect();
  if (top < 0 || bottom > innerHeight) byId("entry").scrollIntoView();
  const each = (part) => Object.fromEntries(changed.map(([cell]) => [cell.key, cell[part]]));
  saver.change(each("text"), { edit: name, notes: each("note") });
  redraw();
}

// What follows this line's end: the next reading that is wanted, or else the results.
function afterLine() {
  const index = runs.indexOf(run);
  const inOrder = [...runs.slice(index + 1), ...runs.slice(0, index + 1)];
  const mistyped = stepsOf(run).find((cell) => cell.error);
  const open = mistyped ?? inOrder.flatMap(stepsOf).find(isOpen) ?? inOrder.flatMap(surplusOf)[0];
  if (open || !current.run) return open ?? gauges.find((gauge) => gauge.error);
  if (!wasOpen && runs[index + 1]) return runs[index + 1].cells[0];
  return gauges.find((gauge) => gauge.error || (gauge.isWanted && isOpen(gauge)));
}

// A line ends in a stop, so that one reading too many cannot pass for the next line's first.
async function advance() {
  if (current.run && current.text.trim()) {
    const rest = stepsOf(run).slice(current.step + 1);
    return moveTo((wasFilled ? rest[0] : rest.find(isOpen)) ?? endOf(run));
  }
  if (current.run && (!isPastEnd(current) || surplusOf(run).length)) return;
  if (afterLine()) return moveTo(afterLine());
  const left = current;
  if (!(await saver.settled()) || current !== left || (isPastEnd(left) && left.text)) return;
  if (afterLine()) return moveTo(afterLine());
  byId("step").textContent = "evaluating…";
  countSeconds(byId("step"), "evaluating…");
  location.assign(data.resultsUrl);
}

function press(key) {
  if (!data.isChosen) return moveTo(current);
  if (key === "Enter") return advance();
  const order = [...runs.flatMap((each) => [...stepsOf(each), ...surplusOf(each)]), ...gauges];
  const index = order.indexOf(current);
  const before = index < 0 ? order.findLastIndex((cell) => cell.run === run) : index - 1;
  moveTo(order[key === "ArrowUp" ? before : index < 0 ? before + 1 : index + 1] ?? current);
}

function shift(isInsertion) {
  if (byId("insert").disabled) return;
  const held = run.cells.slice(current.step).map(({ text, note }) => [text, note]);
  const moved = isInsertion ? [["", ""], ...held] : [...held.slice(1), ["", ""]];
  while (moved.length > held.length && !moved.at(-1)[0]) moved.pop();
  if (current.step + moved.length > run.steps + data.mostSurplus) return tell("This line holds too many already.");
  const removed = current.text;
  write(moved.map((cell, index) => [cellAt(run, current.step + index), ...cell]));
  moveTo(isInsertion ? current : (stepsOf(run).find(isOpen) ?? endOf(run)));
  tell(isInsertion ? "The rest moved down. Type the missing reading." : `${removed || "The gap"} was removed, and the rest moved up.`);
}

function carryOver() {
  const [surplus, next] = [surplusOf(run), afterLine().run];
  write([...surplus.map((cell, step) => [cellAt(next, step), cell.text, cell.note]), ...surplus.map((cell) => [cell, ""])]);
  moveTo(stepsOf(next).find(isOpen) ?? endOf(next));
}

// A finished sheet opens with no reading chosen, so that a stray tap or key overwrites none.
function chosenField() {
  if (data.isChosen) return inSheet() ? document.activeElement : entry;
  return void tell("Nothing was changed. First tap the reading that you want to change.");
}

function paste(event) {
  const pasted = pastedColumns(event.clipboardData.getData("text"), runs.map((each) => each.name));
  if (!pasted) return;
  event.preventDefault();
  const { headings, columns } = pasted;
  const start = isPastEnd(current) && !surplusOf(run).length && afterLine()?.step === 0 ? afterLine() : current;
  const first = headings ? 0 : start.step;
  const targets = headings?.map((name) => runs.find((each) => each.name === name)) ?? (start.run ? runs.slice(runs.indexOf(start.run)) : []);
  for (const [index, column] of columns.entries()) {
    const room = targets[index] ? Math.max(targets[index].steps - first, 0) : 0;
    if (column.length <= room) continue;
    const where = targets[index] ? `line ${targets[index].name} has room for ${room}` : "no line is left";
    // Kept until the next change or move, since the answer to an earlier save draws the page again.
    data.refusal = `Nothing was pasted: ${column.length} readings, but ${where} from here.`;
    return redraw();
  }
  const changes = columns.flatMap((column, index) => column.map((text, step) => [cellAt(targets[index], first + step), text]));
  const replaced = changes.filter(([cell, text]) => cell.text && cell.text !== text).length;
  write(changes);
  const last = changes.at(-1)[0];
  moveTo(stepsOf(last.run).slice(last.step + 1).find(isOpen) ?? endOf(last.run));
  if (replaced) tell(`${replaced} reading${replaced > 1 ? "s were" : " was"} replaced, and kept on record. Undo goes back.`);
}

function takeBack(way) {
  if (saver.isFailing || saver.stopped) return tell("Undo and redo wait until the readings are saved.");
  edit = newEdit();
  data.lastWay = way;
  saver.change({}, { take_back: way });
}

function tookBack({ step, cells, reload }) {
  if (reload) return saver.settled().then(() => location.reload());
  const changed = Object.entries(cells).filter(([key]) => !(key in saver.pending));
  for (const [key, [text, note]] of changed) show(cellNamed(key), text, note);
  wasOpen ||= !isWhole();
  const [first] = changed.map(([key]) => cellNamed(key)).sort((one, other) => runs.indexOf(one.run) - runs.indexOf(other.run) || one.step - other.step);
  if (first && !saver.waiting) moveTo(first);
  else if (data.isChosen) entry.value = current.text;
  tell(step ? `${data.lastWay === "undo" ? "Undone" : "Redone"}: ${step}.` : `There is nothing to ${data.lastWay}.`);
}

async function refreshRecord(kept) {
  const box = byId("record");
  if (String(kept) === box.dataset.kept) return;
  box.dataset.kept = kept;
  const answer = await signedFetch(box.dataset.address).catch(() => null);
  const part = answer?.ok && (await answer.text());
  if (part && String(kept) === box.dataset.kept) box.innerHTML = part;
}

// The checks of the set-up, as a fresh page has them.
async function refreshSetUp() {
  const answer = await signedFetch(location.pathname).catch(() => null);
  if (!answer?.ok) return;
  const fresh = new DOMParser().parseFromString(await answer.text(), "text/html");
  for (const id of ["set-up", "span"]) byId(id).replaceWith(fresh.getElementById(id) ?? byId(id));
}

const isCell = (target) => target === entry || (target.matches(".cells input") && byKey.has(target.name));
document.addEventListener("paste", (event) => isCell(event.target) && paste(event), { capture: true });
document.addEventListener("input", ({ target }) => isCell(target) && write([[current, target.value]], edit));
document.addEventListener("focusin", ({ target }) => {
  if (!isCell(target)) return;
  if (target === entry ? !data.isChosen : !data.isChosen || current.field !== target) moveTo(byKey.get(target.name) ?? current);
});
// The browser's own undo knows only fields, and the large one has held many cells.
document.addEventListener("beforeinput", (event) => {
  if (!isCell(event.target) || !event.inputType.startsWith("history")) return;
  event.preventDefault();
  takeBack(event.inputType === "historyUndo" ? "undo" : "redo");
});
document.addEventListener("keydown", (event) => {
  const { key, target, shiftKey } = event;
  const isCommand = (event.ctrlKey || event.metaKey) && !event.altKey;
  const way = isCommand && { z: shiftKey ? "redo" : "undo", y: "redo" }[key.toLowerCase()];
  if (target.closest("dialog") || !(isCell(target) || (way && !target.matches("input, textarea")))) return;
  if (way) takeBack(way);
  else if (["Enter", "ArrowUp", "ArrowDown"].includes(key)) press(key === "Enter" && shiftKey ? "ArrowUp" : key);
  else if ((key === "Insert" && !shiftKey && !isCommand) || (key === "Delete" && isCommand)) shift(key === "Insert");
  else return;
  event.preventDefault();
});
for (const [id, action] of Object.entries({
  undo: () => takeBack("undo"),
  redo: () => takeBack("redo"),
  insert: () => shift(true),
  remove: () => shift(false),
  carry: carryOver,
  trim: () => (write(surplusOf(run).map((cell) => [cell, ""])), moveTo(endOf(run))),
  "go-on": advance,
})) {
  byId(id).addEventListener("click", action);
}
attachKeypad(chosenField, press);

// For other scripts, such as one that takes readings from an instrument. "sheet-move" on the document says when to ask.
export const sheet = {
  // Null at a line's end, where no reading belongs.
  current() {
    const { key, text } = current;
    if (!current.run) return { key, text, kind: "gauge", unit: data.gaugeUnit, line: current.label, step: 1, steps: 1 };
    return isPastEnd(current) ? null : { key, text, kind: "reading", unit: data.unit, line: titleOf(run), step: current.step + 1, steps: run.steps };
  },
  enter(text, note = "") {
    if (isPastEnd(current)) return false;
    write([[current, String(text), note]]);
    advance();
    return true;
  },
  next: advance,
  // Resolves to the errors by key. A key that has one is not stored.
  async setKeys(changes) {
    saver.change(changes, { edit: newEdit() });
    const isSaved = await saver.settled();
    await refreshSetUp();
    return Object.fromEntries(Object.keys(changes).map((key) => [key, isSaved ? setUpErrors[key] : "Not saved."]).filter(([, error]) => error));
  },
};

const asked = runs.find((each) => each.name === data.start);
const wanted = (asked && (stepsOf(asked)[data.startStep - 1] ?? stepsOf(asked).find(isOpen))) ?? runs.flatMap(surplusOf)[0] ?? steps.find(isOpen);
moveTo(wanted ?? asked?.cells[0] ?? steps[0], { focus: Boolean(wanted) });

// The page on which cells are selected and named. The server changes the mapping, and tries it on the job.

import { signedFetch } from "../access.js";
import { pageData } from "../svg.js";
import { Grid, holds } from "./grid.js";
import { drawPlate } from "./plate.js";

const TINTS = 4;
const data = pageData();
const $ = (id) => document.getElementById(id);
const keyFields = [...$("keys").querySelectorAll("input, select")];
let { state } = data;
let isUntouched = !data.isOwn;
let queue = Promise.resolve();
let waiting = 0;

const grid = new Grid({
  window: data.window,
  load: async (sheet, top, left) => (await ask(`${data.cellsUrl}&${new URLSearchParams({ sheet, top, left })}`)).cells,
  painter,
  onSelect: () => ($("selected").value = grid.selection),
});

async function ask(url, options) {
  const response = await signedFetch(url, options);
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.message);
  return answer;
}

// Requests go one after another, as each starts from the mapping that the last one gave.
function send(method, more, then = (answer) => (state = answer)) {
  waiting += 1;
  $("status").ariaBusy = true;
  queue = queue.then(async () => {
    const body = JSON.stringify({ revision: data.revision, mapping: state.mapping, keys: state.keys, ...more });
    try {
      then(await ask(data.url, { method, body, headers: { "Content-Type": "application/json" } }));
      say("problem", "");
    } catch (error) {
      say("problem", error instanceof TypeError ? "The workbench is not answering. Try again in a moment." : error.message);
    }
    waiting -= 1;
    if (!waiting) render();
  });
}

function change(more) {
  isUntouched = false;
  send("PATCH", more);
}

function point(what, names = []) {
  if (!grid.selectNamed($("selected").value)) return say("problem", "Give the first and the last cell, as in C2:C11.");
  const how = $("again").value || (what === "run" ? "add" : "replace");
  grid.isHalfTapped = false;
  change({ pointing: { sheet: grid.sheet, cells: grid.selection, what, names, how, way: $("way").value || null } });
  grid.table.focus({ preventScroll: true });
}

function painter([top, bottom, left, right]) {
  const isInView = (box) => box[0] <= bottom && box[1] >= top && box[2] <= right && box[3] >= left;
  const sheet = state.sheets[grid.sheet];
  const parts = sheet.parts.flatMap((part, index) => part.boxes.filter(isInView).map((box) => ({ ...part, index, box })));
  const dismissed = sheet.dismissed.filter(isInView);
  const isMissing = (text) => state.options.missing.some((mark) => mark === text || (mark && text && +mark === +text));
  return (cell, row, column, isNumber) => {
    const part = parts.find(({ box }) => holds(box, row, column));
    const isFirst = part && row === Math.max(part.box[0], top) && column === Math.max(part.box[2], left);
    if (isFirst) cell.dataset.part = part.name.replace(/^line |,.*/g, "").replace("heights", "z");
    else delete cell.dataset.part;
    if (part) {
      const isGap = !/^[xy]\b/.test(part.name) && isMissing(cell.textContent);
      cell.classList.add("part", `tint-${part.index % TINTS}`, ...(isGap ? ["missing"] : []));
      return isGap ? "missing" : part.name;
    }
    const isDismissed = dismissed.some((box) => holds(box, row, column));
    if (isNumber) cell.classList.add(isDismissed ? "dismissed" : "left");
    return isNumber && (isDismissed ? "no reading" : "not used yet");
  };
}

function say(id, text) {
  $(id).hidden = !text;
  ($(id).querySelector("p") ?? $(id)).textContent = text;
}

function button(text, action, className = "") {
  return Object.assign(document.createElement("button"), { type: "button", textContent: text, onclick: action, className });
}

function meanings() {
  const { required, optional, matrix } = state.roles;
  if (state.pattern) {
    return [
      button("A run of this line", () => point("run", [$("line").value]), "primary"),
      ...(state.pattern === "line" ? [] : [button("Runs, as named here", () => point("named"))]),
      button("Repeats of the runs beside", () => point("repeat")),
      button("Reference level", () => point("reference")),
    ];
  }
  const together = required.length && [button(required.join(", "), () => point("columns", required), "primary")];
  const margins = [..."xy"].map((axis) => button(`Margin of ${axis}`, () => point("margin", [axis])));
  const alone = [...required, ...optional].map((name) => button(name, () => point("columns", [name])));
  return [...(together || []), ...(state.hasMatrix ? margins : alone), ...(matrix ? [button("A map's heights", () => point("matrix"))] : [])];
}

function showSheet(index) {
  grid.show(index, data.outlines[index]);
  renderSheet();
}

function renderSheet() {
  [...$("tabs").children].forEach((tab, index) => {
    tab.ariaPressed = index === grid.sheet;
    tab.classList.toggle("marked", state.sheets[index].left.count > 0);
  });
  const items = state.sheets[grid.sheet].parts.slice(0, 200).map(({ name, cells, boxes: [box] }, index) => {
    const item = document.createElement("li");
    item.append(button(`${name}: ${cells}`, () => grid.select([box[0], box[2]], [box[1], box[3]], [box[0], box[2]]), `small tint-${index % TINTS}`));
    return item;
  });
  $("parts").replaceChildren(...items);
}

function fill(field, value, isShown = true) {
  if (field !== document.activeElement) field.value = value;
  field.closest(".field").hidden = !isShown;
}

function renderFields() {
  const isLines = "step" in state.keys && state.keys.pattern !== "points";
  const shown = { step: isLines, values: isLines, position_unit: !isLines };
  const usual = { "union-jack": "", steps: "" };
  for (const field of keyFields) fill(field, usual[state.keys[field.id]] ?? state.keys[field.id], shown[field.id]);
  const { missing, blank_rows: blank, step, width_step: widthStep } = state.options;
  fill($("spacing"), step, state.hasMatrix);
  fill($("row-spacing"), widthStep, state.hasMatrix);
  fill($("missing"), missing.filter(Boolean).join("; "));
  $("empty").checked = missing.includes("");
  $("blank").checked = Boolean(blank);
  const chosen = $("line").value;
  $("line").replaceChildren(...state.lines.map((name) => new Option(name, name, false, name === chosen)));
  $("line-field").hidden = !state.pattern;
  const buttons = meanings();
  if (buttons.map((each) => each.textContent).join("") !== $("meanings").textContent) $("meanings").replaceChildren(...buttons);
}

function render() {
  const marked = state.sheets.findIndex((sheet) => sheet.left.count);
  const count = state.sheets.reduce((sum, sheet) => sum + sheet.left.count, 0);
  const place = marked >= 0 && `in ${state.sheets[marked].left.cells}${data.outlines.length > 1 ? ` on ${data.outlines[marked].title}` : ""}${count > state.sheets[marked].left.count ? " and on later sheets" : ""}`;
  const hasParts = state.sheets.some((sheet) => sheet.parts.length);
  const isEmpty = !hasParts && (state.pattern || state.roles.required.length);
  const otherwise = state.pattern && "pattern" in state.keys ? " For points or a height map, first change “The file holds”." : "";
  say("fault", isEmpty ? `Nothing is marked yet. Select the readings, and say what they are.${otherwise}` : state.fault);
  say("left", hasParts && count ? `Nothing uses ${count === 1 ? "the red number" : `the ${count.toLocaleString("en")} red numbers`} ${place}. Select any readings among them, and say what they are.` : "");
  say("doubts", state.doubts.join("\n"));
  $("ready").hidden = $("confirm").disabled = Boolean(state.fault || count || isEmpty);
  $("untried").hidden = state.isTried;
  $("show").onclick = () => {
    showSheet(marked);
    grid.select(state.sheets[marked].left.first);
    grid.table.focus();
  };
  $("status").ariaBusy = false;
  renderFields();
  renderSheet();
  drawPlate($("plate"), state);
  grid.draw();
}

$("tabs").append(...data.outlines.map(({ title }, index) => button(title, () => showSheet(index), "small")));
$("tabs").hidden = data.outlines.length < 2;
$("selected").addEventListener("change", () => grid.selectNamed($("selected").value));
$("unused").onclick = () => point("unused");
$("nothing").onclick = () => point("nothing");
$("dismiss").onclick = () => change({ dismiss: true });
$("detect").onclick = () => send("PATCH", { detect: true });
$("confirm").onclick = () => send("PUT", { name: $("name").value }, ({ url }) => location.assign(url));
grid.table.addEventListener("keydown", (event) => {
  if (event.key === "Delete") point("unused");
  if (event.key !== "Enter") return;
  event.preventDefault();
  (state.pattern ? $("line") : $("meanings").firstChild)?.focus();
});
$("keys").addEventListener("change", ({ target }) => {
  if (target.value === "points" && !$("position_unit").value) $("position_unit").value = "mm";
  send("PATCH", { keys: Object.fromEntries(keyFields.map((field) => [field.id, field.value])), detect: state.isTried && (isUntouched || target.id === "pattern") });
});
$("options").addEventListener("change", () => {
  const missing = [...$("missing").value.split(";").map((mark) => mark.trim()).filter(Boolean), ...($("empty").checked ? [""] : [])];
  change({ options: { missing, blank_rows: $("blank").checked ? "skip" : "", step: $("spacing").value, width_step: $("row-spacing").value } });
});
for (const notice of document.querySelectorAll("[data-offer]")) {
  const offer = data.offers[notice.dataset.offer];
  notice.querySelector("[name=use]").onclick = () => change({ mapping: offer.entries, keys: { ...state.keys, ...offer.keys } });
  notice.querySelector("[name=forget]")?.addEventListener("click", () => {
    if (confirm(`Forget the saved mapping ${offer.name}?`)) send("DELETE", { name: offer.name }, () => notice.remove());
  });
}

const [withParts, withNumbers] = [(sheet) => sheet.parts.length, (sheet) => sheet.left.count].map((has) => state.sheets.findIndex(has));
showSheet(Math.max(0, withParts < 0 ? withNumbers : withParts));
render();

// Draws the sheet's page for the current cell.

import { byKey, data, isOpen, isPastEnd, runs, stepsOf, surplusOf, titleOf } from "./cells.js";
import { drawPattern, drawProfile, drawSmallProfile } from "./pattern.js";

export const byId = (id) => document.getElementById(id);
const [smallProfiles, headings] = [...document.querySelector(".sheet thead").rows].map((row) => [...row.cells].slice(1));

function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// `run` is the current cell's, or the last that was current. `next` is the cell after the line's end, if any.
export function draw(cell, run, next) {
  const steps = runs.flatMap(stepsOf);
  say(byId("line"), cell.run ? run.title : cell.label);
  const again = run.again ? `, run ${run.again}` : "";
  say(byId("step"), !data.isChosen ? "choose a reading to change it" : !cell.run ? "gauge" : isPastEnd(cell) ? `end of the line${again}` : `step ${cell.step + 1} of ${run.steps}${again}`);
  say(byId("unit"), cell.run ? data.unit : data.gaugeUnit);
  say(byId("reading-hint"), cell.run ? byId("reading-hint").dataset.usual : `${cell.hint}. Enter goes on, also without one.`);
  byId("progress").value = steps.filter((each) => !isOpen(each)).length;
  say(byId("count"), `${byId("progress").value} of ${steps.length}`);
  drawLineEnd(cell, run, next);
  drawTools(cell, run);

  for (const each of byKey.values()) {
    each.field?.classList.toggle("current", data.isChosen && each === cell);
    each.field?.setAttribute("aria-invalid", Boolean(each.error) && each !== cell);
    if (each.field && isPastEnd(each)) each.field.hidden = !each.text && document.activeElement !== each.field;
  }
  // A lone minus sign is on its way to being a number, and needs no complaint.
  const complaints = [...byKey.values()].filter((each) => each.error && (each !== cell || !/^[-−+.,]*$|[.,:]$/.test(each.text)));
  say(byId("reading-error"), data.refusal || complaints.slice(0, 3).map((each) => each.error).join("\n"));

  say(byId("profile-name"), run.name);
  drawPattern(byId("pattern"), data.chart, runs, { run, step: cell.step });
  drawProfile(byId("profile"), run, cell.step);
  const reach = runs.reduce((most, each) => Math.max(most, ...each.profile.map(Math.abs)), 0);
  runs.forEach((each, index) => {
    headings[index].classList.toggle("current", each === run);
    drawSmallProfile(smallProfiles[index].firstElementChild, each, reach);
  });
}

function drawLineEnd(cell, run, next) {
  const [box, surplus] = [byId("line-end"), cell.run ? surplusOf(run) : []];
  const lacking = stepsOf(run).filter(isOpen).length;
  box.hidden = !isPastEnd(cell) && !surplus.length;
  byId("reading-hint").hidden = !box.hidden;
  byId("entry").classList.toggle("at-end", isPastEnd(cell));
  byId("entry").classList.toggle("overfull", surplus.length > 0);
  const them = surplus.length > 1 ? "them" : "it";
  const words = surplus.length
    ? `${titleOf(run)} has only ${run.steps} steps. Too many: ${surplus.map((each) => each.text).join("  ")}. If you typed one twice, go to it and remove it.`
    : `End of ${titleOf(run)}: ${lacking ? `${lacking} of its ${run.steps} readings ${lacking > 1 ? "are" : "is"} missing` : `all ${run.steps} readings are in`}.`;
  say(box.firstElementChild, words);
  const hasRoom = next?.run && next.run !== run && next.step === 0 && stepsOf(next.run).slice(0, surplus.length).every(isOpen);
  byId("go-on").hidden = surplus.length > 0;
  say(byId("go-on"), `Enter: ${!next ? "see the results" : next.run ? (next.run === run ? `back to step ${next.step + 1}` : `on to ${titleOf(next.run)}`) : `on to the ${next.label.toLowerCase()}`}`);
  byId("carry").hidden = !(surplus.length && hasRoom);
  say(byId("carry"), hasRoom ? `Start ${titleOf(next.run)} with ${them}` : "");
  byId("trim").hidden = !surplus.length;
  say(byId("trim"), `Remove ${them}`);
}

function drawTools(cell, run) {
  for (const field of document.querySelectorAll(".cells input[name=line]")) field.value = run.name;
  say(byId("again"), `Measure ${run.name} again`);
  say(byId("turn"), `Walk it ${run.ends[1]} → ${run.ends[0]}`);
  byId("again").disabled = run.cells.every((each) => !each.text);
  byId("drop-run").hidden = run.isOnlyRun;
  byId("insert").disabled = byId("remove").disabled = !data.isChosen || !cell.run || run.cells.slice(cell.step).every((each) => !each.text);
  for (const way of ["undo", "redo"]) {
    byId(way).disabled = !data[way];
    byId(way).title = data[way] ? `${byId(way).textContent} ${data[way]} (Ctrl+${way === "undo" ? "Z" : "Y"})` : "";
  }
}

// Only the table scrolls, so that the page stays where the technician put it.
export function bringIntoView(cell) {
  const [field, frame] = [cell.field ?? cell.run?.cells[cell.run.steps - 1].field, document.querySelector(".cells .scroll")];
  if (!cell.run || !field || field.hidden) return;
  const [inner, outer] = [field.getBoundingClientRect(), frame.getBoundingClientRect()];
  frame.scrollLeft += Math.max(inner.right - outer.right + 8, 0) + Math.min(inner.left - outer.left - 40, 0);
  frame.scrollTop += Math.max(inner.bottom - outer.bottom + 8, 0) + Math.min(inner.top - outer.top - 70, 0);
}

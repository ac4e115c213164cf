// Takes readings from an instrument on the server's computer, and enters them as if they were typed.

import { signedFetch } from "./access.js";
import { axisAndSign, repeatability, span } from "./capture-checks.js";
import { form } from "./capture-form.js";
import { sheet } from "./survey.js";

const POLL_MS = 250;
const TIMEOUT_MS = { live: 5000, other: 150000 };
// Each tone is its pitch in Hz and its length in seconds.
const SOUNDS = {
  taken: [[1320, 0.12]],
  refused: [[220, 0.18], [185, 0.3]],
  "line-end": [[880, 0.1], [1100, 0.1], [1320, 0.2]],
};

const part = (name) => document.getElementById(`capture-${name}`);
const root = document.getElementById("capture");
const page = crypto.getRandomValues(new Uint32Array(2)).join("-");
let cell = sheet.current() ?? { kind: "reading" };
let [isTaking, lastPress, replacements, guide, audio, place] = [false, null, 0, null, null, 0];

async function ask(what, fields = {}) {
  const where = { sheet_unit: cell.unit ?? "", visit: cell.key ?? "", steps_past_middle: pastMiddle(cell) };
  const all = Object.entries({ ...form.values, page, ...where, ...guide?.step?.fields, ...fields });
  const query = new URLSearchParams(all.flatMap(([name, values]) => [values].flat().map((value) => [name, value])));
  const url = `${root.dataset.url}/${what}`;
  try {
    const response = await (what === "live"
      ? signedFetch(`${url}?${query}`, { timeout: TIMEOUT_MS.live })
      : signedFetch(url, { method: "POST", body: query, timeout: TIMEOUT_MS.other }));
    return await response.json();
  } catch {
    return { problem: "The workbench is not answering. You can still type the readings." };
  }
}

// Only the simulated instrument needs to be told where it stands.
const pastMiddle = ({ kind, step, steps }) => (kind === "reading" && steps ? step - (steps + 1) / 2 : 4);

function sound(name) {
  root.dataset.sound = name;
  audio ??= new AudioContext();
  let start = audio.currentTime;
  for (const [frequency, seconds] of SOUNDS[name]) {
    const tone = new OscillatorNode(audio, { frequency, type: name === "refused" ? "square" : "sine" });
    tone.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
    tone.start(start);
    tone.stop(start + seconds);
    start += seconds + 0.04;
  }
}

function tell(name, text) {
  part("said").textContent = text;
  part("said").className = name === "refused" ? "error" : "hint";
  sound(name);
}

function write(name, text) {
  if (part(name).textContent !== text) part(name).textContent = text;
}

function show(live = {}) {
  const { model, isConnected } = form;
  const steady = live.settled ? ["Settled", "pass"] : ["Moving", "undecided"];
  const waiting = [model?.onlyButton ? "Press its button" : "Connecting", ""];
  const [state, look] = isTaking ? ["Hold still", ""] : live.problem ? ["No reading", "fail"] : live.value && !model?.onlyButton ? steady : waiting;
  const warning = form.isSimulated ? "These readings are simulated, and cannot be issued." : live.warning;
  part("display").hidden = !isConnected;
  part("take").hidden = Boolean(model?.onlyButton);
  part("state").className = `tag ${look}`;
  part("warning").hidden = !(isConnected && warning);
  part("connect").disabled = !model;
  for (const name of ["slip", "repeat", "span"]) part(name).disabled = !isConnected || cell.kind !== "reading";
  write("state", state);
  write("value", live.value ?? "–");
  write("problem", live.problem ?? "");
  write("warning", warning ?? "");
  write("raw", (live.raw ?? []).join("\n"));
  write("connect", isConnected ? "Disconnect" : "Connect");
  write("name", isConnected ? model.title : "take the readings by cable, or try a simulated one");
}

async function watch() {
  const [asked, isWatching] = [place, form.isConnected && !document.hidden];
  const live = isWatching ? await ask("live") : {};
  const isCurrent = form.isConnected && asked === place;
  if (isCurrent || !form.isConnected) show(isCurrent ? live : {});
  if (isCurrent && live.pressed && live.pressed !== lastPress) {
    lastPress = live.pressed;
    if (form.values.button) take();
  }
  setTimeout(watch, POLL_MS);
}

// "Settled" was said of the last place, so it must not stand at the next.
function movedOn() {
  place += 1;
  part("state").className = "tag";
  write("state", "…");
}

async function take() {
  if (isTaking) return;
  isTaking = true;
  write("said", "");
  try {
    await (guide ? takeForGuide() : takeForSheet());
  } finally {
    isTaking = false;
    movedOn();
  }
}

async function takeForSheet() {
  const wanted = sheet.current();
  if (!wanted) {
    sheet.next();
    return tell("line-end", "Nothing was taken. Put the instrument at the start of the next line.");
  }
  if (wanted.text) return tell("refused", "Not taken: there is a reading here already. Clear it first.");
  const { text, note, problem } = await ask("take");
  if (problem) return tell("refused", `Not taken: ${problem}`);
  const now = sheet.current();
  if (now?.key !== wanted.key || now.text || !sheet.enter(text, note)) {
    return tell("refused", "Not taken: the sheet moved on meanwhile. Take it again.");
  }
  tell(sheet.current() ? "taken" : "line-end", `Taken: ${text} ${wanted.unit}.`);
}

async function takeForGuide() {
  const running = guide;
  if (!running.step.ask) return tell("refused", "Not taken: go back to the readings first.");
  const answer = await ask(running.step.ask);
  if (guide !== running) return;
  if (answer.problem) {
    if (running.step.endsIfRefused) begin(axisAndSign(form));
    return tell("refused", `Not taken: ${answer.problem}`);
  }
  advance(answer);
  if (guide.step.say) sound("taken");
  else await takeForGuide();
}

function advance(answer) {
  guide.step = guide.check.next(answer).value;
  write("instruction", guide.step.say ?? "");
  write("offer", guide.step.offer ?? "");
  // What a simulated instrument shows must not stay in a job that is then measured in earnest.
  part("offer").hidden = !guide.step.offer || form.isSimulated;
}

function begin(check) {
  guide = check && { check };
  part("guide").hidden = !guide;
  write("said", "");
  if (guide) advance();
  movedOn();
  backToTheSheet();
}

function backToTheSheet() {
  part("settings").open = false;
  document.getElementById("reading")?.focus();
}

async function loadChoices() {
  const choices = await (await signedFetch(root.dataset.url)).json();
  replacements = choices.replacements;
  form.offer(choices);
  if (choices.problem) write("said", choices.problem);
}

part("take").addEventListener("pointerdown", (event) => event.preventDefault());
part("take").addEventListener("click", take);
part("settings").addEventListener("toggle", () => part("settings").open && loadChoices());
part("slip").addEventListener("click", () => begin(axisAndSign(form)));
part("repeat").addEventListener("click", () => begin(repeatability(replacements)));
part("span").addEventListener("click", () => begin(span(part("tilt").value.trim())));
part("close").addEventListener("click", () => begin(null));
part("offer").addEventListener("click", async () => {
  const errors = Object.values((await sheet.setKeys(guide.step.keys)) ?? {});
  begin(null);
  tell(errors.length ? "refused" : "taken", errors.join(" ") || "The job has taken it up.");
});
part("connect").addEventListener("click", () => {
  form.set({ connectedAt: form.isConnected ? "" : location.pathname });
  if (!form.isConnected) ask("release");
  if (form.isConnected) backToTheSheet();
  show();
});
document.addEventListener("sheet-move", () => {
  const now = sheet.current() ?? cell;
  if (now.kind !== cell.kind) form.use(now.kind);
  cell = now;
  movedOn();
});
document.addEventListener("keydown", (event) => {
  const isSpace = event.key === " " && event.target.id === "reading" && !event.target.value;
  if (!form.isConnected || !(event.key === "F9" || isSpace)) return;
  event.preventDefault();
  // A foot that stays on the switch is one press.
  if (!event.repeat) take();
});

await loadChoices();
form.use(cell.kind);
watch();

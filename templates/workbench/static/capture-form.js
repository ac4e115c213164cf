// The choice of instrument. This browser remembers one for a sheet's readings and one for a gauge.

import { keep, recall } from "./storage.js";

const fields = Object.fromEntries([...document.querySelectorAll("#capture-form [name]")].map((each) => [each.name, each]));
const PREFIXES = ["", "reference_"];
const SIMULATED = "simulated";
let models = new Map();
let ports = [];
let purpose = "reading";
let chosen = {};

const stored = () => recall(`capture ${purpose}`) ?? {};

export const form = {
  get model() {
    return models.get(chosen.model);
  },
  get isSimulated() {
    return PREFIXES.some((prefix) => chosen[`${prefix}model`] === SIMULATED);
  },
  // A real instrument stays connected from one plate to the next. The simulated one must be asked for.
  get isConnected() {
    return Boolean(this.model && chosen.connectedAt) && (!this.isSimulated || chosen.connectedAt === location.pathname);
  },
  get values() {
    return Object.fromEntries(Object.keys(fields).map((name) => [name, chosen[name] ?? ""]));
  },
  offer(choices) {
    models = new Map(choices.models.map((model) => [model.name, model]));
    ports = choices.ports;
    this.use(purpose);
  },
  use(next) {
    // The simulated instrument serves as a gauge too.
    const { model, connectedAt } = chosen;
    purpose = next;
    chosen = stored();
    if (!chosen.model && model === SIMULATED) chosen = { model, connectedAt };
    draw();
  },
  set(changes) {
    chosen = { ...chosen, ...changes };
    draw();
    keep(`capture ${purpose}`, chosen);
  },
};

function fill(name, options) {
  const wanted = chosen[name];
  fields[name].replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  chosen[name] = options.some(([value]) => value === wanted) ? wanted : (options[0]?.[0] ?? "");
}

function draw() {
  for (const prefix of PREFIXES) {
    const name = (key) => prefix + key;
    fill(name("model"), [["", "None"], ...[...models.values()].map((model) => [model.name, model.title])]);
    const model = models.get(chosen[name("model")]);
    const isReal = Boolean(model) && model.name !== SIMULATED;
    // An unplugged port stays chosen, so that capture resumes there and not on some other instrument.
    const port = chosen[name("port")];
    const missing = port && !ports.some(([listed]) => listed === port) ? [[port, "not connected"]] : [];
    const listed = isReal ? [...ports, ...missing] : [];
    fill(name("port"), listed.map(([value, text]) => [value, text ? `${value} (${text})` : value]));
    fill(name("axis"), (model?.axes ?? []).map((axis) => [axis, axis]));
    fields[name("baud")].placeholder = model?.baud ?? "";
    const shown = { port: isReal, baud: isReal, axis: model?.axes.length > 1, unit: model && !model.saysUnit, band: model && !model.onlyButton };
    for (const [key, isShown] of Object.entries(shown)) fields[name(key)].parentElement.hidden = !isShown;
  }
  const main = form.model;
  fields.button.parentElement.hidden = !main?.hasButton || main.onlyButton;
  fields.reference_model.closest("div").hidden = !main || main.onlyButton || purpose !== "reading";
  fields.reference_turned.parentElement.hidden = !chosen.reference_model;
  for (const [name, field] of Object.entries(fields)) {
    if (field.type === "checkbox") field.checked = Boolean(chosen[name]);
    else field.value = chosen[name] ?? "";
  }
}

for (const [name, field] of Object.entries(fields)) {
  field.addEventListener("change", () => {
    const changes = { [name]: field.type === "checkbox" ? (field.checked ? "yes" : "") : field.value };
    if (name.endsWith("model")) {
      // What was set for one make of instrument would be wrong for another.
      for (const key of ["unit", "baud", "band"]) changes[name.replace("model", key)] = "";
      const model = models.get(field.value);
      if (name === "model") changes.button = model?.hasButton ? "yes" : "";
      if (name === "model" && (!model || model.onlyButton)) changes.reference_model = "";
      changes.connectedAt = "";
    }
    form.set(changes);
  });
}

// Sends each change to the server in order, and keeps it in the browser until the server has it.

import { signedFetch } from "./access.js";
import { keep, recall } from "./storage.js";

const RETRY_MS = 1500;
// A request that vanished into a dead connection is sent again. The server knows an edit that it has seen.
const TIMEOUT_MS = 30000;

const listed = (changes) => changes.map(([key, text]) => `${key} = ${text.slice(0, 60) || "(empty)"}`).join("; ");

export class Saver {
  // `stored(key)` is the server's text when the page was made; `show(key, text, note)` puts a recovered
  // change back on the page; `saved(answer, keys)` runs after each save. `unstored()` names what the page
  // shows and the server would not take.
  constructor({ url, revision, stored, show, saved, unstored = () => [] }) {
    Object.assign(this, { url, revision, saved, unstored, queue: [], running: null, stopped: false, isFailing: false });
    this.status = document.getElementById("saving");
    addEventListener("beforeunload", (event) => {
      if ((this.waiting || this.isRefused) && !this.leaving) event.preventDefault();
    });
    // Links and forms wait for the last keystroke to be saved, and forms carry the newest revision.
    document.addEventListener("click", (event) => {
      const link = event.target.closest("a[href]");
      if (link && this.running && !this.canLeaveUnsaved()) this.afterwards(event, () => link.click());
    });
    document.addEventListener(
      "submit",
      (event) => {
        if (event.target.closest("dialog")) return;
        const { target: form, submitter } = event;
        if (form.matches(".person") && this.canLeaveUnsaved()) return;
        if (this.running) this.afterwards(event, () => this.submitAgain(form, submitter));
        else if (form.elements.revision) form.elements.revision.value = this.revision;
      },
      { capture: true },
    );
    this.recover(stored, show);
  }

  get waiting() {
    return this.queue.length > 0;
  }

  // The newest text of each key that the server does not have yet.
  get pending() {
    return Object.assign({}, ...this.queue.map((each) => each.changes));
  }

  // Changes with the same `edit` are one step to undo. Anything else in `more` is sent along.
  change(changes, more = {}) {
    const last = this.queue.at(-1);
    if (last && last.edit === more.edit && !last.take_back && !more.take_back) {
      const notes = more.notes && { notes: { ...last.notes, ...more.notes } };
      this.queue[this.queue.length - 1] = { ...last, ...notes, changes: { ...last.changes, ...changes } };
    } else this.queue.push({ ...more, changes });
    this.remember();
    if (this.stopped) this.conflict(this.newest);
    else this.running ??= this.run();
  }

  async settled() {
    await this.running;
    return !this.waiting;
  }

  // While nobody is signed in, waiting would never end. The changes are sent when this page is next opened.
  canLeaveUnsaved() {
    if (!this.isFailing && !document.getElementById("sign-in-again")) return false;
    this.leaving = this.remember();
    setTimeout(() => (this.leaving = false), RETRY_MS);
    return true;
  }

  afterwards(event, action) {
    event.preventDefault();
    this.settled().then((saved) => saved && setTimeout(action));
  }

  // The answer that was waited for may have drawn the form afresh.
  submitAgain(form, button) {
    if (form.isConnected) return form.requestSubmit(button);
    const buttons = [...document.querySelectorAll(`form[action="${form.getAttribute("action")}"] button`)];
    buttons.find((other) => other.textContent === button?.textContent)?.click();
  }

  async run() {
    do {
      const sent = this.queue[0];
      if (!this.isFailing) this.report("Saving…", true);
      const { status, answer } = await this.send(sent);
      if (status === 409) {
        this.running = null;
        return this.conflict(answer.revision);
      }
      this.isFailing = status !== 200;
      if (this.isFailing) {
        this.report("Not saved yet", true);
        this.alert(`${answer.message} What you type is kept ${this.remember() ? "in this browser" : "while this page stays open,"} and sent again.`);
        await new Promise((resume) => setTimeout(resume, RETRY_MS));
        continue;
      }
      Object.assign(this, { revision: answer.revision, isRefused: answer.refused });
      if (this.queue[0] === sent) this.queue.shift();
      this.remember();
      this.alert("");
      this.saved(answer, Object.keys(sent.changes));
    } while (this.waiting);
    this.running = null;
    const [unstored] = this.unstored();
    this.report(unstored ? `Not saved: ${unstored}` : this.isRefused ? "Not saved" : "Saved", Boolean(unstored || this.isRefused));
  }

  async send(edit) {
    try {
      const response = await signedFetch(this.url, {
        method: "PATCH",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ revision: this.revision, ...edit }),
        timeout: TIMEOUT_MS,
      });
      return { status: response.status, answer: await response.json() };
    } catch {
      return { status: 0, answer: { message: "The workbench is not answering: check the connection, or start it again." } };
    }
  }

  remember() {
    const queue = this.queue.filter((each) => !each.take_back);
    return keep(this.url, queue.length ? { revision: this.revision, queue } : null);
  }

  recover(stored, show) {
    const kept = recall(this.url) ?? {};
    const queue = kept.queue ?? (kept.pending ? [{ changes: kept.pending }] : []);
    const newest = Object.entries(Object.assign({}, ...queue.map((each) => each.changes)));
    const hasHome = ([key]) => stored(key) !== undefined;
    // A line may have been turned or shortened meanwhile.
    const homeless = newest.filter((change) => change[1] && !hasHome(change));
    const box = document.getElementById("homeless");
    box.querySelector("code").textContent = listed(homeless);
    box.hidden = !homeless.length;
    if (!newest.some(([key, text]) => hasHome([key]) && stored(key) !== text)) return this.remember();
    // Sent under the revision they were typed against, so that a change made since is noticed.
    this.revision = kept.revision;
    for (const { changes, ...more } of queue) {
      const known = Object.entries(changes).filter(hasHome);
      for (const [key, text] of known) show(key, text, more.notes?.[key] ?? "");
      if (known.length) this.change(Object.fromEntries(known), more);
    }
  }

  conflict(newest) {
    Object.assign(this, { stopped: true, newest });
    this.report("Not saved", true);
    const box = document.getElementById("conflict");
    box.querySelector("code").textContent = listed(Object.entries(this.pending));
    box.querySelector("[name=theirs]").onclick = () => this.reloadWith(null);
    box.querySelector("[name=mine]").onclick = () => this.reloadWith(newest);
    box.hidden = false;
    box.scrollIntoView({ block: "nearest" });
  }

  async reloadWith(revision) {
    if (revision) this.revision = revision;
    else this.queue = [];
    if (!this.remember() && this.waiting) {
      // Nothing would outlast the reload, so it is sent first.
      this.stopped = false;
      await (this.running = this.run());
      if (this.waiting) return;
    }
    this.leaving = true;
    location.assign(location.href.split("#")[0]);
  }

  report(text, waiting) {
    this.status.textContent = text;
    this.status.classList.toggle("waiting", waiting);
    document.body.classList.toggle("unsaved", this.isFailing || this.stopped);
  }

  alert(text) {
    const box = document.getElementById("unsaved");
    if (box.textContent !== text) box.textContent = text;
    box.hidden = !text;
  }
}

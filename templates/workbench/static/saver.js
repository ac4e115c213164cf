// Sends each change to the server in order, and keeps it in the browser until the server has it.

const RETRY_MS = 1500;

const listed = (changes) => changes.map(([key, text]) => `${key} = ${text.slice(0, 60) || "(empty)"}`).join("; ");

export class Saver {
  // `stored(key)` is the server's text when the page was made; `show(key, text)` puts a recovered
  // change back on the page; `saved(answer, keys)` runs after each save.
  constructor({ url, revision, stored, show, saved }) {
    Object.assign(this, { url, revision, saved, pending: {}, running: null, stopped: false });
    this.status = document.getElementById("saving");
    addEventListener("beforeunload", (event) => {
      if (this.waiting && !this.leaving) event.preventDefault();
    });
    // Links and forms wait for the last keystroke to be saved, and forms carry the newest revision.
    document.addEventListener("click", (event) => {
      const link = event.target.closest("a[href]");
      if (link && this.running) this.afterwards(event, () => link.click());
    });
    document.addEventListener("submit", (event) => {
      if (this.running) this.afterwards(event, () => event.target.requestSubmit(event.submitter));
      else if (event.target.elements.revision) event.target.elements.revision.value = this.revision;
    });
    this.recover(stored, show);
  }

  get waiting() {
    return Object.keys(this.pending).length > 0;
  }

  change(changes) {
    Object.assign(this.pending, changes);
    this.remember();
    if (this.stopped) this.conflict(this.newest);
    else this.running ??= this.run().finally(() => (this.running = null));
  }

  async settled() {
    await this.running;
    return !this.waiting;
  }

  afterwards(event, action) {
    event.preventDefault();
    this.settled().then((saved) => saved && setTimeout(action));
  }

  async run() {
    while (this.waiting) {
      const changes = { ...this.pending };
      this.report("Saving…", true);
      const { status, answer } = await this.send(changes);
      if (status === 409) return this.conflict(answer.revision);
      if (status !== 200) {
        this.report("Not saved yet", true);
        this.alert(`${answer.message} What you type is kept in this browser and sent again.`);
        await new Promise((resume) => setTimeout(resume, RETRY_MS));
        continue;
      }
      this.revision = answer.revision;
      for (const key in changes) if (this.pending[key] === changes[key]) delete this.pending[key];
      this.remember();
      this.alert("");
      this.saved(answer, Object.keys(changes));
    }
    this.report("Saved", false);
  }

  async send(changes) {
    try {
      const response = await fetch(this.url, {
        method: "PATCH",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ revision: this.revision, changes }),
      });
      return { status: response.status, answer: await response.json() };
    } catch {
      return { status: 0, answer: { message: "The workbench is not answering: start it again." } };
    }
  }

  remember() {
    const { revision, pending } = this;
    if (this.waiting) localStorage.setItem(this.url, JSON.stringify({ revision, pending }));
    else localStorage.removeItem(this.url);
  }

  recover(stored, show) {
    const kept = JSON.parse(localStorage.getItem(this.url) ?? "{}");
    const changes = Object.entries(kept.pending ?? {});
    const unsaved = changes.filter(([key, text]) => stored(key) !== undefined && stored(key) !== text);
    // A line may have been turned or shortened meanwhile.
    const homeless = changes.filter(([key, text]) => text && stored(key) === undefined);
    const box = document.getElementById("homeless");
    box.querySelector("code").textContent = listed(homeless);
    box.hidden = !homeless.length;
    if (!unsaved.length) return this.remember();
    for (const [key, text] of unsaved) show(key, text);
    // Sent under the revision they were typed against, so that a change made since is noticed.
    this.revision = kept.revision;
    this.change(Object.fromEntries(unsaved));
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

  reloadWith(revision) {
    if (revision) this.revision = revision;
    else this.pending = {};
    this.remember();
    this.leaving = true;
    location.assign(location.href.split("#")[0]);
  }

  report(text, waiting) {
    this.status.textContent = text;
    this.status.classList.toggle("waiting", waiting);
  }

  alert(text) {
    const box = document.getElementById("unsaved");
    if (box.textContent !== text) box.textContent = text;
    box.hidden = !text;
  }
}

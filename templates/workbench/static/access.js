// `signedFetch` is `fetch` for a workbench that may have accounts. When the session is over it asks for
// the password and then sends the request again, so that the page, and what was typed on it, stays.

const SIGN_IN = new URL("../sign-in", import.meta.url);
const LOOK_AGAIN_MS = 5000;
const RENEWAL_TIMEOUT_MS = 30000;

const meta = (name) => document.querySelector(`meta[name=${name}]`)?.content ?? "";
let token = meta("csrf-token");
let renewal = null;

// `timeout`, in milliseconds, is for each try, and does not run while someone signs in.
export async function signedFetch(url, { timeout, ...options } = {}) {
  for (;;) {
    const response = await send(url, options, timeout);
    if (response.status !== 401) return response;
    await (renewal ??= renew().finally(() => (renewal = null)));
  }
}

function send(url, options, timeout) {
  const headers = new Headers(options.headers);
  headers.set("X-Requested-With", "fetch");
  if (token) headers.set("X-CSRFToken", token);
  return fetch(url, { ...options, headers, ...(timeout && { signal: AbortSignal.timeout(timeout) }) });
}

async function ask(options = {}) {
  const answer = await (await send(SIGN_IN, options, RENEWAL_TIMEOUT_MS)).json();
  if (answer.token) {
    token = answer.token;
    for (const field of document.querySelectorAll("input[name=csrf_token]")) field.value = token;
  }
  const shown = document.getElementById("person");
  if (answer.person && shown) shown.textContent = answer.person;
  return answer;
}

async function renew() {
  const { person, form } = await ask();
  if (person) return; // Signed in already, in another tab.
  // Not modal, and it leaves the focus alone: else the next reading would be typed as a password.
  const dialog = Object.assign(document.createElement("dialog"), { id: "sign-in-again", open: true, innerHTML: form });
  const fields = dialog.querySelector("form").elements;
  const error = dialog.querySelector("[role=alert]");
  fields.name.value = meta("account");
  let typingIn = document.activeElement;
  dialog.addEventListener("focusin", ({ relatedTarget }) => {
    if (relatedTarget && !dialog.contains(relatedTarget)) typingIn = relatedTarget;
  });
  // The page's own keys and forms know nothing of this one.
  for (const type of ["keydown", "keyup", "input", "change", "paste", "click", "submit"]) {
    dialog.addEventListener(type, (event) => event.stopPropagation());
  }
  document.body.prepend(dialog);
  document.body.style.paddingBottom = `${dialog.offsetHeight}px`; // So that it covers nothing for good.

  let timer;
  await new Promise((resolve) => {
    timer = setInterval(() => ask().then((answer) => answer.person && resolve(), () => {}), LOOK_AGAIN_MS);
    dialog.addEventListener("submit", async (event) => {
      event.preventDefault();
      error.textContent = "";
      try {
        await ask(); // The server may have been started again since.
        const answer = await ask({ method: "POST", body: new FormData(event.target) });
        if (answer.person) resolve();
        else error.textContent = answer.message;
      } catch {
        error.textContent = "The workbench is not answering. Try again in a moment.";
      }
    });
  });
  clearInterval(timer);
  const hadFocus = dialog.contains(document.activeElement);
  dialog.remove();
  document.body.style.paddingBottom = "";
  if (hadFocus) typingIn?.focus();
}

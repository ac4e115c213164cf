// The preview follows the reasons as they are typed, since the certificate prints them.

const form = document.getElementById("terms");
const frame = document.querySelector(".preview iframe");
const link = document.getElementById("preview-pdf");

function withReasons(address) {
  const url = new URL(address);
  for (const field of form.querySelectorAll("[name=reason], [name^=accept-]")) url.searchParams.set(field.name, field.value);
  return url.href;
}

function follow() {
  link.href = withReasons(link.href);
  // Not `src`, which would add each preview to what the Back button goes through.
  frame.contentWindow.location.replace(withReasons(frame.src));
}

form.addEventListener("change", ({ target }) => /^(reason|accept-.*)$/.test(target.name) && follow());
// After a refusal the form holds reasons that the server has not kept.
if (form.querySelector("[name=reason], [name^=accept-]") && document.querySelector("main .notice[role=alert]:not([hidden], [id])")) follow();

// Accepting and rejecting in place, and by single keys. Without this, each button loads a page.

const VERDICTS = { a: "accepted", r: "rejected", u: "undo" };
const STEPS = { j: 1, k: -1 };

const all = (selector) => [...document.querySelectorAll(selector)];
const firstButton = (form) => form.querySelector(form.dataset.verdict ? "[value=undo]" : "[value=accepted]");

let sent = Promise.resolve(); // Decisions go one at a time, so that they arrive in order.
const decided = []; // The forms used on this page, for an undo after the keyboard has moved on.

function show(form, verdict) {
  const hadFocus = form.contains(document.activeElement);
  for (const same of all(`.decide[data-fact="${form.dataset.fact}"]`)) same.dataset.verdict = verdict;
  if (hadFocus) firstButton(form).focus({ preventScroll: true });
}

function showFailure(form, text) {
  const notice = Object.assign(document.createElement("p"), { className: "notice problem undecided", role: "alert" });
  notice.textContent = text;
  form.closest(".proposal").append(notice);
  notice.scrollIntoView({ block: "center" });
}

async function send(form, verdict) {
  const body = new URLSearchParams(new FormData(form));
  body.set("verdict", verdict);
  const reply = await fetch(form.dataset.api, { method: "POST", body })
    .then((response) => response.json())
    .catch(() => ({ error: document.querySelector("#offline").textContent }));
  if (reply.error) return showFailure(form, reply.error);
  for (const notice of all(".undecided")) notice.remove();
  show(form, verdict === "undo" ? "" : verdict);
  for (const tally of all("[data-tally]")) {
    if (tally.dataset.tally === form.dataset.api) tally.textContent = reply.text;
  }
  for (const downloads of all("[data-accepted]")) downloads.hidden = !reply.accepted;
  const label = form.querySelector(`[value=${verdict}]`).ariaLabel;
  document.querySelector("#announcer").textContent = `${label}. ${reply.text}`;
}

function decide(form, verdict) {
  if (decided.includes(form)) decided.splice(decided.indexOf(form), 1);
  if (verdict !== "undo") decided.push(form);
  sent = sent.then(() => send(form, verdict));
}

function moveTo(form) {
  if (!form) return;
  firstButton(form).focus({ preventScroll: true });
  form.closest(".proposal").scrollIntoView({ block: "nearest" });
}

document.addEventListener("submit", (event) => {
  if (!event.target.matches(".decide")) return;
  event.preventDefault();
  decide(event.target, event.submitter.value);
});

// The second half of a double click would land on the Undo that the first half brought.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest(".decide")) event.preventDefault();
});

document.addEventListener("keydown", (event) => {
  const form = event.target.closest(".proposal")?.querySelector(".decide");
  if (!form || event.ctrlKey || event.metaKey || event.altKey) return;
  const [forms, key] = [all(".decide"), event.key.toLowerCase()];
  if (key in STEPS) moveTo(forms[forms.indexOf(form) + STEPS[key]]);
  else if (!(key in VERDICTS) || event.repeat) return;
  else if (key === "u") {
    const last = form.dataset.verdict ? form : decided.findLast((one) => one.isConnected);
    if (last) decide(last, "undo");
    moveTo(last);
  } else {
    decide(form, VERDICTS[key]);
    const isOpen = ({ dataset }) => !dataset.verdict && dataset.fact !== form.dataset.fact;
    moveTo(forms.slice(forms.indexOf(form) + 1).find(isOpen));
  }
  event.preventDefault();
});

// A page that Back brings out of the browser's memory may show decisions that have changed since.
addEventListener("pageshow", ({ persisted }) => {
  if (persisted && document.querySelector("[data-tally]")) location.reload();
});

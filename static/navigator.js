// Comforts on top of pages that are whole without script.

const element = (selector) => document.querySelector(selector);
const pending = new Map(); // Each request under way, and whether it leads to another page.

function showBusy() {
  const isBusy = pending.size > 0;
  document.body.classList.toggle("busy", isBusy);
  element("#main")?.setAttribute("aria-busy", isBusy);
}

function prepare() {
  for (const button of document.querySelectorAll("[data-copy]")) button.hidden = !navigator.clipboard;
}

// htmx starts on DOMContentLoaded, which it misses if the CDN is slower than the page.
let hasStarted = false;
document.addEventListener("htmx:afterProcessNode", () => (hasStarted = true));
addEventListener("load", () => {
  if (!window.htmx || hasStarted) return;
  document.dispatchEvent(new Event("DOMContentLoaded"));
  const search = element("#find");
  if (search && search.value !== search.defaultValue) search.dispatchEvent(new Event("input", { bubbles: true }));
});

document.addEventListener("htmx:confirm", (event) => {
  if (event.detail.elt.hasAttribute("data-background")) return;
  // A search on the page being left must not cancel the step that leaves it.
  const isStep = event.detail.target.id === "page";
  if (!isStep && [...pending.values()].includes(true)) event.preventDefault();
  // Going back, where a link would add a step that the next undo returns to.
  if (event.detail.elt.hasAttribute("data-back") && window.navigation?.canGoBack) {
    event.preventDefault();
    history.back();
  }
});

document.addEventListener("htmx:beforeSend", ({ detail }) => {
  if (detail.elt.hasAttribute("data-background")) return;
  pending.set(detail.xhr, detail.target.id === "page");
  detail.xhr.addEventListener("loadend", () => {
    pending.delete(detail.xhr);
    showBusy();
  });
  element("#offline").hidden = true;
  showBusy();
});

// A part that loads after its page says in its own place that it failed, and the page stays.
const LATE_PART = "[data-background][hx-trigger=load], #readings > [data-background]";

function showFailure(part, alert) {
  const notice = Object.assign(document.createElement("p"), { className: "notice problem", lang: alert.lang });
  notice.textContent = alert.textContent;
  part.replaceWith(notice);
}

document.addEventListener(
  "htmx:beforeSwap",
  (event) => {
    const { requestConfig, xhr } = event.detail;
    if (xhr.status < 400 || !requestConfig.elt.matches(LATE_PART)) return;
    const reply = new DOMParser().parseFromString(xhr.responseText, "text/html");
    showFailure(requestConfig.elt, reply.querySelector("#main [role=alert]") ?? element("#offline"));
    event.detail.shouldSwap = false;
    event.stopImmediatePropagation();
  },
  true,
);

document.addEventListener("htmx:sendError", ({ detail }) => {
  if (detail.elt.matches(LATE_PART)) showFailure(detail.elt, element("#offline"));
  else if (detail.elt.matches(".awaiting")) detail.elt.remove();
  element("#offline").hidden = false;
  element("form progress")?.setAttribute("hidden", "");
});

// Back must win over a reply that is still on its way.
addEventListener("popstate", () => [...pending.keys()].forEach((request) => request.abort()), true);

// A view's scripts and policy come with the document, so a swap cannot bring in another view.
const ownView = document.body.dataset.view ?? new URLSearchParams(location.search).get("view");
document.addEventListener("htmx:afterSwap", () => {
  if (element(".figure")?.classList.contains(ownView) === false) location.reload();
});

// An exact answer replaces its sample only between the user's own requests, and a failure never does.
document.addEventListener(
  "htmx:beforeSwap",
  (event) => {
    const { requestConfig, xhr } = event.detail;
    const { elt } = requestConfig;
    if (!elt.matches(".awaiting")) return;
    if (xhr.status >= 400 && xhr.status !== 503) elt.remove();
    if (xhr.status === 200 && elt.isConnected && !pending.size && !element("#results .menu[open]")) return;
    event.detail.shouldSwap = false;
    event.stopImmediatePropagation();
  },
  true,
);

let showsSparql = false;
let unfolded = [];

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  // A form's reply is a page of its own only if it redirected there.
  const { xhr, requestConfig } = detail;
  if (requestConfig.verb === "post" && xhr.responseURL !== new URL(requestConfig.path, location).href) {
    detail.shouldSwap = false;
    location.assign(xhr.responseURL);
  }
  showsSparql = element(".sparql")?.open ?? showsSparql;
  unfolded = [...document.querySelectorAll("#groups details[open]")].map(({ id }) => id);
});

document.addEventListener("htmx:afterSwap", ({ detail }) => {
  prepare();
  for (const id of unfolded) document.getElementById(id)?.setAttribute("open", "");
  element(".sparql")?.toggleAttribute("open", showsSparql);
  // A row that replaced itself has taken away the link that the keyboard was on.
  if (detail.target.matches("tr[id]")) document.getElementById(detail.target.id)?.focus({ preventScroll: true });
  if (detail.target.id !== "page") return;
  element(".table th.in-focus")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  const said = ["h1", "#total"].map((selector) => element(selector)?.textContent.trim());
  element("#announcer").textContent = said.filter(Boolean).join(". ");
  scrollTo(0, 0);
  if (detail.requestConfig.elt.closest(".pager")) element("#results")?.scrollIntoView({ block: "nearest" });
  element("#main [role=alert]")?.scrollIntoView({ block: "nearest" });
  if (document.activeElement !== document.body) return;
  // The link that was followed is gone, so the keyboard goes where the next step starts.
  const hasKeyboard = matchMedia("(hover: hover)").matches || lastInput === "keydown";
  const opensPane = detail.requestConfig.elt.closest("#similar, .tools [href*='similar=']");
  const next = (opensPane && element("#similar")) || (hasKeyboard && element("#find")) || element("#main");
  next.focus({ preventScroll: !opensPane });
});

let lastInput = "";
for (const type of ["keydown", "pointerdown"]) addEventListener(type, () => (lastInput = type), true);

document.addEventListener("htmx:xhr:progress", ({ target, detail }) => {
  const bar = target.matches("form") && target.querySelector("progress");
  if (!bar) return;
  bar.hidden = false;
  // Once the file is sent, the bar has no measure while it loads.
  if (detail.loaded < detail.total) bar.value = detail.loaded / detail.total;
  else bar.removeAttribute("value");
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  const opened = element(".menu[open]") ?? document.activeElement.closest("details[open]");
  opened?.removeAttribute("open");
  opened?.querySelector("summary").focus();
});

document.addEventListener("click", async ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!menu.contains(target) || target.closest(".download a")) menu.open = false;
  }
  if (!target.matches("[data-copy]")) return;
  await navigator.clipboard.writeText(target.previousElementSibling.textContent);
  target.textContent = target.dataset.copy;
});

prepare();

// Opens a tree in place, and lets the arrow keys walk it. Without this, each link is a page of its own.

const isOpen = (toggle) => toggle.getAttribute("aria-expanded") === "true";
const toggleOf = (item) => item.querySelector(":scope > .branch > .toggle");
const levelOf = (item) => item.querySelector(":scope > ul");
const stopOf = (item) => item?.querySelector(":scope > .branch a");

async function fetchRows(link) {
  link.setAttribute("aria-busy", "true");
  link.parentElement.querySelector("[role=alert]")?.remove();
  let page;
  try {
    page = new DOMParser().parseFromString(await (await fetch(link.href)).text(), "text/html");
    return [...page.querySelector(".tree .level").children];
  } catch {
    const alert = Object.assign(document.createElement("p"), { className: "notice problem", role: "alert" });
    alert.textContent = page?.querySelector("#main [role=alert]")?.textContent ?? link.closest(".tree").dataset.failed;
    link.parentElement.append(alert);
    return null;
  } finally {
    link.removeAttribute("aria-busy");
  }
}

function adopt(parent) {
  window.htmx?.process(parent);
  for (const toggle of parent.querySelectorAll(".toggle")) toggle.role = "button";
}

async function setOpen(toggle, wanted) {
  const item = toggle.closest("li");
  if (toggle.hasAttribute("aria-busy")) return;
  if (wanted && !levelOf(item)) {
    const rows = await fetchRows(toggle);
    if (!rows) return;
    item.appendChild(document.createElement("ul")).append(...rows);
    adopt(item);
  }
  if (levelOf(item)) levelOf(item).hidden = !wanted;
  toggle.setAttribute("aria-expanded", wanted);
  remember(toggle, wanted);
}

async function extend(link) {
  const item = link.closest("li");
  const rows = !link.hasAttribute("aria-busy") && (await fetchRows(link));
  if (!rows) return;
  const hasFocus = item.contains(document.activeElement);
  remember(link, true);
  const level = item.parentElement;
  item.replaceWith(...rows);
  adopt(level);
  if (hasFocus) stopOf(rows[0])?.focus();
}

// What was opened is kept for the tab, so that Back returns to it. htmx owns the state of the history.

function keyOf(link) {
  const above = link.closest("ul").closest("li");
  return `${above ? keyOf(toggleOf(above)) : link.closest(".level").dataset.address} ${link.getAttribute("href")}`;
}

function remembered(link) {
  try {
    return JSON.parse(sessionStorage.getItem(keyOf(link)));
  } catch {
    return null; // The browser may refuse storage, and the link may have left the page.
  }
}

function remember(link, wanted) {
  try {
    sessionStorage.setItem(keyOf(link), wanted);
  } catch {
    // The tree is then shown as it first was.
  }
}

const restored = new WeakSet();

async function restore() {
  const links = [...document.querySelectorAll(".tree :is(.toggle, .further-rows)")].filter((link) => !restored.has(link));
  if (!links.length) return;
  for (const link of links) {
    restored.add(link);
    if (link.matches(".toggle")) link.role = "button";
  }
  for (const link of links) {
    const wanted = remembered(link);
    if (wanted !== null) await (link.matches(".toggle") ? setOpen(link, wanted) : extend(link));
  }
  await restore();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest(".tree :is(.toggle, .further-rows)");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.matches(".toggle")) setOpen(link, !isOpen(link));
  else extend(link);
});

document.addEventListener("keydown", (event) => {
  const item = event.target.closest?.(".tree .level li");
  if (!item || event.ctrlKey || event.metaKey || event.altKey) return;
  const toggle = toggleOf(item);
  const items = [...item.closest(".level").querySelectorAll("li")].filter((each) => stopOf(each) && !each.closest("[hidden]"));
  const go = (other) => stopOf(other)?.focus();
  const step = (by) => go(items[items.indexOf(item) + by]);
  const actions = {
    ArrowDown: () => step(1),
    ArrowUp: () => step(-1),
    Home: () => go(items[0]),
    End: () => go(items.at(-1)),
    ArrowRight: () => toggle && (isOpen(toggle) ? step(1) : setOpen(toggle, true)),
    ArrowLeft: () => (toggle && isOpen(toggle) ? setOpen(toggle, false) : go(item.parentElement.closest("li"))),
    " ": event.target === toggle && (() => setOpen(toggle, !isOpen(toggle))),
  };
  if (!actions[event.key]) return;
  event.preventDefault();
  actions[event.key]();
});

document.addEventListener("htmx:afterSettle", restore);
restore();

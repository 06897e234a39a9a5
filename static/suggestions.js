// The list of suggestions: its keys, and what survives when a search replaces it.

const all = (selector) => [...document.querySelectorAll(selector)];
const offered = () => all(".group li > a");

let before = null;

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id !== "suggestions") return;
  const { elt, triggeringEvent } = detail.requestConfig;
  const more = elt.closest(".more");
  before = {
    ticked: all("#suggestions :checked").map((box) => box.closest("li")),
    entersList: triggeringEvent?.type === "submit" || detail.target.contains(document.activeElement),
    held: elt.matches(".awaiting") && document.activeElement.closest("li")?.querySelector("a")?.href,
    scrolled: elt.matches(".awaiting") && all("#suggestions, #suggestions ul").map((list) => list.scrollTop),
    extended: more && { id: more.closest(".group").id, index: [...more.parentNode.children].indexOf(more) },
  };
});

document.addEventListener("htmx:afterSwap", ({ detail }) => {
  if (detail.target.id !== "suggestions") return;
  const { ticked, entersList, extended, held, scrolled } = before;
  const same = offered().find(({ href }) => href === held);
  const next = extended ? all(`#${extended.id} li > a`)[extended.index] : (same ?? firstFor(detail.requestConfig));
  if (scrolled) all("#suggestions, #suggestions ul").forEach((list, index) => (list.scrollTop = scrolled[index] ?? 0));
  const count = all(".group:not(.readings) li:not(.more)").length.toLocaleString(document.documentElement.lang);
  document.querySelector("#announcer").textContent = document.querySelector("#suggestions").dataset.counted.replace("{count}", count);
  keepTicked(ticked);
  if (entersList) (next ?? document.querySelector("#find")).focus();
});

// A name that matched goes before the readings of the same words, unless those were asked for.
function firstFor({ elt }) {
  if (elt.closest("#readings")) return document.querySelector("#readings .by-model") ?? all("#readings li > a")[0];
  return all("#readings [data-default], .group:not(.readings) li > a")[0] ?? offered()[0];
}

function keepTicked(items) {
  const boxes = new Map(all("#suggestions [name=term]").map((box) => [box.value, box]));
  const kept = document.querySelector("#group-ticked");
  for (const item of items) {
    const box = boxes.get(item.querySelector("input").value);
    if (box) box.checked = true;
    else kept.querySelector("ul").append(item);
  }
  kept.hidden = !kept.querySelector("li");
  htmx.process(kept);
}

// The list is stale from a keystroke in the box until the reply to that text is shown.
const isStale = () => document.querySelector("#find").value.trim() !== document.querySelector("#suggestions").dataset.find;

document.addEventListener("keydown", (event) => {
  const search = document.querySelector("#find");
  if (!search || event.ctrlKey || event.metaKey || event.altKey) return;
  const active = document.activeElement;
  if (event.key === "/" && !active.matches("input:not([type=checkbox]), textarea")) {
    event.preventDefault();
    search.focus();
    search.select();
  }
  if (!active.closest(".suggestions")) return;
  // A key that is held down would go on to take what the next list starts with.
  if (event.key === "Enter" && event.repeat) event.preventDefault();
  const box = active.matches("a") && active.closest("li")?.querySelector("input");
  if (event.key === " " && box) {
    event.preventDefault();
    box.click();
  }
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step > 0 && active === search && isStale() && window.htmx) {
    event.preventDefault();
    search.form.requestSubmit();
  } else if (step) {
    event.preventDefault();
    const stops = [search, ...offered()];
    const here = stops.indexOf(active.closest("li")?.querySelector("a") ?? search);
    stops[here + step]?.focus();
  }
});

// The second half of a double click would land on whatever the first half has put there.
document.addEventListener(
  "click",
  (event) => {
    if (event.detail < 2 || !event.target.closest("#main a") || event.target.closest(".pager")) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  },
  true,
);

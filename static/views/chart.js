// The charts, on Vega, and what the pointer does on them.

import { specification } from "./specs.js";
import { tip } from "./tip.js";
import { amount, moment } from "./words.js";

/** A line stands for all of its points, so it has a name but no single value. */
const markOf = (item) => (item?.datum?.said === undefined ? null : item.mark.marktype === "line" ? { ...item.datum, detail: "" } : item.datum);

function showTips(view, canvas) {
  const box = Object.assign(document.createElement("div"), { className: "tip", hidden: true });
  canvas.append(box);
  canvas.onpointerleave = () => (box.hidden = true);
  view.addEventListener("pointermove", ({ clientX, clientY }, item) => {
    const mark = markOf(item);
    box.hidden = !mark?.name && !mark?.detail;
    canvas.classList.toggle("pointing", !box.hidden);
    if (box.hidden) return;
    box.replaceChildren(tip(mark));
    box.style.left = `${Math.max(0, Math.min(clientX + 12, innerWidth - box.offsetWidth - 8))}px`;
    box.style.top = `${clientY - box.offsetHeight - 8}px`;
  });
}

/** Dragging fills in the form under the histogram, and letting go sends it. */
function pickRanges(view, canvas, bins) {
  const form = canvas.parentElement.querySelector(".range");
  const binAt = ({ clientX }) => {
    const x = clientX - canvas.querySelector("svg").getBoundingClientRect().left - view.origin()[0] - view.padding().left;
    return Math.max(0, Math.min(bins.length - 1, Math.floor(view.scale("x").invert(x))));
  };
  const show = (ends) => view.signal("picked", ends).runAsync();
  const ends = () => [form.from.selectedIndex, form.below.selectedIndex];
  let start = null;
  const extend = (event) => {
    if (start === null) return;
    [form.from.selectedIndex, form.below.selectedIndex] = [start, binAt(event)].sort((a, b) => a - b);
    show(ends());
  };
  const cancel = () => {
    start = null;
    form.reset();
    show([-1, -1]);
  };
  view.addEventListener("pointerdown", (event, item) => {
    if (!markOf(item) || event.button) return;
    start = binAt(event);
    canvas.setPointerCapture(event.pointerId);
    extend(event);
  });
  canvas.onpointermove = extend;
  canvas.onpointercancel = cancel;
  canvas.onpointerup = () => {
    if (start === null) return;
    start = null;
    const [first, last] = ends();
    if (bins.slice(first, last + 1).some(({ count }) => count)) form.requestSubmit();
    else cancel();
  };
  form.onchange = ({ target }) => {
    if (ends()[0] > ends()[1]) form.from.selectedIndex = form.below.selectedIndex = target.selectedIndex;
    show(ends());
  };
}

/** Vega names each role in English. Without those names, a screen reader uses its own. */
function dropRoleNames(holder) {
  const drop = () => holder.querySelectorAll("[aria-roledescription]").forEach((part) => part.removeAttribute("aria-roledescription"));
  new MutationObserver(drop).observe(holder, { subtree: true, attributeFilter: ["aria-roledescription"] });
  for (const name of ["role", "aria-label", "aria-roledescription"]) holder.removeAttribute(name);
}

export function draw(canvas, data, { follow }) {
  vega.expressionFunction("amount", amount);
  vega.expressionFunction("moment", moment);
  let view, drawn;
  const resizing = new ResizeObserver(() => {
    const size = [canvas.clientWidth, canvas.clientHeight];
    if (String(size) === drawn) return;
    drawn = String(size);
    view?.finalize();
    const { spec } = vegaLite.compile(specification(data, ...size));
    const holder = document.createElement("div");
    canvas.replaceChildren(holder);
    // The interpreter reads expressions that Vega would otherwise compile, which the policy forbids.
    view = new vega.View(vega.parse(spec, null, { ast: true }), { expr: vega.expressionInterpreter, renderer: "svg", container: holder });
    dropRoleNames(holder);
    showTips(view, canvas);
    if (canvas.parentElement.querySelector(".range")) pickRanges(view, canvas, data.marks);
    else view.addEventListener("click", (_, item) => follow(markOf(item)?.href));
    view.runAsync();
  });
  resizing.observe(canvas);
  return () => {
    resizing.disconnect();
    view?.finalize();
  };
}

// Draws things and their links with Cytoscape.js. Labels go on a canvas, and so stay text.

import { place } from "./layout.js";
import { save } from "./snapshot.js";
import { untangled } from "./untangle.js";
import { fill } from "./words.js";

const [LEAST_FIRST_ZOOM, MOST_FIRST_ZOOM] = [0.55, 1.15];
const LINE_LENGTH = 19;

function cut(text, most) {
  const letters = [...text.replace(/\s+/g, " ").trim()];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : letters.join("");
}

/** A text in at most `most` short lines. */
function lines(text, most) {
  const all = cut(text, 200).match(new RegExp(`\\S.{0,${LINE_LENGTH - 1}}(?= |$)|\\S{1,${LINE_LENGTH}}`, "gu")) ?? [""];
  return [...all.slice(0, most - 1), cut(all.slice(most - 1).join(" "), LINE_LENGTH)].filter(Boolean);
}

function elementsOf({ nodes, edges }, legend, { edge: grey, font }) {
  const pen = Object.assign(document.createElement("canvas").getContext("2d"), { font: `600 13px ${font}` });
  const boxes = nodes.map((node, at) => {
    if (node.minor) return { data: { id: `${at}`, label: "", colour: grey, w: 16, h: 16 } };
    const isGroup = node.count !== null;
    const text = isGroup ? [fill(node.exact ? "{count}" : "≥ {count}", node), ...lines(node.label, 1)] : lines(node.label, 2);
    const w = Math.max(20, ...text.map((line) => pen.measureText(line).width)) + 12;
    const data = { id: `${at}`, label: text.join("\n"), colour: legend[node.colour]?.colour ?? grey, w, h: 15 * text.length + 10 };
    return { data, classes: [isGroup && "group", node.start && "start", node.expanded && "expanded"].filter(Boolean) };
  });
  // What is said both ways is one edge with two heads.
  const said = new Set(edges.map(({ source, target, label }) => `${source} ${target} ${label}`));
  const arrows = edges.flatMap(({ source, target, label }) => {
    const isMutual = source !== target && said.has(`${target} ${source} ${label}`);
    const data = { source: `${source}`, target: `${target}`, label: cut(label, 26), whole: cut(label, 120) };
    return isMutual && source > target ? [] : [{ data, classes: isMutual ? "mutual" : "" }];
  });
  return [...boxes, ...arrows];
}

function styleOf({ ink, soft, edge, paper, accent, font }) {
  const rules = {
    node: {
      shape: "round-rectangle", width: "data(w)", height: "data(h)", label: "data(label)", color: ink,
      "background-color": (node) => mixed(node.data("colour"), paper), "border-color": "data(colour)", "border-width": 1.5,
      "font-family": font, "font-size": 13, "text-valign": "center", "text-wrap": "wrap", "line-height": 1.15,
    },
    ".group": { "border-style": "dashed", "background-color": paper },
    ".expanded, .start": { "border-width": 3.5, "font-weight": 600 },
    edge: {
      width: 1, "curve-style": "bezier", "control-point-step-size": 34, "line-color": edge, label: "data(label)", color: soft,
      "target-arrow-shape": "triangle", "target-arrow-color": edge, "source-arrow-color": edge, "arrow-scale": 0.8,
      "font-family": font, "font-size": 11, "text-rotation": "autorotate",
      "text-background-color": paper, "text-background-opacity": 1, "text-background-padding": 1,
    },
    ".mutual": { "source-arrow-shape": "triangle" },
    "edge.pointed": { label: "data(whole)", width: 2, "line-color": accent, color: ink, "z-index": 1 },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}

/** An opaque tint of a colour, so that no edge shows through a node. Both are `rgb(…)`. */
function mixed(colour, paper) {
  const [own, under] = [colour, paper].map((text) => text.match(/\d+/g).map(Number));
  return `rgb(${[0, 1, 2].map((at) => Math.round(0.22 * own[at] + 0.78 * under[at]))})`;
}

function themeOf(canvas) {
  const colour = (name) => {
    canvas.style.color = `var(--${name})`;
    return getComputedStyle(canvas).color;
  };
  const named = Object.fromEntries(["ink", "soft", "edge", "accent"].map((name) => [name, colour(name)]));
  return { ...named, paper: colour("surface"), font: "Inter, system-ui, sans-serif" };
}

/** Show all of the picture if its labels stay readable, and else what was expanded last. */
function frame(cy, data) {
  cy.fit(undefined, 12);
  const zoom = Math.min(Math.max(cy.zoom(), LEAST_FIRST_ZOOM), MOST_FIRST_ZOOM);
  const last = data.nodes.findIndex((node) => (data.expand.length ? node.term === data.expand.at(-1) : node.start));
  const middle = zoom > cy.zoom() && last >= 0 ? cy.$id(`${last}`) : cy.elements();
  cy.zoom(zoom).center(middle);
}

export function draw(canvas, data, { follow }) {
  const figure = canvas.closest(".figure");
  for (const part of figure.querySelectorAll(".canvas, .picture-tools, .colours")) part.hidden = false;
  // Unless this id is taken, Cytoscape adds an inline style, which our policy forbids.
  canvas.before(Object.assign(document.createElement("span"), { id: "__________cytoscape_stylesheet", hidden: true }));
  const legend = [...figure.querySelectorAll(".colours li")].map((item) => ({ text: item.textContent, colour: getComputedStyle(item, "::before").backgroundColor }));
  let theme = themeOf(canvas);
  const elements = elementsOf(data, legend, theme);
  const starts = data.nodes.flatMap((node, at) => (node.start ? [at] : []));
  const sizes = data.nodes.map((_, at) => elements[at].data);
  const links = elements.slice(sizes.length).map(({ data: { source, target, label } }) => ({ source: +source, target: +target, label }));
  // A narrow canvas is laid out as a larger one, and then scaled down.
  const scale = Math.max(1, 600 / canvas.clientWidth);
  const centres = place(sizes, links, starts, { w: scale * canvas.clientWidth, h: Math.max(scale * canvas.clientHeight, 400) });
  untangled(centres, sizes, links, starts).forEach((position, at) => Object.assign(elements[at], { position }));
  const cy = window.cytoscape({ container: canvas, elements, style: styleOf(theme), layout: { name: "preset" }, minZoom: 0.1, maxZoom: 3, boxSelectionEnabled: false, autounselectify: true });
  frame(cy, data);

  const rows = figure.querySelectorAll("[data-node] dt");
  const linkOf = (node) => (rows[node.id()].querySelector("a.button") ?? rows[node.id()].querySelector("a"))?.getAttribute("href");
  cy.on("tap", "node", ({ target }) => follow(linkOf(target)));
  cy.on("mouseover mouseout", "node, edge", ({ target, type }) => {
    const isOver = type === "mouseover";
    (target.isNode() ? target.connectedEdges() : target).toggleClass("pointed", isOver);
    canvas.title = isOver && target.isNode() ? data.nodes[target.id()].label : "";
    canvas.style.cursor = isOver && target.isNode() && linkOf(target) ? "pointer" : "";
  });
  for (const button of figure.querySelectorAll("[data-zoom]")) {
    button.onclick = () => cy.zoom({ level: cy.zoom() * button.dataset.zoom, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
  }
  figure.querySelector("[data-save]").onclick = () => save(cy, legend, theme);
  const scheme = matchMedia("(prefers-color-scheme: dark)");
  scheme.onchange = () => cy.style(styleOf((theme = themeOf(canvas))));
  return () => {
    scheme.onchange = null;
    cy.destroy();
  };
}

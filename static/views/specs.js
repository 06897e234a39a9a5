// A Vega-Lite specification for each chart. Text from the data is only ever a value or a title.

import { amount, fill } from "./words.js";

const MOST_COLOURS = 8;
const ACCENT = "var(--accent)";
const text = { labelColor: "var(--soft)", titleColor: "var(--soft)", labelFontSize: 12, titleFontSize: 12, titleFontWeight: 500 };
const config = {
  font: getComputedStyle(document.body).fontFamily,
  background: null,
  view: { stroke: null },
  axis: { ...text, domain: false, ticks: false, labelPadding: 8, titlePadding: 10, gridColor: "var(--line)", labelOverlap: "greedy", labelSeparation: 10 },
  legend: { ...text, labelColor: "var(--ink)", orient: "top", title: null, symbolOpacity: 1, labelLimit: 170 },
  range: { category: Array.from({ length: MOST_COLOURS }, (_, index) => `var(--series-${index})`) },
};

function position(field, { title, scale }, texts, length, zero = false) {
  const axis = { tickCount: Math.max(2, Math.round(length / 100)), description: fill(texts.axis, { title }) };
  if (scale === "time") return { field, title, type: "temporal", scale: { type: "utc" }, axis: { ...axis, labelExpr: "moment(datum.value)", grid: false } };
  const labels = scale === "year" ? { format: "d", tickMinStep: 1, grid: false } : { labelExpr: "amount(datum.value)" };
  const spacing = scale === "log" ? { type: "log", nice: false, padding: 12 } : { zero, nice: scale !== "year" };
  const powers = scale === "log" && { values: Array.from({ length: 40 }, (_, index) => 10 ** (index - 15)) };
  return { field, title: powers ? fill(texts.logarithmic, { title }) : title, type: "quantitative", scale: spacing, axis: { ...axis, ...labels, ...powers } };
}

const SPECS = {
  bar: ({ marks }, width) => ({
    height: marks.length * (marks.length > 20 ? 22 : 28),
    padding: { top: 4, right: 16, bottom: 16, left: 16 },
    autosize: { type: "fit-x", contains: "padding" },
    transform: [{ calculate: "max(datum.x, 0)", as: "end" }],
    encoding: { y: { field: "y", type: "ordinal", axis: null, scale: { paddingInner: 0.25 } } },
    layer: [
      { mark: { type: "bar", color: ACCENT, cornerRadiusEnd: 2 }, encoding: { x: { field: "x", type: "quantitative", axis: null, scale: { nice: false } } } },
      { mark: { type: "text", aria: false, align: "right", x: -8, color: "var(--ink)", fontSize: 12, limit: Math.min(340, width * 0.45) }, encoding: { text: { field: "name" } } },
      { mark: { type: "text", aria: false, align: "left", dx: 6, color: "var(--soft)", fontSize: 11 }, encoding: { x: { field: "end", type: "quantitative" }, text: { field: "detail" } } },
    ],
  }),

  line({ marks, x, y, texts }, width, height) {
    const lines = new Set(marks.map(({ name }) => name)).size;
    const isMany = lines > MOST_COLOURS;
    const series = { field: "name", type: "nominal" };
    const legend = { columns: Math.max(1, Math.floor(width / 200)), description: texts.legend };
    const hover = { name: "hover", select: { type: "point", fields: ["name"], on: "pointerover", clear: "pointerout" } };
    const opacity = (value) => ({ condition: { param: "hover", empty: false, value: 1 }, value });
    return {
      encoding: {
        x: position("x", x, texts, width),
        y: position("y", y, texts, height * 1.3, true),
        ...(isMany || lines === 1 ? { detail: series, color: { value: ACCENT } } : { color: { ...series, legend } }),
      },
      layer: [
        { mark: { type: "line", strokeWidth: isMany ? 1.25 : 2, aria: false }, encoding: { opacity: opacity(isMany ? 0.35 : 0.9) } },
        // The clear stroke makes a small point easy to hit.
        { params: [hover], mark: { type: "circle", size: isMany ? 14 : 36, stroke: "transparent", strokeWidth: 8 }, encoding: { opacity: opacity(isMany ? 0.5 : 1) } },
      ],
    };
  },

  scatter: ({ marks, x, y, texts }, width, height) => ({
    mark: { type: "circle", color: ACCENT, size: marks.length > 300 ? 30 : 64, opacity: marks.length > 300 ? 0.5 : 0.75, stroke: "transparent", strokeWidth: 6 },
    encoding: { x: position("x", x, texts, width), y: position("y", y, texts, height * 1.3) },
  }),

  histogram({ marks, x, amounts, texts }, width, height) {
    const edges = amounts?.map(amount) ?? [...marks.map((bin) => bin.from), marks.at(-1).below];
    const axis = { values: [...edges.keys()], labelExpr: "edges[datum.value]", grid: false, ticks: true, tickColor: "var(--edge)", labelPadding: 4, labelOverlap: "parity", labelFlush: false, description: fill(texts.axis, x) };
    const count = position("count", { title: texts.answers }, texts, height * 1.3, true);
    return {
      params: [{ name: "edges", value: edges }, { name: "picked", value: [-1, -1] }],
      transform: [{ calculate: "datum.index + 1", as: "next" }],
      encoding: { x: { field: "index", type: "quantitative", title: x.title, scale: { domain: [0, marks.length], nice: false }, axis }, x2: { field: "next" } },
      layer: [
        // As high as the chart, so that the lowest bar can be picked too.
        { mark: { type: "rect", aria: false }, encoding: { color: { condition: { test: "inrange(datum.index, picked)", value: "var(--focus)" }, value: "transparent" } } },
        { mark: { type: "rect", color: ACCENT, xOffset: 1, x2Offset: -1 }, encoding: { y: { ...count, axis: { ...count.axis, tickMinStep: 1 } }, y2: { datum: 0 } } },
      ],
    };
  },
};

export function specification(data, width, height) {
  const values = data.marks.map((mark, index) => ({ ...mark, index, said: [mark.name, mark.detail].filter(Boolean).join(", ") }));
  const own = SPECS[data.view](data, width, height);
  const shared = { config, width, height, padding: 16, autosize: { type: "fit", contains: "padding" }, data: { values } };
  return { ...shared, ...own, encoding: { ...own.encoding, description: { field: "said" } } };
}

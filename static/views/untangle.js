// Nudges the nodes of a picture, one at a time, to where they hide the fewest edges and labels.

const [MOST_NODES, MOST_EDGES, ROUNDS] = [60, 100, 5];
const [LETTER, SPACING, MARGIN] = [6, 14, 7];
const MOVES = [20, 50, 100].flatMap((far) => [...Array(8).keys()].map((turn) => [far * Math.cos((turn * Math.PI) / 4), far * Math.sin((turn * Math.PI) / 4)]));

const turn = (a, b, c) => Math.sign((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x));
const crosses = (a, b, c, d) => turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;
const covers = (box, { x, y }) => Math.abs(x - box.x) < box.w / 2 + MARGIN && Math.abs(y - box.y) < box.h / 2 + MARGIN;

function passesThrough({ from, to }, box) {
  const corner = (x, y) => ({ x: box.x + x * (box.w / 2 + MARGIN), y: box.y + y * (box.h / 2 + MARGIN) });
  return box !== from && box !== to && (crosses(from, to, corner(-1, -1), corner(1, 1)) || crosses(from, to, corner(-1, 1), corner(1, -1)));
}

/** Some points along the label of an edge. */
function labelPoints({ from, to, width }) {
  const [count, length] = [Math.ceil(width / SPACING), Math.hypot(to.x - from.x, to.y - from.y) || 1];
  return Array.from({ length: count + 1 }, (_, at) => {
    const share = 0.5 + ((at / count - 0.5) * width) / length;
    return { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
  });
}

function clutter(box, boxes, own, others) {
  const hidden = (line, by) => 3 * passesThrough(line, by) + line.points.filter((point) => covers(by, point)).length;
  const isNear = (a, b) => Math.abs(a.x - b.x) < SPACING && Math.abs(a.y - b.y) < SPACING;
  let total = 0;
  for (const line of own) line.points = labelPoints(line);
  for (const other of boxes) {
    if (other !== box && covers({ ...other, w: other.w + box.w, h: other.h + box.h }, box)) total += 20;
    for (const line of own) total += hidden(line, other);
  }
  for (const line of others) total += hidden(line, box);
  own.forEach((line, at) => {
    for (const other of [...others, ...own.slice(0, at)]) {
      total += crosses(line.from, line.to, other.from, other.to);
      const isClose = Math.hypot(line.points[0].x - other.points[0].x, line.points[0].y - other.points[0].y) < line.width + other.width + SPACING;
      if (isClose) total += line.points.filter((point) => other.points.some((its) => isNear(point, its))).length;
    }
  });
  return total;
}

/** Better centres within the same bounds. The nodes at the positions `fixed` stay. */
export function untangled(centres, sizes, edges, fixed) {
  if (centres.length > MOST_NODES || edges.length > MOST_EDGES) return centres;
  const boxes = centres.map((centre, at) => ({ ...centre, w: sizes[at].w, h: sizes[at].h }));
  const lines = edges
    .filter(({ source, target }) => source !== target)
    .map(({ source, target, label }) => ({ from: boxes[source], to: boxes[target], width: LETTER * (label.length + 2) }));
  for (const line of lines) line.points = labelPoints(line);
  const within = (axis, value) => Math.min(Math.max(value, Math.min(...centres.map((c) => c[axis]))), Math.max(...centres.map((c) => c[axis])));
  for (let round = 0; round < ROUNDS; round++) {
    for (const box of boxes.filter((_, at) => !fixed.includes(at))) {
      const own = lines.filter(({ from, to }) => from === box || to === box);
      const others = lines.filter((line) => !own.includes(line));
      const { x, y } = box;
      let [least, best] = [clutter(box, boxes, own, others), { x, y }];
      for (const [right, down] of least ? MOVES : []) {
        const tried = { x: within("x", x + right), y: within("y", y + down) };
        const cost = clutter(Object.assign(box, tried), boxes, own, others) + Math.hypot(right, down) / 150;
        if (cost < least) [least, best] = [cost, tried];
      }
      Object.assign(box, best);
      for (const line of own) line.points = labelPoints(line);
    }
  }
  return boxes.map(({ x, y }) => ({ x, y }));
}

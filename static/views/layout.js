// Places the nodes of a picture, in the same way each time.
// Stress majorization (Gansner, Koren and North, "Graph Drawing by Stress Majorization") sets them
// at their distances in the graph. Then boxes that overlap are pushed apart.

const ROUNDS = 200;
const CROWDED = 35;
const GAP = 10;
const LEAST_EDGE = 135;
const LONGEST_EDGE = 2; // Two edges are longer.

/** The length of the shortest path between each two nodes. A hub's edges are longer. */
function distances(count, edges) {
  const neighbors = Array.from({ length: count }, () => new Set());
  for (const { source, target } of edges) {
    neighbors[source].add(target);
    neighbors[target].add(source);
  }
  const far = neighbors.map((own, a) =>
    neighbors.map((other, b) => (a === b ? 0 : own.has(b) ? 1 + Math.min(Math.max(own.size, other.size), 24) / 25 : Infinity)),
  );
  for (let via = 0; via < count; via++) {
    for (const row of far) for (let b = 0; b < count; b++) row[b] = Math.min(row[b], row[via] + far[via][b]);
  }
  return far;
}

function majorize(far, pinned) {
  const points = far.map((_, at) => ({ x: Math.sqrt(at) * Math.cos(at * 2.4), y: Math.sqrt(at) * Math.sin(at * 2.4) }));
  const reach = pinned.length ? Math.max(...far.map((row) => row[pinned[0]] + row[pinned[1]])) : 0;
  pinned.forEach((at, side) => (points[at] = { x: (side - 0.5) * Math.min(reach, 6), y: 0 }));
  for (let round = 0; round < ROUNDS; round++) {
    points.forEach((point, a) => {
      if (pinned.includes(a) || points.length < 2) return;
      let [x, y, total] = [0, 0, 0];
      points.forEach((other, b) => {
        if (a === b) return;
        const weight = far[a][b] ** -2;
        const stretch = far[a][b] / (Math.hypot(point.x - other.x, point.y - other.y) || 1);
        x += weight * (other.x + stretch * (point.x - other.x));
        y += weight * (other.y + stretch * (point.y - other.y));
        total += weight;
      });
      Object.assign(point, { x: x / total, y: y / total });
    });
  }
  return points;
}

/** The others in a circle around one node. Those that are linked follow each other. */
function ring(far, centre) {
  const order = [centre];
  function visit(at) {
    if (order.includes(at)) return;
    order.push(at);
    far[at].forEach((length, other) => length < LONGEST_EDGE && visit(other));
  }
  far.forEach((_, at) => visit(at));
  return far.map((_, at) => {
    const angle = (2 * Math.PI * (order.indexOf(at) - 1)) / (far.length - 1);
    return at === centre ? { x: 0, y: 0 } : { x: 2 * Math.cos(angle), y: 2 * Math.sin(angle) };
  });
}

function separate(points, sizes) {
  for (let round = 0, moved = true; moved && round < ROUNDS; round++) {
    moved = false;
    points.forEach((one, a) => {
      points.slice(0, a).forEach((other, b) => {
        const x = (sizes[a].w + sizes[b].w) / 2 + GAP - Math.abs(one.x - other.x);
        const y = (sizes[a].h + sizes[b].h) / 2 + GAP - Math.abs(one.y - other.y);
        if (x <= 0 || y <= 0) return;
        const [axis, overlap] = x < y ? ["x", x] : ["y", y];
        const push = (overlap / 2 + 0.5) * (Math.sign(one[axis] - other[axis]) || 1);
        one[axis] += push;
        other[axis] -= push;
        moved = true;
      });
    });
  }
}

/** The centres of one connected part, stretched towards a `frame` if it has one. */
function placePart(far, sizes, starts, frame) {
  const pinned = starts.length === 2 ? starts : [];
  const isStar = starts.length === 1 && far[starts[0]].every((length) => length < LONGEST_EDGE);
  const points = isStar ? ring(far, starts[0]) : majorize(far, pinned);
  const span = (axis) => Math.max(...points.map((p) => p[axis])) - Math.min(...points.map((p) => p[axis]));
  if (!pinned.length && span("y") > span("x")) for (const p of points) [p.x, p.y] = [p.y, p.x];
  const unit = (axis, room, least) => Math.min(Math.max(room / (span(axis) || 1), least), 2 * LEAST_EDGE);
  const [x, y] = [unit("x", frame.w - 150, frame.w ? 0.8 * LEAST_EDGE : LEAST_EDGE + 40), unit("y", frame.h - 70, (far.length > CROWDED ? 0.8 : 0.55) * LEAST_EDGE)];
  for (const p of points) [p.x, p.y] = [p.x * x, p.y * y];
  separate(points, sizes);
  return points;
}

/** The centre of each box of `sizes`. Of `starts`, one goes in the middle, and two left and right. */
export function place(sizes, edges, starts, frame) {
  const far = distances(sizes.length, edges);
  const firsts = far.map((row) => row.findIndex(Number.isFinite));
  const parts = [...new Set(firsts)].map((first) => firsts.flatMap((own, at) => (own === first ? [at] : [])));
  const width = Math.max(frame.w, Math.sqrt((sizes.length * 16_000 * frame.w) / frame.h));
  const centres = [];
  let [left, top, bottom] = [0, 0, 0];
  for (const part of parts.sort((a, b) => b.length - a.length)) {
    const ends = starts.every((at) => part.includes(at)) ? starts.map((at) => part.indexOf(at)) : [];
    const boxes = part.map((at) => sizes[at]);
    const points = placePart(part.map((a) => part.map((b) => far[a][b])), boxes, ends, parts.length > 1 ? { w: 0, h: 0 } : frame);
    const edge = (axis, size, sign) => sign * Math.max(...points.map((p, at) => sign * p[axis] + boxes[at][size] / 2 + GAP));
    const [x1, x2, y1, y2] = [edge("x", "w", -1), edge("x", "w", 1), edge("y", "h", -1), edge("y", "h", 1)];
    if (left && left + x2 - x1 > width) [left, top] = [0, bottom];
    part.forEach((at, own) => (centres[at] = { x: left + points[own].x - x1, y: top + points[own].y - y1 }));
    [left, bottom] = [left + x2 - x1, Math.max(bottom, top + y2 - y1)];
  }
  return centres;
}

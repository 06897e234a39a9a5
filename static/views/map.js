// The map, on Leaflet.

import { tip } from "./tip.js";
import { fill } from "./words.js";

const OPENSTREETMAP = '<a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a>';

export function draw(canvas, { marks, tiles, texts }, { say, follow }) {
  const map = L.map(canvas, { zoomSnap: 0.5, maxZoom: 18, zoomAnimation: false, attributionControl: false, zoomControl: false });
  const { host } = new URL(tiles, location);
  const isOpenStreetMap = /(^|\.)openstreetmap\./.test(host);
  const credit = isOpenStreetMap ? fill(texts.contributors, { name: OPENSTREETMAP }) : fill(texts.tiles, { host });
  L.control.attribution({ prefix: false }).addAttribution(credit).addTo(map);
  L.control.zoom({ zoomInTitle: texts.zoomIn, zoomOutTitle: texts.zoomOut }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);

  const radius = marks.length > 1000 ? 3 : marks.length > 100 ? 4 : 6;
  const layersOf = ({ kind, parts }) => {
    const options = { className: `site ${kind}`, radius };
    if (kind === "point") return parts.flat().map((point) => L.circleMarker(point, options));
    return [(kind === "line" ? L.polyline : L.polygon)(parts, options)];
  };
  const shapes = marks.map((mark) => {
    const layers = (mark.members ?? [mark]).flatMap(layersOf);
    return L.featureGroup(layers).bindTooltip(() => tip(mark), { sticky: true }).on("click", () => follow(mark.href));
  });
  const all = L.featureGroup(shapes);
  if (marks.length) map.fitBounds(all.getBounds(), { padding: [24, 24], maxZoom: 10 });
  else map.fitWorld();
  all.addTo(map);

  let hasTiles = false;
  // Tile servers ask to know which site uses them. The question stays out of the referrer.
  L.tileLayer(`${tiles}/{z}/{x}/{y}.png`, { referrerPolicy: "origin" })
    .on("tileload", () => (hasTiles = true))
    .on("load", () => say(hasTiles ? "" : fill(texts.noTiles, { host })))
    .addTo(map);
  const resizing = new ResizeObserver(() => map.invalidateSize());
  resizing.observe(canvas);
  return () => {
    resizing.disconnect();
    map.remove();
  };
}

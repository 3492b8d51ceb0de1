// The map. Its points are the report's, so places without coordinates are sketched from the travel times.

import { placeAt } from "./booking.js";
import { isOpen, make, one } from "./dom.js";
import { openJob } from "./panels.js";
import { hasPlan, on, state } from "./state.js";

const PLANE_UNITS = 40; // a plane is 10,000 units across, and Leaflet's first zoom level 256
const CROWD = 300;
let map = null;
let shown = null;
let routes = null;
let marks = null;

function position(place) {
  const { points, world } = state.board.map;
  if (!Object.hasOwn(points, place)) return null;
  const [x, y] = points[place];
  if (!world) return L.latLng(-y / PLANE_UNITS, x / PLANE_UNITS);
  const [left, top, size] = world;
  return L.CRS.EPSG3857.pointToLatLng(L.point((256 * (x - left)) / size, (256 * (y - top)) / size), 0);
}

function create() {
  const { world, points, has_matrix: hasMatrix } = state.board.map;
  const { tiles } = state.settings;
  map?.remove();
  map = L.map(one("#map .canvas"), { crs: world ? L.CRS.EPSG3857 : L.CRS.Simple, preferCanvas: true, zoomSnap: 0.25, maxZoom: 19, scrollWheelZoom: false, zoomAnimation: false });
  map.attributionControl.setPrefix(false);
  // Leaflet takes the credit as HTML.
  if (world && tiles) L.tileLayer(tiles.template, { attribution: make("span", {}, tiles.attribution).innerHTML, opacity: 0.75, maxZoom: 19 }).addTo(map);
  if (world) L.control.scale({ imperial: false }).addTo(map);
  const places = Object.keys(points).map(position);
  map.fitBounds(places.length ? places : [[0, 0]], { padding: [20, 20], maxZoom: 16 });
  map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  map.on("click", ({ latlng }) => {
    const { lat, lng } = latlng.wrap();
    if (world && !hasMatrix && isOpen("#booking")) placeAt(`${lat.toFixed(5)}, ${lng.toFixed(5)}`);
  });
  [routes, marks] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
}

function dot(place, text, style) {
  const at = position(place);
  return at && L.circleMarker(at, { weight: 1.5, fillOpacity: 1, bubblingMouseEvents: false, ...style }).bindTooltip(make("span", {}, text)).addTo(routes);
}

function draw() {
  const { rows, jobs } = state.board;
  const key = `${state.problem.id} ${Boolean(state.board.map.world)}`;
  if (shown !== key) create();
  shown = key;
  map.invalidateSize();
  routes.clearLayers();
  const radius = jobs.length > CROWD ? 3.5 : 6;
  const colours = new Map(rows.flatMap((row) => row.bars.filter((bar) => bar.job).map((bar) => [bar.job, row.colour])));
  for (const row of rows) {
    for (const path of row.paths) L.polyline(path.map(position), { color: row.colour, weight: radius / 2.5, interactive: false }).addTo(routes);
  }
  for (const place of new Set(rows.map((row) => row.start))) dot(place, place, { radius: radius - 1, color: "#18212f", fillColor: "#18212f" });
  for (const job of jobs.filter((own) => !own.is_gone)) {
    const colour = colours.get(job.id);
    const style = colour
      ? { color: "#fff", fillColor: colour, fillOpacity: job.status === "done" ? 0.45 : 1 }
      : { color: job.price === null && hasPlan() ? "#b42318" : "#5d6878", fillColor: "#fff", weight: 2.5 };
    dot(job.place, job.line, { radius, ...style })?.on("click", () => (isOpen("#booking") ? placeAt(job.place) : openJob(job.id)));
  }
  showChosen();
}

function showChosen() {
  const at = state.jobs.has(state.chosen) && position(state.jobs.get(state.chosen).place);
  const row = state.board.rows.find((own) => own.bars.some((bar) => bar.job === state.chosen));
  marks.clearLayers();
  // Its route stands out from a crowd of others.
  for (const [color, weight] of row ? [["#fff", 7], [row.colour, 3.5]] : []) {
    L.polyline(row.paths.map((path) => path.map(position)), { color, weight, interactive: false }).addTo(marks);
  }
  for (const place of row?.paths.flat() ?? []) {
    L.circleMarker(position(place), { radius: 6, color: "#fff", weight: 1.5, fillColor: place === row.start ? "#18212f" : row.colour, fillOpacity: 1, interactive: false }).addTo(marks);
  }
  if (at) L.circleMarker(at, { radius: 12, color: "#18212f", weight: 2, fill: false, interactive: false }).addTo(marks);
}

on("loaded", draw);
on("chosen", showChosen);

// Booking a new job from the suggestions.

import { action, closePanel, fill, make, one, openPanel, option } from "./dom.js";
import { ask, change, nameOf, on, state, time } from "./state.js";
import { elementOf } from "./timeline.js";
import { costChange, counted } from "./words.js";

const form = one("#booking form");
const SUGGESTIONS = 5;
const MOST_PLACES = 2000;

function open() {
  const { points, world, has_matrix: hasMatrix } = state.board.map;
  const ways = hasMatrix ? [] : [world && state.settings.finds_addresses && "an address", world ? "latitude, longitude" : "x, y"];
  one("#where-label").textContent = `Where: ${["a known place", ...ways.filter(Boolean)].join("; or ")}${world && !hasMatrix ? ". A click on the map fills it in" : ""}`;
  fill(one("#places"), Object.keys(points).slice(0, MOST_PLACES).map((place) => option(place)));
  fill(one("#offers"), []);
  [form.hidden, one("#booking h2").textContent] = [false, "Book a job"];
  openPanel("#booking", () => one("#open-booking"));
}

/** For a job that is left out. Those that its links need come with it. */
async function fitIn(job) {
  fill(one("#offers"), []);
  [form.hidden, one("#booking h2").textContent] = [true, `Places for ${job}`];
  openPanel("#booking", () => elementOf(job));
  await suggest({ job, count: SUGGESTIONS, recall: true });
}

export function placeAt(text) {
  if (form.hidden) return;
  form.elements.where.value = text;
  fill(one("#offers"), []);
}

/** As a row of a spreadsheet, which the server reads like any other. */
function wanted() {
  const { where, width, ...cells } = Object.fromEntries([...new FormData(form)].map(([name, text]) => [name, text.trim()]));
  const { points, world } = state.board.map;
  const pair = where.match(/^(-?[\d.]+)\s*[,; ]\s*(-?[\d.]+)$/);
  const place =
    Object.hasOwn(points, where) ? { place: where }
    : pair ? (world ? { lat: pair[1], lon: pair[2] } : { x: pair[1], y: pair[2] })
    : state.settings.finds_addresses ? { address: where }
    : { place: where };
  const job = { ...Object.fromEntries(Object.entries(cells).filter(([, text]) => text)), ...place };
  return { job, window: width || null, count: SUGGESTIONS, recall: true };
}

function offer(request, names, suggestion, index) {
  const book = action(async () => {
    await change("bookings", { ...request, take: index + 1 });
    form.reset();
    closePanel();
    elementOf(names[0])?.focus();
  });
  const who = [suggestion, ...suggestion.others].map((own) => nameOf(own.worker)).join(" and ");
  const shifted = Object.keys(suggestion.shifted).length;
  const notes = [
    costChange(suggestion.extra_cost),
    shifted && `shifts ${counted(shifted, "job")}`,
    Object.keys(suggestion.late).length && `makes ${Object.keys(suggestion.late).join(", ")} late`,
    suggestion.overtime && `adds ${Math.round(suggestion.overtime)} min of overtime`,
  ];
  const promise = suggestion.window ? `${suggestion.window.map(time).join(" to ")}: ` : "";
  return make("button", { onclick: book },
    make("b", {}, `${promise}${who} at ${time(suggestion.start)}`),
    make("span", { className: "muted" }, `It ${notes.filter(Boolean).join(", ")}.`));
}

async function suggest(request) {
  const { jobs, suggestions, reason, warnings } = await ask("suggestions", request);
  fill(one("#offers"), [
    make("p", { className: reason ? "bad" : "" }, reason ? `It fits nowhere. ${reason}` : "Choose one to book it."),
    ...suggestions.map((suggestion, index) => offer(request, jobs, suggestion, index)),
    ...warnings.map((text) => make("p", { className: "warning" }, text)),
    form.hidden && make("button", { onclick: closePanel }, "Close"),
  ]);
  one("#offers button")?.focus();
}

form.addEventListener("input", () => fill(one("#offers"), []));
form.addEventListener("submit", action(() => suggest(wanted())));
one("#fit-in").addEventListener("click", action(() => fitIn(state.chosen)));
one("#open-booking").addEventListener("click", open);
// The offers were made for another version, or another time of day.
on("loaded", () => fill(one("#offers"), []));
one("#now").addEventListener("input", () => fill(one("#offers"), []));

// The timeline and the tray of jobs left out: drawing them, and going through them by keyboard.

import { all, fill, make, one } from "./dom.js";
import { choose, hasPlan, on, state } from "./state.js";

const chart = one("#timeline .chart");
const MOST_IN_TRAY = 2000;
let zoom = 1;

export const elementOf = (job) => one(`#timeline [data-job="${CSS.escape(job)}"]`);
export const rowOf = (element) => (element.closest("[data-row]") ? Number(element.closest("[data-row]").dataset.row) : null);
export const laneOf = (row) => one(`[data-row="${row}"] .lane`);

/** In percent of the axis, which skips the nights. */
export function leftOf(minute) {
  const { stretches, offsets, length } = state.board.axis;
  const index = Math.max(0, stretches.findLastIndex(([start]) => start <= minute));
  const [start, end] = stretches[index];
  return (100 * (offsets[index] + Math.min(Math.max(minute, start), end) - start)) / length;
}

export function minuteAt(left) {
  const { stretches, offsets, length } = state.board.axis;
  const offset = Math.max(0, (left * length) / 100);
  const index = offsets.slice(0, -1).findLastIndex((own) => own <= offset);
  return Math.min(stretches[index][1], stretches[index][0] + offset - offsets[index]);
}

export const between = (start, end) => ({ left: `${leftOf(start)}%`, width: `${leftOf(end) - leftOf(start)}%` });

function barElement(bar, row, changed) {
  const style = { left: `${bar.left}%`, width: `${bar.width}%` };
  if (!bar.job) return make("i", { className: bar.kind, title: bar.title, style });
  const job = state.jobs.get(bar.job);
  const marks = { late: bar.late, done: job?.status === "done", running: job?.status === "in progress", struck: !job || job.is_gone, changed: changed.has(bar.job) };
  const className = ["work", ...Object.keys(marks).filter((name) => marks[name])].join(" ");
  const dataset = { job: bar.job, number: bar.number, ...(bar.partners.length ? { partners: "" } : {}) };
  return make("i", { className, title: bar.title, style, dataset, tabIndex: -1, role: "button", label: `${row.name}: ${bar.title}` }, bar.job);
}

function draw() {
  const { axis, rows, jobs, now, several_days: severalDays } = state.board;
  const focused = one("#timeline").contains(document.activeElement) && document.activeElement.dataset.job;
  const changed = new Set(state.solve?.state === "proposed" ? state.board.changes.filter((own) => own.kind !== "retimed").map((own) => own.job) : []);
  const at = (left) => ({ left: `${left}%` });
  const strip = (className, ...children) => make("div", { className: "lanes" }, make("div", { className }, ...children));
  chart.style.setProperty("--ticks", axis.length / axis.step);
  fill(chart, [
    make("div", { className: "grid" }, make("div", { className: "track" },
      axis.ticks.map((tick) => make("i", { style: at(tick.left) })),
      now !== null && make("i", { className: "now", style: at(leftOf(now)) }))),
    make("div", { className: `row axis${severalDays ? " days" : ""}` }, make("div", { className: "who" }),
      strip("track", axis.ticks.map((tick) => make("span", { style: at(tick.left) }, tick.day && make("b", {}, tick.day), tick.time)))),
    ...rows.map((row, index) => make("div", { className: row.off_duty ? "row off" : "row", dataset: { row: index }, style: { "--colour": row.colour } },
      make("div", { className: "who" }, make("button", { className: "name", title: row.name, tabIndex: -1 }, row.name)),
      strip("lane track", row.bars.map((bar) => barElement(bar, row, changed))))),
  ]);
  const rank = (job) => (job.is_gone ? 2 : job.price === null ? 0 : 1);
  const waiting = jobs.filter((job) => !job.worker).sort((a, b) => rank(a) - rank(b)).slice(0, MOST_IN_TRAY);
  one("#tray b").textContent = hasPlan() ? "Left out" : "To plan";
  fill(one("#tray > span"), waiting.map((job) => make("button", {
    className: hasPlan() ? ["bad", "", "struck"][rank(job)] : "", tabIndex: -1, dataset: { job: job.id }, title: `${job.line}\n${job.reason}`,
  }, job.id)));
  const entry = (state.chosen && elementOf(state.chosen)) || one("#timeline .work[data-job]") || one("#timeline .name");
  if (entry) entry.tabIndex = 0;
  if (focused) elementOf(focused)?.focus();
  showChosen();
  find();
}

function showChosen() {
  for (const element of all("#timeline .chosen")) element.classList.remove("chosen");
  if (state.chosen) elementOf(state.chosen)?.classList.add("chosen");
}

function find() {
  const words = one("#find").value.trim().toLowerCase();
  const matches = (job) => job && [job.line, ...Object.values(job.details)].join("\n").toLowerCase().includes(words);
  one("#timeline").classList.toggle("searching", words !== "");
  if (words) for (const element of all("#timeline [data-job]")) element.classList.toggle("hit", Boolean(matches(state.jobs.get(element.dataset.job))));
}

/** The tray is the first line. A worker's line is their name, and then their jobs. */
function neighbour(element, key) {
  const stops = (line) => all(".name, [data-job]", line);
  const lines = all("#tray, #timeline [data-row]").filter((line) => one(".name, [data-job]", line));
  const line = element.closest("#tray, [data-row]");
  const own = stops(line);
  const along = { ArrowLeft: own.indexOf(element) - 1, ArrowRight: own.indexOf(element) + 1, Home: 0, End: own.length - 1 };
  if (key in along) return own[along[key]];
  const next = lines[lines.indexOf(line) + (key === "ArrowUp" ? -1 : 1)];
  const left = (other) => (other.style.left ? parseFloat(other.style.left) : -1000);
  return next && stops(next).sort((a, b) => Math.abs(left(a) - left(element)) - Math.abs(left(b) - left(element)))[0];
}

one("#timeline").addEventListener("keydown", (event) => {
  if (state.isDragging || !event.target.matches(".name, [data-job]") || !/^(Arrow|Home$|End$)/.test(event.key)) return;
  event.preventDefault();
  neighbour(event.target, event.key)?.focus();
});
// The whole timeline is one stop of the Tab key.
one("#timeline").addEventListener("focusin", ({ target }) => {
  if (!target.matches(".name, [data-job]")) return;
  for (const element of all('#timeline [tabindex="0"]')) element.tabIndex = -1;
  target.tabIndex = 0;
  if (target.dataset.job && one("#job").hidden) choose(target.dataset.job);
});
one("#find").addEventListener("input", find);
one("#find").addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  one("#timeline.searching .hit")?.focus();
});
for (const button of all("[data-zoom]")) {
  button.addEventListener("click", () => chart.style.setProperty("--zoom", (zoom = Math.min(32, Math.max(1, zoom * button.dataset.zoom)))));
}
on("loaded", draw);
on("chosen", showChosen);

// The open day's heading, totals, files and versions, and keeping up with other dispatchers.

import { get } from "./api.js";
import { action, closePanel, fill, isOpen, items, make, one, say } from "./dom.js";
import { canEdit, change, hasPlan, load, on, solveOf, state, time } from "./state.js";
import { counted, DAY, forTheBoard, money } from "./words.js";

const WATCH_MILLISECONDS = 3000;
const MOST_LISTED = 200;
const FILES = {
  "sheets.zip": "Day sheets and calendars, for each worker",
  "plan.xlsx": "Workbook",
  "plan.html": "Report",
  "plan.csv": "CSV",
  "plan.json": "JSON",
  "plan.ics": "Calendar",
  "plan.geojson": "GeoJSON",
  "problem.json": "The problem, as JSON",
};
let shown = {};

const isBehind = () => state.board.violations.length + state.board.to_hand_on.length > 0;
const leftOut = () => state.board.jobs.filter((job) => !job.worker && !job.is_gone);

function clockMinute() {
  const now = new Date();
  const midnight = new Date(now.getFullYear(), now.getMonth(), now.getDate());
  const days = state.board.start_date ? Math.round((midnight - new Date(`${state.board.start_date}T00:00`)) / 864e5) : 0;
  return days * DAY + now.getHours() * 60 + now.getMinutes();
}

function showHeading() {
  const { problem, board, version } = state;
  const missing = leftOut().some((job) => job.price === null);
  const [text, isBad] =
    state.solve?.state === "proposed" ? ["proposal", missing]
    : !hasPlan() ? ["no plan yet", true]
    : isBehind() ? ["needs a replan", true]
    : missing ? ["incomplete", true]
    : [version.status === "optimal" ? "optimal" : "feasible", false];
  document.title = `${problem.name} · fieldplan`;
  one("#title").textContent = problem.name;
  Object.assign(one("#state"), { textContent: text, className: isBad ? "status incomplete" : "status", hidden: false });
  one("#subtitle").textContent = [board.day, `version ${version.version}`].filter(Boolean).join(" · ");
  // What is typed there stays until the plan itself has another time.
  if (shown.id !== problem.id || shown.now !== board.now) one("#now").value = board.now === null ? "" : time(board.now);
  shown = { id: problem.id, now: board.now };
  one("#use-clock").hidden = clockMinute() < 0 || clockMinute() > board.axis.stretches.at(-1)[1] + DAY / 2;
  one("#undo").disabled = version.undo === null || Boolean(state.solve);
  one("#open-booking").disabled = !canEdit();
  const files = `api/problems/${problem.id}/versions/${version.version}/files`;
  const names = Object.keys(FILES).filter((name) => (canEdit() && !isBehind()) || name === "problem.json");
  Object.assign(one("#print"), { href: `${files}/plan.html#print`, hidden: !names.includes("plan.html") });
  fill(one("#files > div"), [
    ...names.map((name) => make("a", { href: `${files}/${name}`, onclick: download(`${files}/${name}`, name) }, FILES[name])),
    make("a", { href: `#${problem.id}/export` }, "Load a newer export…"),
  ]);
}

/** By way of a request, so that a refusal is shown and not saved as the file. */
function download(url, name) {
  const save = action(async () => {
    one("#files").open = false;
    one("#files summary").focus();
    const response = await fetch(url);
    if (!response.ok) throw new Error((await response.json()).error);
    const href = URL.createObjectURL(await response.blob());
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  return (event) => {
    event.preventDefault();
    save();
  };
}

function showTotals() {
  const { board } = state;
  const jobs = board.jobs.filter((job) => !job.is_gone);
  const missing = leftOut().filter((job) => job.price === null).length;
  const working = board.rows.filter((row) => row.bars.some((bar) => bar.job)).length;
  const total = (title, figure, note, className = "") =>
    make("div", { className }, make("dt", {}, title), make("dd", {}, figure, note && make("small", {}, note)));
  const gap = board.gap === null || isBehind() ? "" : board.gap < 1e-5 ? "no plan costs less" : `no plan saves over ${(100 * board.gap).toFixed(1)}%`;
  const costs = Object.entries(board.costs).map(([name, amount]) => `${name} ${money(amount)}`);
  const isPlanned = hasPlan() || state.solve?.state === "proposed";
  fill(one("#totals"), [
    Object.assign(total("Cost", isPlanned ? money(board.cost) : "–", gap), { title: costs.join("\n") }),
    total("Jobs planned", `${jobs.length - leftOut().length} of ${jobs.length}`),
    total("Done", String(jobs.filter((job) => job.status === "done").length)),
    isPlanned && total("Left out", String(leftOut().length), missing ? `${missing} must be served` : "", missing ? "alert" : ""),
    total("Workers out", String(working)),
    total("Distance", `${Math.round(board.rows.reduce((sum, row) => sum + row.km, 0)).toLocaleString("en")} km`),
  ]);
}

function showAttention() {
  const { board, version } = state;
  const handing = board.to_hand_on.length > 0 && `Workers who are off duty still have ${counted(board.to_hand_on.length, "job")}.`;
  const faults = [handing, ...board.violations].filter(Boolean).slice(0, MOST_LISTED);
  const missing = hasPlan() ? leftOut().filter((job) => job.price === null).map((job) => `${job.id} is left out. ${job.reason}`) : [];
  const notes = [...new Set([...missing, ...board.notes, ...version.warnings.map(forTheBoard)])].slice(0, MOST_LISTED);
  one("#attention").hidden = !(faults.length + notes.length) || state.solve?.state === "proposed";
  fill(one("#attention .scroll"), [
    faults.length > 0 && make("p", { className: "bad" }, "The plan no longer holds. Replan to bring it up to date."),
    make("ul", {}, items([...faults, ...notes])),
  ]);
}

const undo = (version = null) => action(async () => {
  closePanel();
  await change("undo", { version }, { timed: false });
  if (document.activeElement === document.body || document.activeElement.disabled) one("#title").focus();
});

function showVersions() {
  const { versions } = state.problem;
  const back = (own) => own !== state.version && !state.solve &&
    make("button", { className: "link", onclick: undo(own.version), label: `Bring back version ${own.version}` }, "Bring back");
  one("#history ol").start = versions.length;
  fill(one("#history ol"), versions.slice(-MOST_LISTED).reverse().map((own) => {
    const when = new Date(own.created).toLocaleTimeString([], { timeStyle: "short" });
    return make("li", {}, own.note, " ", make("span", { className: "muted" }, when, " ", back(own)));
  }));
}

async function keepUp() {
  // An edit that is being made stays with the version that it was begun on.
  const isBusy = () => !state.problem || state.isDragging || isOpen() || document.hidden;
  if (isBusy()) return;
  const latest = await get(`problems/${state.problem.id}`);
  if (isBusy() || latest.id !== state.problem.id) return;
  const isNewer = latest.version > state.version.version;
  if (isNewer || solveOf(latest)?.id !== state.solve?.id) await load();
  if (isNewer) say(`There is a new version. ${state.version.note}`);
}

for (const show of [showHeading, showTotals, showAttention, showVersions]) on("loaded", show);
setInterval(() => keepUp().catch(() => {}), WATCH_MILLISECONDS); // the next edit will say if the server is gone
one("#undo").addEventListener("click", undo());
one("#use-clock").addEventListener("click", () => {
  one("#now").value = time(clockMinute());
  for (const type of ["input", "change"]) one("#now").dispatchEvent(new Event(type));
});
addEventListener("keydown", (event) => {
  if (event.key === "z" && (event.ctrlKey || event.metaKey) && state.problem && !event.target.matches("input")) one("#undo").click();
});

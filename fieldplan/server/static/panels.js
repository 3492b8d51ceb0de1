// The panels of one job and of one worker.

import { latestOnly } from "./api.js";
import { action, closePanel, fill, isOpen, make, one, openPanel, option } from "./dom.js";
import { moveRequest, verdictText } from "./moving.js";
import { ask, canEdit, change, choose, nameOf, on, state, time } from "./state.js";
import { elementOf, rowOf } from "./timeline.js";
import { counted, money, timeIn } from "./words.js";

const mark = one("#mark").elements;
const move = one("#move").elements;
const FIELDS = { done: ["worker", "start", "end"], "in progress": ["worker", "start"], overrun: ["worker", "start", "overrun"] };
let workerRow = null;

export function openJob(id) {
  const job = state.jobs.get(id);
  if (!job) return;
  choose(id);
  const about = [
    ["Planned", job.worker && `${nameOf(job.worker)}, ${time(job.start)} to ${time(job.end)}`],
    ["Left out", !job.worker && !job.is_gone && job.reason],
    ["Status", job.status],
    ["Promised", job.promise],
    ["Window", job.windows_text],
    ["Skills", job.skills.join(", ")],
    ["Outsourcing", job.price !== null && money(job.price)],
    ...Object.entries(job.details),
  ];
  one("#job h2").textContent = job.line;
  fill(one("#job .about"), about.filter(([, text]) => text).flatMap(([title, text]) => [make("dt", {}, title), make("dd", {}, text)]));
  one("#mark").hidden = !canEdit();
  one("#fit-in").hidden = !canEdit() || job.is_gone || Boolean(job.worker);
  one("#move").hidden = !canEdit() || job.is_gone || ["done", "in progress"].includes(job.status);
  fill(mark.worker, [...new Set(state.board.rows.map((row) => row.worker))].map((worker) => option(worker, nameOf(worker))));
  fill(move.row, [...state.board.rows.map((row, index) => option(index, row.name)), option("", "nobody: leave it out")]);
  for (const form of ["#mark", "#move"]) one(form).reset();
  if (job.worker) {
    [mark.worker.value, mark.start.value, mark.end.value] = [job.worker, time(job.start), time(job.end)];
    move.row.value = rowOf(elementOf(id));
  }
  if (job.is_gone) mark.news.value = "";
  one("#move p").textContent = "";
  showFields();
  openPanel("#job", () => elementOf(id));
}

function showFields() {
  for (const name of ["worker", "start", "end", "overrun"]) mark[name].closest("label").hidden = !FIELDS[mark.news.value]?.includes(name);
}

/** A time that has not been edited keeps its seconds, or a job done as planned would seem early or late. */
function markedTime(name) {
  const job = state.jobs.get(state.chosen);
  return job.worker && mark[name].value === time(job[name]) ? job[name] : timeIn(mark[name]);
}

mark.news.addEventListener("change", showFields);
one("#mark").addEventListener("submit", action(async () => {
  const news = mark.news.value;
  const read = { worker: () => mark.worker.value, start: () => markedTime("start"), end: () => markedTime("end"), overrun: () => Number(mark.overrun.value) };
  const given = Object.fromEntries((FIELDS[news] ?? []).map((name) => [name, read[name]()]));
  await change("marks", { job: state.chosen, status: news === "overrun" ? "in progress" : news || null, ...given });
  closePanel();
}));

const wantedMove = () => moveRequest(state.chosen, move.row.value === "" ? null : Number(move.row.value), timeIn(move.time));
const judge = latestOnly(async () => ask("moves", { ...wantedMove(), trial: true }), (answer) => {
  Object.assign(one("#move p"), { textContent: verdictText(state.chosen, answer), className: answer.ok ? "good" : "bad" });
});
one("#move").addEventListener("input", () => judge());
one("#move").addEventListener("submit", action(async () => {
  await change("moves", { ...wantedMove(), promise: move.promise.checked });
  closePanel();
}));

function openWorker(index) {
  workerRow = state.board.rows[index];
  const jobs = workerRow.bars.filter((bar) => bar.job).length;
  const copies = state.board.rows.filter((row) => row.worker === workerRow.worker).length;
  const rule = workerRow.off_duty ? "They are off duty." : "Off duty, they finish what they have started, and a replan hands on the rest.";
  one("#worker h2").textContent = workerRow.name;
  one("#worker p").textContent = `${counted(jobs, "job")}, ${Math.round(workerRow.km)} km. ${rule}${copies > 1 ? " That holds for all of this name." : ""}`;
  Object.assign(one("#duty"), { textContent: workerRow.off_duty ? "Put back on duty" : "Take off duty", disabled: !canEdit() });
  openPanel("#worker", () => one(`[data-row="${index}"] .name`));
}

one("#duty").addEventListener("click", action(async () => {
  await change("duty", { worker: workerRow.worker, off: !workerRow.off_duty }, { timed: false });
  closePanel();
}));

one("#timeline").addEventListener("click", ({ target }) => {
  if (target.matches("[data-job]")) openJob(target.dataset.job);
  else if (target.matches(".name")) openWorker(rowOf(target));
});
one("#timeline").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("i[data-job]")) return;
  event.preventDefault();
  openJob(event.target.dataset.job);
});
// Their fields speak of the version that has just been replaced.
on("loaded", () => (isOpen("#job") || isOpen("#worker")) && closePanel());

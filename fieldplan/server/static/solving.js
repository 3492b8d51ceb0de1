// Planning and replanning: the settings, the progress, and the review of what would change.

import { get, post } from "./api.js";
import { action, all, closePanel, complain, fill, isOpen, items, make, one, openPanel, say } from "./dom.js";
import { change, hasPlan, load, on, state } from "./state.js";
import { costChange, counted, forTheBoard, money } from "./words.js";

const WAIT_SECONDS = 0.3;
const KINDS = ["dropped", "moved", "added", "cancelled", "retimed"]; // those that need a call come first
const settings = one("#solve form").elements;
let watched = null;

const isUnfinished = (solve) => ["queued", "running"].includes(solve?.state);

function open() {
  one("#solve h2").textContent = hasPlan() ? "Replan" : "Plan";
  for (const field of all("[data-replan]")) field.hidden = !hasPlan();
  for (const choice of settings.seconds.options) choice.hidden = Number(choice.value) > state.settings.most_seconds;
  openPanel("#solve", () => one("#open-solve"));
  one("#solve .main").focus();
}

function showProgress(solve) {
  const limit = solve.request.time_limit;
  const bar = one("#progress progress");
  if (limit && solve.cost !== null) bar.value = solve.seconds / limit;
  else bar.removeAttribute("value");
  one("#progress p").textContent =
    solve.state === "queued" ? "Waiting for a free worker. A server's first start compiles the solver."
    : solve.cost === null ? "Starting. The first plan with new kinds of rules compiles the solver, which can take a minute."
    : `After ${solve.seconds.toFixed(0)} s the best plan costs ${money(solve.cost)}${solve.missing ? `, and leaves out ${counted(solve.missing, "job")} that must be served` : ""}.`;
}

async function watch(solve) {
  watched = solve.id;
  while (isUnfinished(solve) && state.solve?.id === solve.id) {
    showProgress(solve);
    // A server that restarts resumes the solve, so a failure to reach it is waited out.
    solve = await get(`solves/${solve.id}?wait=${WAIT_SECONDS}`).catch((error) => {
      if (error.status) throw error;
      return new Promise((resolve) => setTimeout(resolve, 1000, solve));
    });
  }
  watched = null;
  if (state.solve?.id !== solve.id) return;
  const hadFocus = one("#progress").contains(document.activeElement);
  await load();
  report(solve);
  if (hadFocus) one(isOpen("#review") ? "#review h2" : "#open-solve").focus();
}

function report(solve) {
  if (solve.state === "accepted") say(state.version.note);
  else if (!state.solve && solve.state !== "cancelled") complain(solve.message);
}

function showReview() {
  const { board, solve, version } = state;
  const changes = board.changes.toSorted((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
  const counts = KINDS.map((kind) => [kind, changes.filter((own) => own.kind === kind).length]).filter(([, count]) => count);
  const summary = counts.length ? `Jobs: ${counts.map(([kind, count]) => `${count} ${kind}`).join(", ")}.` : "No job changes.";
  const missing = solve.missing ? ` It leaves out ${counted(solve.missing, "job")} that must be served.` : "";
  one("#review-summary").textContent = `Against version ${version.version}, it ${costChange(board.cost - version.cost)}. ${summary}${missing}`;
  fill(one("#changes"), changes.map((own) => make("li", {}, make("b", {}, own.job), ` ${own.message} `, own.kind === "dropped" && state.jobs.get(own.job)?.reason)));
  fill(one("#review-warnings"), items(solve.warnings.map(forTheBoard)));
}

function show() {
  const { solve } = state;
  Object.assign(one("#open-solve"), { textContent: hasPlan() ? "Replan" : "Plan", disabled: Boolean(solve) });
  one("#progress").hidden = !isUnfinished(solve);
  one("#review").hidden = solve?.state !== "proposed";
  if (solve) closePanel();
  if (solve?.state === "proposed") showReview();
  else fill(one("#changes"), []);
  if (isUnfinished(solve) && watched !== solve.id) watch(solve).catch((error) => complain(error.message));
}

one("#solve form").addEventListener("submit", action(async () => {
  const again = hasPlan() && { review: true, move_cost: Number(settings.move_cost.value), recall: settings.recall.checked };
  const solve = await change("solves", { time_limit: Number(settings.seconds.value) || null, threads: state.settings.cores, ...again });
  closePanel();
  if (state.solve) one(isOpen("#review") ? "#review h2" : "#stop").focus();
  else report(await get(`solves/${solve.id}`)); // it was over before the board had looked
}));

for (const verb of ["accept", "discard"]) {
  one(`#${verb}`).addEventListener("click", action(async () => {
    try {
      await post(`solves/${state.solve.id}/${verb}`);
      say(verb === "accept" ? "The new plan is accepted." : "The plan stays as it was.");
    } finally {
      await load();
      one("#open-solve").focus();
    }
  }));
}
one("#stop").addEventListener("click", action(() => post(`solves/${state.solve.id}/cancel`)));
one("#open-solve").addEventListener("click", open);
on("loaded", show);

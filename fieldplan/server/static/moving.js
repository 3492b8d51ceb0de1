// Moving a job on the timeline, by pointer or by keyboard. The server judges each place that it is held over.

import { latestOnly } from "./api.js";
import { action, all, make, one, say } from "./dom.js";
import { ask, canEdit, change, nameOf, on, state, time } from "./state.js";
import { between, elementOf, laneOf, minuteAt, rowOf } from "./timeline.js";
import { costChange } from "./words.js";

const STEP_MINUTES = 15;
const SNAP_MINUTES = 5;
const LEAST_PIXELS = 5;
const UPRIGHT_PIXELS = 12; // a drag that strays less than this to the side leaves the time to the planner
const EDGE_PIXELS = 30;
const scroller = one("#timeline .scroll");
let held = null; // the job, its row, and the place that it is over
let pressed = null;

/** `row` is null for leaving the job out, and `minute` for the worker's best time. */
export function moveRequest(job, row, minute) {
  const who = state.board.rows[row];
  return { job, worker: who?.worker ?? null, copy_number: who?.copy ?? null, time: who ? minute : null };
}

export function verdictText(job, answer) {
  if (answer.error) return answer.error;
  if (!answer.ok) return answer.violations.slice(0, 3).map((fault) => fault.message).join("\n");
  const where = answer.worker === null ? `Leaving ${job} out` : `${job} with ${nameOf(answer.worker)} at ${time(answer.start)}`;
  return [`${where} ${costChange(answer.extra_cost)}.`, ...answer.warnings].join("\n");
}

const judge = latestOnly(
  (place) => ask("moves", { ...moveRequest(place.job, place.row, place.minute), trial: true }),
  (answer, place) => {
    if (held?.place !== place) return;
    showGhost(answer.start ?? place.minute, answer.ok ? "fits" : "breaks");
    say(verdictText(place.job, answer), { refused: !answer.ok, stays: true });
  },
);

function clearMarks() {
  for (const element of all("#timeline :is(.ghost, .allowed)")) element.remove();
  for (const element of all("#timeline .target")) element.classList.remove("target");
}

function showGhost(minute, verdict = "") {
  const { job, place } = held;
  clearMarks();
  if (place.row === null) return one("#tray").classList.add("target");
  const lane = laneOf(place.row);
  const start = minute ?? job.start;
  lane.closest(".row").classList.add("target");
  for (const [opens, closes] of job.windows) lane.append(make("i", { className: "allowed", style: between(opens, closes ?? Infinity) }));
  if (start !== undefined) lane.append(make("i", { className: `ghost ${verdict}`, style: between(start, start + (job.worker ? job.end - job.start : job.duration)) }));
}

function lift(element) {
  const job = state.jobs.get(element.dataset.job);
  if (!canEdit() || !job || job.is_gone) return false;
  held = { job, from: rowOf(element), place: null };
  state.isDragging = true;
  element.classList.add("lifted");
  return true;
}

function holdOver(row, minute) {
  if (held.place?.row === row && held.place.minute === minute) return;
  held.place = { job: held.job.id, row, minute };
  showGhost(minute);
  judge(held.place);
}

function letGo() {
  elementOf(held.job.id)?.classList.remove("lifted");
  clearMarks();
  say("");
  [held, state.isDragging] = [null, false];
}

const send = action(({ job, row, minute }) => change("moves", moveRequest(job, row, minute)));

function putDown() {
  const { place, from } = held;
  letGo();
  if (place && (place.row !== from || (place.minute !== null && place.row !== null))) send(place);
}

function scrollToward({ clientX: x, clientY: y }) {
  const box = scroller.getBoundingClientRect();
  const step = (at, low, high) => (at > high - EDGE_PIXELS ? EDGE_PIXELS / 2 : at > low && at < low + EDGE_PIXELS ? -EDGE_PIXELS / 2 : 0);
  scroller.scrollBy(step(x, box.left + one("#timeline .who").offsetWidth, box.right), step(y, box.top, box.bottom));
}

one("#timeline").addEventListener("pointerdown", (event) => {
  const element = event.target.closest("[data-job]");
  if (!element || event.button || held) return;
  const grip = rowOf(element) === null ? 0 : event.clientX - element.getBoundingClientRect().left;
  pressed = { element, grip, x: event.clientX, y: event.clientY, scrolled: scroller.scrollLeft };
});

addEventListener("pointermove", (event) => {
  if (!pressed) return;
  const aside = Math.abs(event.clientX - pressed.x + scroller.scrollLeft - pressed.scrolled);
  if (!held && (Math.max(aside, Math.abs(event.clientY - pressed.y)) < LEAST_PIXELS || !lift(pressed.element))) return;
  scrollToward(event);
  const under = document.elementFromPoint(event.clientX, event.clientY);
  if (!under?.closest("#tray, [data-row]")) {
    held.place = null;
    clearMarks();
    return say("");
  }
  const row = rowOf(under);
  if (row === null || under.closest(".who") || (held.from !== null && aside < UPRIGHT_PIXELS)) return holdOver(row, null);
  const box = laneOf(row).getBoundingClientRect();
  const minute = minuteAt((100 * (event.clientX - pressed.grip - box.left)) / box.width);
  holdOver(row, Math.round(minute / SNAP_MINUTES) * SNAP_MINUTES);
});

for (const type of ["pointerup", "pointercancel"]) {
  addEventListener(type, () => {
    if (pressed && held) {
      // The click that follows must not open the job.
      const swallow = (event) => event.stopPropagation();
      addEventListener("click", swallow, true);
      setTimeout(() => removeEventListener("click", swallow, true));
      (type === "pointerup" ? putDown : letGo)();
    }
    pressed = null;
  });
}

function steer({ key, shiftKey }) {
  const { row, minute } = held.place ?? { row: held.from, minute: null };
  const step = shiftKey ? SNAP_MINUTES : STEP_MINUTES;
  if (key === "ArrowUp") holdOver(row ? row - 1 : null, minute);
  else if (key === "ArrowDown") holdOver(Math.min((row ?? -1) + 1, state.board.rows.length - 1), minute);
  else {
    const from = minute ?? held.job.start ?? held.job.windows[0]?.[0] ?? state.board.axis.stretches[0][0];
    holdOver(row, Math.max(0, Math.round(from / SNAP_MINUTES) * SNAP_MINUTES + (key === "ArrowLeft" ? -step : step)));
  }
  one("#timeline .target")?.scrollIntoView({ block: "nearest" });
}

addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (!held && key === " " && target.matches("#timeline [data-job]")) {
    if (lift(target)) say(`${held.job.id} is picked up. Move it with the arrows, then press Space, or Escape.`, { stays: true });
  } else if (!held) return;
  else if (key === " " || key === "Enter") putDown();
  else if (key.startsWith("Arrow")) steer(event);
  else if (key === "Escape" || key === "Tab") {
    pressed = null;
    letGo();
  } else return;
  event.preventDefault();
  event.stopPropagation();
}, true);
// A button takes the release of Space for a click.
one("#tray").addEventListener("keyup", (event) => event.key === " " && event.preventDefault());

const getReady = () => state.problem && canEdit() && ask("ready", {}).catch(() => {}); // a drag would say what is wrong
on("loaded", () => setTimeout(getReady)); // once the time of day is filled in
one("#now").addEventListener("change", getReady);

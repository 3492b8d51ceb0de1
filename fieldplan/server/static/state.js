// The day that is open, and the one way to change it.

import { get, post } from "./api.js";
import { one, say } from "./dom.js";
import { clock, timeIn } from "./words.js";

export const state = {
  settings: null,
  problem: null, // with its versions and open solves
  version: null, // the latest
  solve: null, // one that is running or proposed for that version
  board: null, // what is drawn: the proposal if there is one, and else the version
  jobs: new Map(),
  chosen: null, // a job's id
  isDragging: false,
};

const listeners = { loaded: [], chosen: [] };
export const on = (event, listener) => listeners[event].push(listener);
const tell = (event) => listeners[event].forEach((listener) => listener());

export const time = (minute) => clock(minute, state.board.several_days);
export const hasPlan = () => state.version.cost !== null;
export const canEdit = () => hasPlan() && !state.solve;
export const nameOf = (worker) => state.board.rows.find((row) => row.worker === worker)?.name ?? worker;

export function choose(job) {
  state.chosen = job;
  tell("chosen");
}

export const solveOf = (problem) => problem.solves.findLast((solve) => solve.base === problem.version) ?? null;
let turn = 0;

export async function load(id = state.problem.id) {
  const own = ++turn;
  const problem = await get(`problems/${id}`);
  const solve = solveOf(problem);
  const source = solve?.state === "proposed" ? `solves/${solve.id}` : `problems/${id}/versions/${problem.version}`;
  const board = await get(`${source}/board`);
  if (own !== turn) return;
  const jobs = new Map(board.jobs.map((job) => [job.id, job]));
  Object.assign(state, { problem, solve, board, jobs, version: problem.versions.at(-1) });
  tell("loaded");
}

export function unload() {
  turn++;
  Object.assign(state, { problem: null, solve: null, chosen: null });
}

/** A request about the version on the screen, at the time of day that is typed in. */
export async function ask(route, body, { timed = true } = {}) {
  const now = timed ? { now: timeIn(one("#now")) } : {};
  return post(`problems/${state.problem.id}/${route}`, { base: state.version.version, ...now, ...body });
}

/** If somebody else has been quicker, their version is shown in place of this change. */
export async function change(route, body, options) {
  let answer;
  try {
    answer = await ask(route, body, options);
  } catch (error) {
    if (error.status !== 409) throw error;
    await load();
    throw new Error(`Somebody else has changed the plan, so your change was not made. ${state.version.note}`);
  }
  await load();
  if (route !== "solves") say(state.version.note);
  return answer;
}

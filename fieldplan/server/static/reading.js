// How the exports were read, the dispatcher's corrections, and the mapping that keeps those.

import { call, get, latestOnly, post } from "./api.js";
import { action, complain, fill, items, make, one, option } from "./dom.js";
import { state } from "./state.js";

const options = one("#reading-options").elements;
const keep = one("#keep").elements;
const PLAIN_OPTIONS = ["decimal", "date_order", "encoding"];
let files = [];
let replacing = null;
let mappings = [];
let tables = new Map(); // by name. One that is ignored stays, so that this can be taken back
let columns = []; // rows of table, header and key

export function forget() {
  one("#reading").hidden = true;
  for (const form of ["#reading-options", "#keep"]) one(form).reset();
  [files, tables, columns] = [[], new Map(), []];
}

export async function read(chosen, problem) {
  forget();
  complain("");
  const most = state.settings.most_bytes;
  if (chosen.reduce((sum, file) => sum + file.size, 0) > most) throw new Error(`The files are larger than ${most / 1e6} MB.`);
  [files, replacing, mappings] = [chosen, problem, await get("mappings")];
  let reading = await post("readings", form());
  for (const table of reading.tables) tables.set(table.name, table);
  const saved = mappings.find(suits);
  fill(options.mapping, [option("", "none"), ...mappings.map((mapping) => option(mapping.name))]);
  if (saved) {
    apply(saved);
    reading = await post("readings", form());
  }
  show(reading);
  one("#name-label").hidden = Boolean(replacing);
  one("#reading h2").focus();
}

const headersOf = (table) => table.columns.map(([header]) => header);

/** The table of today's that has all these headers, since an export's file name often holds its date. */
function alike(headers) {
  return [...tables.values()].find((table) => headers.length && headers.every((own) => headersOf(table).includes(own)));
}

function suits(mapping) {
  const known = Object.values(mapping.headers);
  return known.length > 0 && known.every(alike);
}

function apply(mapping) {
  const today = (name) => (Object.hasOwn(mapping.headers, name) && alike(mapping.headers[name])?.name) || name;
  columns = (mapping?.columns ?? []).map(([table, header, key]) => [today(table), header, key]);
  for (const name of PLAIN_OPTIONS) options[name].value = mapping?.[name] ?? "";
  options.mapping.value = keep.mapping.value = mapping?.name ?? "";
}

function chosenOptions() {
  return { columns, ...Object.fromEntries(PLAIN_OPTIONS.map((name) => [name, options[name].value.trim() || null])) };
}

function form() {
  const data = new FormData();
  for (const file of files) data.append("files", file);
  data.append("options", JSON.stringify(chosenOptions()));
  return data;
}

const ask = latestOnly(() => post("readings", form()), (answer) => (answer.error ? complain(answer.error) : show(answer)));

function readAgain() {
  one("#keep button").disabled = true;
  complain("");
  ask();
}

const declared = (table, header) => columns.find((row) => row[0] === table.name && row[1] === header)?.[2];

function correct(table, header, key) {
  // Another kind of table has other keys.
  columns = columns.filter((row) => row[0] !== table.name || (header && row[1] !== header));
  if (key) columns.push([table.name, header, key]);
  keep.mapping.value ||= "Our exports";
  readAgain();
}

/** A guess names its table by what it holds, and our corrections by its name. */
function takeGuesses(guesses) {
  const holding = (kind) => [...tables.values()].find((table) => (declared(table, "") ?? table.kind) === kind)?.name;
  for (const [table, header, key] of guesses) correct({ name: (header && holding(table)) || table }, header, key);
  one("#reading h2").focus();
}

function menu(table, header, became, keys) {
  const own = declared(table, header);
  const isOwnChoice = own !== undefined;
  const select = make("select", {
    className: isOwnChoice ? "corrected" : became === "details" ? "kept" : "",
    dataset: { cell: JSON.stringify([table.name, header]) },
    onchange: () => correct(table, header, select.value),
  }, option("", isOwnChoice ? "find out" : became.replaceAll("_", " ")), [...new Set([...keys, own].filter(Boolean))].map((key) => option(key, key.replaceAll("_", " "))));
  select.value = own ?? "";
  return select;
}

function card(table) {
  const kind = declared(table, "") ?? table.kind;
  const keys = state.settings.keys[kind] ?? [];
  const withUnits = keys.flatMap((key) => (key === "duration" ? [key, "duration (h)", "duration (s)"] : key));
  return make("fieldset", {},
    make("legend", {}, table.where),
    make("label", {}, "This table holds", menu(table, "", table.kind || "not understood", Object.keys(state.settings.keys))),
    keys.length > 0 && make("div", { className: "fields" },
      table.columns.map(([header, became]) => make("label", {}, make("span", {}, header), menu(table, header, became, withUnits)))),
  );
}

function show(reading) {
  const focused = document.activeElement.dataset.cell;
  for (const table of reading.tables) tables.set(table.name, table);
  const saved = options.mapping.value && `The mapping "${options.mapping.value}" is applied.`;
  const failed = "The files cannot be planned yet. Correct a table or a column below, or mend the files and drop them in again.";
  one("#summary").textContent = [reading.summary || failed, saved].filter(Boolean).join("\n");
  fill(one("#mistakes"), [
    ...items(reading.guesses.length ? reading.mistakes.slice(0, -1) : reading.mistakes),
    reading.guesses.length > 0 && make("li", {},
      `The likeliest meanings are: ${reading.guesses.map(([table, header, key]) => `${header || table} is ${key}`).join("; ")}. `,
      make("button", { onclick: () => takeGuesses(reading.guesses) }, "Try those")),
  ]);
  fill(one("#doubts"), items(reading.warnings));
  fill(one("#tables"), [...tables.values()].map(card));
  keep.title.placeholder = reading.name;
  one("#keep button").disabled = reading.mistakes.length > 0;
  one("#reading").hidden = false;
  if (focused) one(`[data-cell="${CSS.escape(focused)}"]`)?.focus();
}

one("#reading-options").addEventListener("submit", (event) => event.preventDefault());
one("#reading-options").addEventListener("change", ({ target }) => {
  if (target === options.mapping) apply(mappings.find((mapping) => mapping.name === target.value) ?? { headers: {} });
  else keep.mapping.value ||= "Our exports";
  readAgain();
});

one("#keep").addEventListener("submit", action(async () => {
  const name = keep.mapping.value.trim();
  if (name) {
    const headers = Object.fromEntries([...tables.values()].filter((table) => table.columns.length).map((table) => [table.name, headersOf(table)]));
    await call("PUT", `mappings/${encodeURIComponent(name)}`, { ...chosenOptions(), headers });
  }
  const path = replacing
    ? `problems/${replacing.id}/uploads?base=${replacing.version}`
    : `uploads?name=${encodeURIComponent(keep.title.value.trim())}`;
  location.hash = (await post(path, form())).problem;
}));

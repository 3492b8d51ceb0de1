const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const map = createMap(one(".canvas"));
const workerMenu = one("#worker"), searchBox = one("#search");
// A plan of one day has no day picker.
const dayMenu = one("#day") ?? document.createElement("select");
const search = createSearch(one("#found"), goTo);
const showTies = createTies(one(".chart"));
const MOST_SHEETS_OPENED = 20, TYPING_PAUSE = 150;
let hits = null, typing;

// Brings the map, the timeline and the sheets in line with the chosen worker, the day and the search.
function show() {
  const worker = workerMenu.value, day = dayMenu.value;
  const jobs = new Set(hits?.map((hit) => hit.job));
  document.body.classList.toggle("choosing", worker !== "");
  document.body.classList.toggle("searching", hits !== null);
  for (const each of all("[data-worker]")) each.classList.toggle("chosen", each.dataset.worker === worker);
  for (const each of all("[data-pick-day]")) each.classList.toggle("picked", each.dataset.pickDay === day);
  for (const each of all("[data-job]")) each.classList.toggle("hit", jobs.has(each.dataset.job));
  for (const each of all("[data-day]:not(details)")) each.toggleAttribute("hidden", !isOn(day, each));
  showSheets(worker, day);
  showTimeline();
  showTies();
  const isWanted = (dot) =>
    !dot.parentNode.hasAttribute("hidden") &&
    (worker === "" || dot.closest(".chosen")) &&
    (hits === null || jobs.has(dot.dataset.job));
  map.focus(isWanted, worker !== "" || day !== "" || hits !== null);
  revealChosen();
}

function isOn(day, element) {
  return day === "" || element.dataset.day === day;
}

function showSheets(worker, day) {
  const found = new Set(hits?.map((hit) => hit.sheet));
  const shown = all("details").filter((sheet) => {
    const isTheirs = worker === "" || sheet.dataset.worker === worker;
    sheet.hidden = !(isTheirs && isOn(day, sheet) && (hits === null || found.has(sheet)));
    return !sheet.hidden;
  });
  const isNarrowed = worker !== "" || day !== "" || hits !== null;
  if (isNarrowed && shown.length <= MOST_SHEETS_OPENED) for (const sheet of shown) sheet.open = true;
  one("#no-sheets")?.toggleAttribute("hidden", shown.length > 0);
  one("#print").disabled = !shown.length;
}

function showTimeline() {
  const { left = 0, width = 1 } = dayMenu.selectedOptions[0]?.dataset ?? {};
  one(".chart")?.style.setProperty("--left", left);
  one(".chart")?.style.setProperty("--width", width);
  const needed = hits === null ? "[data-day]:not([hidden])" : "[data-day]:not([hidden]) .hit";
  for (const row of all(".row[data-worker]")) row.hidden = !row.querySelector(needed);
}

// Only within their own boxes: the page stays where it is.
function revealChosen() {
  for (const element of all(".scroll .chosen")) {
    const box = element.closest(".scroll");
    const top = element.getBoundingClientRect().top - box.getBoundingClientRect().top;
    if (top < 20 || top > box.clientHeight - 40) box.scrollTop += top - box.clientHeight / 3;
  }
  const first = one(".row.chosen [data-day]:not([hidden]) .work"), chart = one("#timeline .scroll");
  const left = first && first.getBoundingClientRect().left - chart.getBoundingClientRect().left;
  if (first && (left < 0 || left > 0.75 * chart.clientWidth)) chart.scrollLeft += left - chart.clientWidth / 3;
}

function choose(menu, value) {
  menu.value = value;
  show();
}

function goTo({ element, sheet }) {
  if (sheet?.hidden) {
    workerMenu.value = "";
    choose(dayMenu, "");
  }
  if (sheet) sheet.open = true;
  element.scrollIntoView({ block: "center" });
}

function find() {
  hits = search(searchBox.value);
  show();
  if (hits) one("#found").scrollIntoView({ block: "nearest" });
}

for (const menu of [workerMenu, dayMenu]) menu.addEventListener("change", show);
searchBox.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(find, TYPING_PAUSE);
});
addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  workerMenu.value = dayMenu.value = searchBox.value = "";
  find();
});
addEventListener("click", ({ target, pointerType }) => {
  // A finger cannot hover, so a tap shows what the tooltip would.
  const detail = target.matches(".lane i") ? target.title : target.matches("svg path") ? target.textContent : "";
  one("#tip").textContent = detail;
  one("#tip").hidden = !detail || pointerType === "mouse";
  const worker = target.closest("[data-worker]:not(details)")?.dataset.worker;
  if (worker !== undefined && worker !== workerMenu.value) choose(workerMenu, worker);
  else if (worker !== undefined && !detail) choose(workerMenu, "");
  const day = target.closest("[data-pick-day]")?.dataset.pickDay;
  if (day !== undefined) choose(dayMenu, day === dayMenu.value ? "" : day);
});

// A job's windows, promise, planned time and delay follow its bar in the page, and light up with it.
for (const type of ["pointerover", "pointerout"]) {
  addEventListener(type, ({ target }) => {
    let next = target.matches?.(".lane .work") && target.nextElementSibling;
    for (; next && next.matches(".window, .delay, .promise, .planned"); next = next.nextElementSibling) {
      next.classList.toggle("lit", type === "pointerover");
    }
  });
}

addEventListener("pointerover", ({ target }) => showTies(target.matches?.(".lane [data-partners]") && target));
addEventListener("resize", () => showTies());

let stretch = 1;
for (const button of all("#timeline [data-zoom]")) {
  button.addEventListener("click", () => {
    stretch = Math.min(16, Math.max(1, stretch * button.dataset.zoom));
    one(".chart").style.setProperty("--zoom", stretch);
    showTies();
  });
}

let closedSheets = [];
addEventListener("beforeprint", () => {
  closedSheets = all("details:not([open], [hidden])");
  for (const sheet of closedSheets) sheet.open = true;
});
addEventListener("afterprint", () => {
  for (const sheet of closedSheets) sheet.open = false;
});
one("#print").addEventListener("click", () => print());
show();
if (location.hash === "#print") print();

// The first page: dropping exports in, and the list of earlier days.

import { call, get } from "./api.js";
import { action, complain, fill, make, one } from "./dom.js";
import { forget, read } from "./reading.js";
import { counted } from "./words.js";

let replacing = null;

/** With a problem's id, the files become its next version. */
export async function showHome(id) {
  replacing = id ? await get(`problems/${id}`) : null;
  forget();
  one("#drop-title").textContent = replacing ? `A newer export for ${replacing.name}` : "Start a day";
  const problems = replacing ? [] : await get("problems");
  one("#days").hidden = !problems.length;
  fill(one("#days table"), problems.map(listed));
}

function listed(problem) {
  const remove = action(async () => {
    if (!confirm(`Delete ${problem.name} and all its versions for good?`)) return;
    await call("DELETE", `problems/${problem.id}?base=${problem.version}`);
    await showHome();
    one("#title").focus();
  });
  return make("tr", {},
    make("td", {}, make("a", { href: `#${problem.id}` }, problem.name)),
    make("td", { className: "muted" }, new Date(problem.created).toLocaleString()),
    make("td", { className: "muted" }, counted(problem.version, "version")),
    make("td", { className: "number" }, make("button", { onclick: remove, label: `Delete ${problem.name}` }, "Delete")),
  );
}

const take = (files) => files.length && read([...files], replacing).catch((error) => complain(error.message));

one("#choose").addEventListener("change", ({ target }) => {
  take(target.files);
  target.value = "";
});
// Anywhere on the page, or a near miss would have the browser open the file in place of the board.
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    one("#drop").classList.toggle("over", type === "dragover");
    if (type === "drop" && !one("#home").hidden) take(event.dataTransfer.files);
  });
}

// The board's pages, chosen by the address: the list of days, a day, or a newer export for a day.

import { call, get } from "./api.js";
import "./day.js";
import { action, all, closePanel, complain, one } from "./dom.js";
import { showHome } from "./home.js";
import "./map.js";
import "./solving.js";
import { hasPlan, load, state, unload } from "./state.js";

function showPage(name) {
  for (const page of all("main")) page.hidden = page.id !== name;
  // A day is laid out as it loads, so that the map has a size, and is shown once it is there.
  one("#tools").hidden = true;
  one("#day").style.visibility = "hidden";
  one("#home-link").hidden = !location.hash.slice(1) || name === "sign-in";
  one("#files").open = false;
  scrollTo(0, 0);
}

async function route() {
  unload();
  closePanel();
  complain("");
  document.title = one("#title").textContent = "fieldplan";
  one("#state").hidden = true;
  one("#subtitle").textContent = "";
  try {
    state.settings = await get("settings");
    const [, id, isExport] = location.hash.match(/^#([0-9a-f]{16})(\/export)?$/) ?? [];
    showPage(id && !isExport ? "day" : "home");
    if (!id || isExport) return await showHome(id);
    await load(id);
    if (state.problem?.id !== id) return;
    one("#tools").hidden = false;
    one("#day").style.visibility = "";
    one(hasPlan() ? "#title" : "#open-solve").focus();
  } catch (error) {
    showPage(error.status === 401 ? "sign-in" : null);
    if (error.status === 401) one("#sign-in input").focus();
    else complain(error.message);
  }
}

one("#sign-in form").addEventListener("submit", action(async ({ target }) => {
  const token = target.elements.token.value.trim();
  await call("POST", "session", undefined, { Authorization: `Bearer ${token.replace(/[^!-~]/g, "?")}` }).catch((error) => {
    throw error.status === 401 ? new Error("That is not this server's token.") : error;
  });
  target.reset();
  await route();
}));
for (const button of all("[data-close]")) button.addEventListener("click", closePanel);
one("#trouble button").addEventListener("click", () => complain(""));
addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  if (!one("#trouble").hidden) complain("");
  else if (one("#files").open) one("#files").open = false;
  else closePanel();
});
addEventListener("hashchange", route);
route();

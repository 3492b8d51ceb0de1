// Making elements. Text only ever goes in as text.

export const one = (selector, within = document) => within.querySelector(selector);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

export function make(tag, { style = {}, dataset = {}, role, label, ...properties } = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  for (const [name, value] of Object.entries(style)) element.style.setProperty(name, value);
  Object.assign(element.dataset, dataset);
  if (role) element.setAttribute("role", role);
  if (label) element.setAttribute("aria-label", label);
  return fill(element, children.flat());
}

export function fill(element, children) {
  element.replaceChildren();
  for (const child of children) if (child) element.append(child);
  return element;
}

export const items = (texts) => texts.map((text) => make("li", {}, text));
export const option = (value, text = value) => make("option", { value }, text);

let fading;

/** A line at the foot of the page, which screen readers speak. */
export function say(text, { refused = false, stays = false } = {}) {
  const tip = one("#tip");
  tip.textContent = text;
  tip.classList.toggle("refused", refused);
  clearTimeout(fading);
  if (!stays) fading = setTimeout(() => (tip.textContent = ""), 6000);
}

export function complain(text) {
  one("#trouble p").textContent = text;
  one("#trouble").hidden = !text;
}

/** A listener whose failure is shown to the user, and that ignores a second press while it works. */
export function action(work) {
  let busy = false;
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    if (busy) return;
    busy = true;
    complain("");
    try {
      await work(event);
    } catch (error) {
      complain(error.message);
    } finally {
      busy = false;
    }
  };
}

const PANELS = ["#solve", "#job", "#worker", "#booking"];
let refocus = () => {};

/** One panel is open at a time. `back` gives the element that has the focus once it closes. */
export function openPanel(selector, back) {
  for (const other of PANELS) one(other).hidden = other !== selector;
  refocus = () => back()?.focus();
  one(`${selector} h2`).focus();
}

export function closePanel() {
  const wasOpen = PANELS.some((selector) => !one(selector).hidden);
  for (const selector of PANELS) one(selector).hidden = true;
  if (wasOpen) refocus();
}

export const isOpen = (selector) => (selector ? !one(selector).hidden : PANELS.some(isOpen));

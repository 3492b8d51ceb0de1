// Finds jobs and idle workers by the text that the page already shows, and lists them.
function createSearch(panel, onPick) {
  const MOST_LISTED = 50;
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ß", "ss");
  const textsOf = (element, selector) => [...element.querySelectorAll(selector)].map((each) => each.textContent);
  let index;

  function buildIndex() {
    return [...document.querySelectorAll(".visit, tr[data-job], tr.idle")].map((element) => {
      const sheet = element.closest("details");
      const worker = sheet?.querySelector("h3").textContent ?? element.dataset.id ?? "";
      const texts = textsOf(element, "[data-text], dd, .name");
      // A phone number is found however it is spaced.
      const numbers = textsOf(element, "[href^='tel:']").map((text) => text.replace(/\D/g, ""));
      return { element, sheet, job: element.dataset.job, text: plain([worker, ...texts, ...numbers].join("\n")) };
    });
  }

  function describe({ element, sheet, job }) {
    if (job === undefined) return [element.querySelector(".name").textContent, element.lastChild.textContent.replace(/^[\d,]+ /, "")];
    if (!sheet) return [textsOf(element, "[data-text]").slice(0, 3).join(", "), "left out"];
    const what = new Set([job, ...textsOf(element, "h4, .address a")]);
    const [name, date] = textsOf(sheet, "h3 bdi, .date"), [turn, time] = textsOf(element, ".turn, .when b");
    const day = document.querySelector("#day") ? `${date}, ` : "";
    return [[...what].join(", "), `${name}, ${day}stop ${turn}, ${time}`];
  }

  function line(hit) {
    const [what, where] = describe(hit);
    const button = document.createElement("button");
    button.append(what, " ", Object.assign(document.createElement("span"), { textContent: where }));
    button.addEventListener("click", () => onPick(hit));
    return button;
  }

  // Gives what holds every word of the query, or null for an empty query.
  return function search(query) {
    const words = plain(query).split(/\s+/).filter(Boolean);
    panel.hidden = !words.length;
    if (!words.length) return null;
    index ??= buildIndex();
    const hits = index.filter(({ text }) => words.every((word) => text.includes(word)));
    const more = hits.length > MOST_LISTED ? `, of which the first ${MOST_LISTED} are listed` : "";
    panel.querySelector("h2").textContent = hits.length ? `${hits.length} found${more}` : "Nothing found";
    panel.querySelector(".scroll").replaceChildren(...hits.slice(0, MOST_LISTED).map(line));
    return hits;
  };
}

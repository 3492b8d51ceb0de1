// Draws lines on the timeline from a linked job to its partners.
function createTies(chart) {
  const SVG = "http://www.w3.org/2000/svg";
  const linked = new Map([...(chart?.querySelectorAll("[data-partners]") ?? [])].map((bar) => [bar.dataset.job, bar]));
  if (!linked.size) return () => {};
  const layer = chart.insertBefore(document.createElementNS(SVG, "svg"), chart.querySelector(".row"));
  layer.classList.add("ties");

  function startOf(bar) {
    const own = bar.getBoundingClientRect(), whole = chart.getBoundingClientRect();
    return [own.left - whole.left + 1, own.top - whole.top + own.height / 2];
  }

  function tie(bar, partner) {
    const line = layer.appendChild(document.createElementNS(SVG, "line"));
    const ends = [...startOf(bar), ...startOf(partner)];
    ["x1", "y1", "x2", "y2"].forEach((name, index) => line.setAttribute(name, ends[index]));
    partner.classList.add("partner");
  }

  // Those of the job that is pointed at, or else of the chosen worker's jobs.
  return function showTies(pointed) {
    layer.replaceChildren();
    for (const bar of chart.querySelectorAll(".partner")) bar.classList.remove("partner");
    const isShown = (bar) => !bar.closest("[hidden]");
    for (const bar of pointed ? [pointed] : [...chart.querySelectorAll(".chosen [data-partners]")].filter(isShown)) {
      for (const partner of JSON.parse(bar.dataset.partners).map((job) => linked.get(job))) {
        if (partner && isShown(partner)) tie(bar, partner);
      }
    }
  };
}

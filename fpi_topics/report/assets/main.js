// Unpack the data, and start the sections that it has something for.

async function unpack(base64) {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"))).json();
}

/** Links to the sections, with the one in view marked. */
function startContents() {
  const sections = [...document.querySelectorAll("section[data-label]")];
  const links = sections.map(({ id, dataset }) => html("a", { href: `#${id}` }, dataset.label));
  fill(
    byId("contents"),
    links.map((link) => html("li", {}, link)),
  );
  const mark = () => {
    const current = Math.max(
      sections.findLastIndex((section) => section.getBoundingClientRect().top < innerHeight / 3),
      0,
    );
    links.forEach((link, index) =>
      index === current ? link.setAttribute("aria-current", "true") : link.removeAttribute("aria-current"),
    );
  };
  addEventListener("scroll", mark, { passive: true });
  mark();
}

function start() {
  const n = report.topics.length;
  const sections = {
    themes: report.tree && startThemes,
    topics: showOverview,
    profile: startProfile,
    time: report.periods && startTrends,
    groups: report.groups && showGroups,
    effects: report.effects && startEffects,
    map: n > 2 && (() => drawToWidth(byId("map-chart"), showMap)),
    simplex: n > 1 && startSimplex,
    evidence: n > 1 && showEvidence,
    search: report.sample.texts && startSearch,
  };
  document.querySelectorAll("main, nav").forEach((element) => (element.hidden = false));
  for (const [id, show] of Object.entries(sections)) {
    if (show) show();
    else byId(id).remove();
  }
  showSummary();
  showAbout();
  startPicker();
  startContents();
  selectTopic(0);
  addEventListener("scroll", hideTooltip, { passive: true });
  addEventListener("hashchange", followAddress);
  byId(location.hash.slice(1))?.scrollIntoView();
  followAddress();
}

byId("summary").textContent = "Opening the report…";
try {
  report = await unpack(byId("data").textContent);
} catch {
  byId("summary").textContent =
    "This report could not be opened. The file may be damaged, or the browser may be older than 2023.";
}
if (report) start();

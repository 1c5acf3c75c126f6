// The tree of topics, cut into as many themes as the reader chooses.

// A theme lists this many of its topics until it is unfolded.
const THEME_ROWS = 5;

/** The positions in the tree of the themes at one level, by falling share. */
function themesAt(nThemes) {
  const { nodes } = report.tree;
  const made = nodes.slice(0, nodes.length + 1 - nThemes);
  const joined = new Set(made.flatMap(({ parts }) => parts));
  return range(made.length)
    .filter((node) => !joined.has(node))
    .sort((a, b) => nodes[b].share - nodes[a].share);
}

function topicsUnder(node) {
  const { parts } = report.tree.nodes[node];
  return parts.length ? parts.flatMap(topicsUnder) : [node];
}

function themeCard(node, top) {
  const { name, words, share } = report.tree.nodes[node];
  const topics = topicsUnder(node).sort((a, b) => report.topics[b].share - report.topics[a].share);
  const isLong = topics.length > THEME_ROWS + 1;
  const rows = topics.map((topic, place) =>
    html(
      "li",
      { class: isLong && place >= THEME_ROWS ? "extra" : "" },
      topicButton(topic),
      html("span", { class: "number" }, percent(report.topics[topic].share)),
    ),
  );
  const list = html("ul", { class: "folded" }, rows);
  const unfold = moreButton(`${rows.length - THEME_ROWS} more topics`, () => {
    list.classList.remove("folded");
    return rows[THEME_ROWS].querySelector("button");
  });
  return html(
    "article",
    { class: "card theme" },
    html("h3", {}, isolated(name)),
    measure(share, top),
    html("p", { class: "note" }, isolated(words.join(", "))),
    list,
    isLong && unfold,
  );
}

function startThemes() {
  const slider = Object.assign(byId("n-themes"), { max: report.topics.length });
  const show = () => {
    const themes = themesAt(Number(slider.value));
    const top = report.tree.nodes[themes[0]].share;
    byId("themes-count").textContent = plural(themes.length, "theme");
    fill(
      byId("theme-cards"),
      themes.map((node) => themeCard(node, top)),
    );
  };
  slider.value = report.tree.n_themes;
  slider.addEventListener("input", show);
  show();
}

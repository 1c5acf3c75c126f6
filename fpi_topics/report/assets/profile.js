// The close-up of the selected topic; on paper, a shorter one of every topic.

// Beside the words there is room for three passages of full length, or for more short ones.
const TYPICAL_SHOWN = 3;
const SHORT_PASSAGES = 1200;
const PRINTED_WORDS = 10;
const PRINTED_DOCUMENTS = 2;

function wordBars(words, isSearchable) {
  const top = largest(words.flatMap(([, own, overall]) => [own, overall]));
  return words.map(([word, own, overall]) =>
    html(
      "li",
      tooltipOf(() => [
        isolated(word),
        `${perThousand(own)} in 1,000 words of this topic`,
        `${perThousand(overall)} in 1,000 words of all text`,
      ]),
      isSearchable ? button("", () => searchFor(word), isolated(word)) : html("span", {}, isolated(word)),
      html("span", {}, bar(own / top), bar(overall / top, "overall")),
      html("span", { class: "number" }, perThousand(own)),
    ),
  );
}

function perThousand(share) {
  return (1000 * share).toFixed(share < 0.001 ? 2 : share < 0.1 ? 1 : 0);
}

function topicFacts(topic) {
  const { share, n_main, verdict } = report.topics[topic];
  return [
    html("b", {}, percent(share)),
    " of the average document, and the main topic of ",
    html("b", {}, plural(n_main, "document")),
    ". ",
    verdictBadge(topic),
    `: ${verdict.reason}. `,
  ];
}

function showWords() {
  const slider = byId("relevance");
  const weight = (slider.value / slider.max).toFixed(1);
  byId("weight").value = weight;
  slider.setAttribute("aria-valuetext", weight);
  fill(byId("words"), wordBars(wordsOf(selected, Number(slider.value)), Boolean(report.sample.texts)));
}

function showTypical(topic) {
  if (!report.sample.texts) return;
  const { typical } = report.topics[topic];
  const cards = typical.map(typicalCard);
  const areShort = sum(typical.map(({ parts }) => parts.join("").length)) < SHORT_PASSAGES;
  const rest = areShort ? [] : cards.splice(TYPICAL_SHOWN);
  const more = moreButton(`Show ${rest.length} more`, () => {
    more.before(...rest, browse);
    return browse;
  });
  const browse = button("more", () => searchFor("", topic), "Browse this topic’s documents");
  fill(byId("typical"), html("h3", {}, report.model.is_split ? "Typical passages" : "Typical documents"), cards, rest.length ? more : browse);
}

function showProfile(topic) {
  const { similar } = report.topics[topic];
  byId("profile").style.setProperty("--topic", colorOf(topic));
  fill(byId("profile-name"), topicName(topic));
  fill(
    byId("profile-facts"),
    topicFacts(topic),
    report.topics.length > 2 &&
      html("span", { class: "related" }, "Closest in words:", similar.map(topicButton)),
  );
  showWords();
  showTypical(topic);
  showTopicPrevalence();
}

function showAppendix() {
  const profiles = report.topics.map(({ typical }, topic) =>
    html(
      "section",
      { "--topic": colorOf(topic) },
      html("h2", {}, topicName(topic)),
      html("p", { class: "lead" }, topicFacts(topic)),
      html(
        "div",
        { class: "columns" },
        html("ol", { class: "words" }, wordBars(wordsOf(topic).slice(0, PRINTED_WORDS), false)),
        html("div", {}, typical.slice(0, PRINTED_DOCUMENTS).map(typicalCard)),
      ),
    ),
  );
  const key = "Bars give a word’s uses in 1,000 counted words of the topic and, in grey, of all text.";
  fill(
    byId("appendix"),
    html("h1", {}, "The topics one by one"),
    html("p", { class: "note" }, key),
    profiles,
  );
}

function startProfile() {
  const slider = byId("relevance");
  slider.max = report.topics[0].rankings.length - 1;
  slider.value = report.default_stop;
  slider.addEventListener("input", showWords);
  followers.push(showProfile);
  drawToWidth(byId("profile"), showTopicPrevalence);
  addEventListener("beforeprint", showAppendix);
}

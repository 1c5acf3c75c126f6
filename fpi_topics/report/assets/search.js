// Search in the text that the page holds.

const PAGE_SIZE = 6;
const TOPICS_LISTED = 6;
// Milliseconds without a key press before a search starts.
const TYPING_PAUSE = 150;
const WORD_CHARACTER = /[\p{L}\p{N}\p{M}]/u;
// These scripts run words together, or join prefixes to them, so a match may begin anywhere.
const JOINED_SCRIPTS = ["Han", "Hiragana", "Katakana", "Thai", "Lao", "Khmer", "Myanmar", "Arabic", "Hebrew"];
const JOINED_SCRIPT = new RegExp(JOINED_SCRIPTS.map((name) => `\\p{sc=${name}}`).join("|"), "u");
const ACCENTED = range(0x250 - 0xc0).map((offset) => String.fromCharCode(0xc0 + offset));

let matches = [];
let terms = [];

/** A pattern for one character of a query. A plain letter also matches its accented forms. */
function characterPattern(character) {
  if (/[a-z]/i.test(character)) {
    return `[${character}${ACCENTED.filter((other) => other.normalize("NFD")[0] === character).join("")}]`;
  }
  if (/['’]/.test(character)) return "['’]";
  return /[\s_]/.test(character) ? "[\\s_-]+" : character.replace(/[\\^$.*+?()[\]{}|]/, "\\$&");
}

function parseQuery(query) {
  return [...query.normalize("NFC").matchAll(/["“]([^"”]+)["”]?|([^\s"“”]+)/g)]
    .map(([, phrase, word]) => (phrase ?? word).trim().replace(/\s+/g, " "))
    .filter(Boolean)
    .map((text) => ({
      pattern: new RegExp([...text].map(characterPattern).join(""), "gi"),
      startsWord: WORD_CHARACTER.test(text[0]) && !JOINED_SCRIPT.test(text[0]),
    }));
}

/** The [start, end] of a term's first match at or after `from`, or null. */
function find({ pattern, startsWord }, text, from = 0) {
  pattern.lastIndex = from;
  for (let match; (match = pattern.exec(text)); pattern.lastIndex = match.index + 1) {
    const before = text.charAt(match.index - 1);
    if (!startsWord || !WORD_CHARACTER.test(before) || JOINED_SCRIPT.test(before))
      return [match.index, pattern.lastIndex];
  }
  return null;
}

/** Text as parts that alternate between the unmatched and the matched. */
function splitAtMatches(text) {
  const parts = [];
  let from = 0;
  for (;;) {
    const [next] = terms
      .map((term) => find(term, text, from))
      .filter(Boolean)
      .sort((a, b) => a[0] - b[0]);
    if (!next) return [...parts, text.slice(from)];
    parts.push(text.slice(from, next[0]), text.slice(...next));
    from = next[1];
  }
}

/** How well a document answers the query: by its matches, each worth less than the last, for its length. */
function matchScore(text) {
  let hits = 0;
  for (const term of terms) {
    for (let found = find(term, text); found; found = find(term, text, found[1])) hits++;
  }
  return hits / (hits + 1 + text.length / 1000);
}

function showMoreResults() {
  const results = byId("results");
  for (const { row } of matches.slice(results.children.length, results.children.length + PAGE_SIZE)) {
    const position = terms.length ? (find(terms[0], report.sample.texts[row])?.[0] ?? 0) : 0;
    results.append(documentCard(row, position, splitAtMatches));
  }
  byId("more-results").hidden = results.children.length >= matches.length;
}

/** The topics of the matching documents, and those that have the query among their words. */
function showMatchingTopics(query) {
  const topics = range(report.topics.length);
  const word = query.trim().replace(/["“”]/g, "").toLowerCase();
  const listing = topics.filter((topic) => wordsOf(topic).some(([other]) => other.toLowerCase() === word));
  const shares = topics.map((topic) => sum(matches.map(({ row }) => shareOf(row, topic))) / matches.length);
  const rows = topics
    .sort((a, b) => shares[b] - shares[a])
    .slice(0, TOPICS_LISTED)
    .map((topic) =>
      html(
        "tr",
        { "--topic": colorOf(topic) },
        html("th", { scope: "row" }, topicButton(topic)),
        html("td", {}, measure(shares[topic], largest(shares))),
      ),
    );
  fill(
    byId("search-topics"),
    matches.length > 0 && [
      html("h3", {}, "What these documents are about"),
      html("table", {}, html("tbody", {}, rows)),
    ],
    listing.length > 0 && [
      html("h3", {}, "A leading word of"),
      html("div", { class: "related" }, listing.map(topicButton)),
    ],
  );
}

function suggestions() {
  const words = new Set(
    range(Math.min(report.topics.length, TOPICS_LISTED)).map((topic) => wordList(topic, 1)),
  );
  const links = [...words].map((word) => button("link", () => searchFor(word), isolated(word)));
  return html("span", { class: "related" }, "Try:", links);
}

function runSearch() {
  const { texts, ids, size } = report.sample;
  const [query, filter] = [byId("query").value, byId("search-topic").value];
  const topic = filter === "" ? null : Number(filter);
  terms = parseQuery(query);
  const isAsked = terms.length > 0 || topic !== null;
  const hasId = (row) => ids[row] === query.trim();
  matches = range(isAsked ? size : 0)
    .filter(
      (row) =>
        (topic === null || mainTopic(row) === topic) &&
        (hasId(row) || terms.every((term) => find(term, texts[row]))),
    )
    .map((row) => ({ row, score: terms.length ? hasId(row) + matchScore(texts[row]) : shareOf(row, topic) }))
    .sort((a, b) => b.score - a.score);
  const outcome = matches.length ? plural(matches.length, "document") : "No document matches.";
  fill(byId("search-count"), isAsked ? outcome : suggestions());
  fill(byId("results"));
  showMoreResults();
  showMatchingTopics(query);
}

function searchFor(word, topic = "") {
  byId("query").value = word.includes(" ") ? `"${word}"` : word;
  byId("search-topic").value = topic;
  runSearch();
  location.hash = "search";
  byId("search").scrollIntoView();
}

function startSearch() {
  let timer;
  fill(
    byId("search-lead"),
    `Finds the documents that hold all your words, or an id. It covers ${coverage()}. ${excerptNote()}`,
  );
  fill(
    byId("search-topic"),
    html("option", { value: "" }, "Any main topic"),
    topicOptions(),
  ).addEventListener("change", runSearch);
  byId("more-results").addEventListener("click", showMoreResults);
  byId("query").addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(runSearch, TYPING_PAUSE);
  });
  runSearch();
}

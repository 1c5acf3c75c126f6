// Documents as cards. The page's documents are `report.sample`, which holds a list for each of their fields.

// About four lines of a card.
const SNIPPET_LENGTH = 320;
// A card names up to three of a document's topics, those that have at least this share.
const NOTABLE_SHARE = 0.1;

const shareOf = (row, topic) => report.sample.thousandths[topic][row] / 1000;

function mainTopic(row) {
  return report.sample.thousandths.reduce(
    (best, shares, topic, all) => (shares[row] > all[best][row] ? topic : best),
    0,
  );
}

/** Text in which every second one of `parts` is highlighted. */
function highlighted(parts) {
  return parts.map((part, index) => (index % 2 ? html("mark", {}, part) : part));
}

function paragraph(parts) {
  return html("p", { dir: "auto", lang: report.language }, highlighted(parts));
}

function cardHeader(id, labels, remark) {
  return html(
    "header",
    {},
    html("b", {}, /^\d+$/.test(id) && "Document ", isolated(id)),
    labels.filter(Boolean).map(isolated),
    remark && html("span", { class: "number" }, remark),
  );
}

function typicalCard({ id, labels, share, parts }) {
  return html(
    "article",
    { class: "card document" },
    cardHeader(id, labels, `${percent(share, 0)} this topic`),
    paragraph(parts),
  );
}

/** A few lines of `text` from shortly before `position`, cut at spaces where there are any. */
function snippet(text, position) {
  const cutNear = (place) => {
    const space = text.slice(place, place + 20).indexOf(" ");
    const isInsideCharacter = /[\udc00-\udfff]/.test(text.charAt(place));
    return space >= 0 ? place + space : place + isInsideCharacter;
  };
  const start = text.length > SNIPPET_LENGTH && position > SNIPPET_LENGTH / 2 ? cutNear(position - 80) : 0;
  const end = cutNear(start + SNIPPET_LENGTH);
  return (start ? "…" : "") + text.slice(start, end) + (end < text.length ? " …" : "");
}

/** The card of a row of the sample. `split` divides text for `highlighted`. */
function documentCard(row, position = 0, split = (text) => [text]) {
  const { ids, texts, labels } = report.sample;
  const short = snippet(texts[row], position);
  const body = paragraph(split(short));
  let isOpen = false;
  const toggle = button(
    "link",
    () => {
      isOpen = !isOpen;
      fill(body, highlighted(split(isOpen ? texts[row] : short)));
      toggle.textContent = isOpen ? "Less" : "Read on";
    },
    "Read on",
  );
  const mixture = range(report.topics.length)
    .sort((a, b) => shareOf(row, b) - shareOf(row, a))
    .filter((topic, rank) => !rank || (rank < 3 && shareOf(row, topic) >= NOTABLE_SHARE))
    .map((topic) => html("span", {}, topicButton(topic), ` ${percent(shareOf(row, topic), 0)}`));
  return html(
    "article",
    { class: "card document" },
    cardHeader(
      ids[row],
      labels.map((column) => column[row]),
    ),
    body,
    html("footer", {}, mixture, short !== texts[row] && toggle),
  );
}

/** "all 2,225 documents", or the sample that stands in for them. */
function coverage() {
  const { n_documents, n_empty } = report.corpus;
  const [size, used] = [report.sample.size, n_documents - n_empty];
  const documents = plural(used, n_empty ? "non-empty document" : "document");
  return size < used ? `a random sample of ${count(size)} of the ${documents}` : `all ${documents}`;
}

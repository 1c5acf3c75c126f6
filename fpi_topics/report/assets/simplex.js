// The documents in the simplex: a triangle of three topics, or a line if there are only two.

// A corner that stands for all the topics that are not at another corner.
const OTHERS = -1;
const GREY = "#8a929c";
const MARGIN = 12;
// Pixels within which a click finds a dot.
const REACH = 12;

let corners = [];
let dots = [];

/** Each document's place between the corners, if they hold enough of it; from left to right. */
function placeDots(vertices, jitter) {
  const placed = [];
  for (let row = 0; row < report.sample.size; row++) {
    const named = corners.map((topic) => (topic === OTHERS ? 0 : shareOf(row, topic)));
    const shares = named.map((share, corner) =>
      corners[corner] === OTHERS ? Math.max(1 - sum(named), 0) : share,
    );
    const total = sum(shares);
    if (total < report.min_corner_share) continue;
    const [x, y] = [0, 1].map(
      (axis) => sum(shares.map((share, corner) => share * vertices[corner][axis])) / total,
    );
    const golden = (row * 0.618034) % 1;
    placed.push({
      row,
      x,
      y: y + jitter * (golden - 0.5),
      nearest: corners[shares.indexOf(largest(shares))],
    });
  }
  return placed.sort((a, b) => a.x - b.x);
}

function paint(canvas, vertices, jitter) {
  const pen = canvas.getContext("2d");
  pen.strokeStyle = GREY;
  pen.beginPath();
  if (jitter) pen.rect(vertices[0][0], vertices[0][1] - jitter / 2, vertices[1][0] - vertices[0][0], jitter);
  else vertices.forEach(([x, y]) => pen.lineTo(x, y));
  pen.closePath();
  pen.stroke();
  // The more dots, the smaller and fainter, so that crowding shows.
  const crowding = Math.sqrt(dots.length);
  pen.globalAlpha = Math.max(0.25, Math.min(0.85, 26 / crowding));
  const radius = Math.max(1.6, Math.min(4, (0.17 * canvas.clientWidth) / crowding));
  for (const dot of dots) {
    pen.fillStyle = dot.nearest === OTHERS ? GREY : colorOf(dot.nearest);
    pen.beginPath();
    pen.arc(dot.x, dot.y, radius, 0, 2 * Math.PI);
    pen.fill();
  }
}

function dotAt({ offsetX, offsetY }) {
  let [best, least] = [-1, REACH ** 2];
  dots.forEach(({ x, y }, index) => {
    const gap = (x - offsetX) ** 2 + (y - offsetY) ** 2;
    if (gap < least) [best, least] = [index, gap];
  });
  return best;
}

/** Let a click or the arrow keys choose a dot, and show its document beside the chart. */
function makeReadable(canvas) {
  const ring = html("span", { class: "ring screen" });
  let chosen;
  const choose = (index) => {
    if (!dots[index]) return;
    chosen = index;
    canvas.after(build(ring, { "--x": `${dots[index].x}px`, "--y": `${dots[index].y}px` }, []));
    fill(byId("simplex-document"), html("h3", {}, "The circled document"), documentCard(dots[index].row));
  };
  build(
    canvas,
    {
      tabindex: 0,
      onclick: (event) => choose(dotAt(event)),
      onkeydown: onArrows((step) => choose(chosen + step)),
      onpointermove: (event) => (canvas.style.cursor = dotAt(event) < 0 ? "" : "pointer"),
    },
    [],
  );
  fill(byId("simplex-document"));
  // Begin with the most mixed document, as the one that explains the chart best.
  const [x, y] = [canvas.clientWidth / 2, 0.65 * canvas.clientHeight];
  const gaps = dots.map((dot) => Math.hypot(dot.x - x, dot.y - y));
  choose(gaps.reduce((best, gap, index) => (gap < gaps[best] ? index : best), 0));
  byId("simplex-document").append(
    html("p", { class: "note" }, "Click another dot to read it, or focus the chart and use the arrow keys."),
  );
}

function showSimplex() {
  const isLine = corners.length === 2;
  const width = Math.max(Math.min(byId("simplex-chart").clientWidth - 28, isLine ? Infinity : 560), 100);
  const height = isLine ? 200 : Math.round((width - 2 * MARGIN) * Math.sin(Math.PI / 3)) + 2 * MARGIN;
  const [base, jitter] = isLine ? [height / 2, height - 2 * MARGIN] : [height - MARGIN, 0];
  const vertices = [!isLine && [width / 2, MARGIN], [MARGIN, base], [width - MARGIN, base]].filter(Boolean);
  dots = placeDots(vertices, jitter);

  // At least twice the pixels, so that it prints sharply.
  const sharpness = Math.max(devicePixelRatio, 2);
  const description = `${plural(dots.length, "document")} placed between the topics`;
  const canvas = html("canvas", {
    width: width * sharpness,
    height: height * sharpness,
    role: "img",
    "aria-label": description,
  });
  canvas.style.width = `${width}px`;
  canvas.getContext("2d").scale(sharpness, sharpness);
  const plane = html("div", { class: "plane" }, canvas);
  const names = corners.map((topic) =>
    topic === OTHERS ? html("span", { class: "name" }, "All other topics") : topicName(topic),
  );
  fill(byId("simplex-chart"), !isLine && names[0], plane, html("div", { class: "base" }, names.slice(-2)));
  paint(canvas, vertices, jitter);
  if (report.sample.texts) makeReadable(canvas);

  const isPartial = dots.length < report.sample.size;
  const rule = `the ${count(dots.length)} in which these three topics make up at least ${percent(report.min_corner_share, 0)}`;
  fill(
    byId("simplex-note"),
    isPartial ? `Out of ${coverage()}, this shows ${rule}.` : `This shows ${coverage()}.`,
  );
  byId("corners")
    .querySelectorAll("select")
    .forEach((select, corner) => (select.value = corners[corner]));
}

function cornerPicker(label, corner) {
  const onchange = ({ target }) => {
    // A topic that is at another corner changes places with this one.
    const topic = Number(target.value);
    corners = corners.map((other, index) =>
      index === corner ? topic : other === topic ? corners[corner] : other,
    );
    showSimplex();
  };
  const options = [topicOptions(), html("option", { value: OTHERS }, "All other topics")];
  return html("label", {}, html("span", {}, label), html("select", { onchange }, options));
}

function startSimplex() {
  const n = report.topics.length;
  const lead =
    n === 2
      ? "Each dot is a document. At either end it is about one topic alone, and in between it mixes the two. The dots are spread up and down only so that they can be seen."
      : "Each dot is a document, placed by its mix of the topics at the corners. At a corner it is about that topic alone; on a side it mixes two and skips the third; in the middle it uses all three. " +
        (n > 3
          ? `All ${n} topics form a shape called a simplex, and this triangle is one face of it.`
          : "This triangle is called the simplex.");
  fill(byId("simplex-lead"), lead);
  corners = range(Math.min(n, 3));
  if (n > 3) {
    fill(byId("corners"), ["Top", "Left", "Right"].map(cornerPicker));
    followers.push((topic) => {
      corners = [topic, ...report.topics[topic].companions];
      showSimplex();
    });
  }
  drawToWidth(byId("simplex-chart"), showSimplex);
}

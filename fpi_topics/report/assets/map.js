// The map of topics. Places and radii come in a box 1 high and `report.map_width` wide.

// The smallest circle that still holds its number.
const MIN_RADIUS = 9;
// Beyond this many topics a label is one word, not the whole name.
const FULL_NAMES_UP_TO = 24;
const LABEL_LENGTH = 36;

/** Circles in pixels. On a narrow screen the map stands upright. */
function mapCircles(width) {
  const isUpright = width < 600;
  const n = report.topics.length;
  const [padX, padY] = [isUpright ? 24 : 70, 30];
  const height = isUpright ? Math.min(300 + 9 * n, 900) : Math.min(340 + 11 * n, 760);
  const [across, down] = isUpright ? [1, report.map_width] : [report.map_width, 1];
  const scaleY = (height - 2 * padY) / down;
  const scaleX = Math.min((width - 2 * padX) / across, 1.5 * scaleY);
  const circles = report.topics.map(({ place: [x, y, radius] }) => ({
    x: width / 2 + ((isUpright ? y : x) - across / 2) * scaleX,
    y: padY + (isUpright ? x : y) * scaleY,
    r: Math.max(radius * Math.min(scaleX, scaleY), MIN_RADIUS),
  }));
  return { height, circles };
}

/** Labels beside their circles, for as many topics as there is room for, the largest first. */
function mapLabels(circles, width) {
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `12px ${getComputedStyle(document.body).fontFamily}`;
  const taken = circles.map(({ x, y, r }) => ({ x, y, dx: 0.85 * r, dy: 0.85 * r }));
  const isFree = (box) =>
    box.x > box.dx &&
    box.x + box.dx < width &&
    taken.every(
      ({ x, y, dx, dy }) => Math.abs(x - box.x) >= dx + box.dx || Math.abs(y - box.y) >= dy + box.dy,
    );
  return circles.map(({ x, y, r }, topic) => {
    const { name, is_named } = report.topics[topic];
    const whole =
      [...name].length > LABEL_LENGTH ? `${[...name].slice(0, LABEL_LENGTH - 1).join("")}…` : name;
    const longer = circles.length <= FULL_NAMES_UP_TO ? [whole, wordList(topic, 2)] : [];
    for (const text of is_named ? [whole] : [...longer, wordList(topic, 1)]) {
      const dx = ruler.measureText(text).width / 2 + 2;
      const inward = Math.max(dx + 2, Math.min(x, width - dx - 2));
      const places = [
        [inward, y + r + 9],
        [inward, y - r - 9],
        [x + r + dx + 2, y],
        [x - r - dx - 2, y],
      ];
      const box = places.map(([x, y]) => ({ x, y, dx, dy: 7 })).find(isFree);
      if (!box) continue;
      taken.push(box);
      return svg("text", { class: "label", x: box.x, y: box.y + 4, "text-anchor": "middle" }, text);
    }
    return null;
  });
}

function showMap() {
  const width = byId("map-chart").clientWidth;
  const { height, circles } = mapCircles(width);
  const marking = (className, ...topics) => ({
    class: topics.includes(selected) ? `${className} selected` : className,
    "data-topic": topics.join(" "),
  });
  const edges = report.links.map(([a, b]) =>
    svg("line", {
      ...marking("edge", a, b),
      x1: circles[a].x,
      y1: circles[a].y,
      x2: circles[b].x,
      y2: circles[b].y,
    }),
  );
  const nodes = circles.map(({ x, y, r }, topic) =>
    svg(
      "g",
      {
        ...marking("node", topic),
        ...tooltipOf(() => [
          topicLabel(topic),
          `${percent(report.topics[topic].share)} share`,
          isolated(wordList(topic, 8)),
        ]),
        "--topic": colorOf(topic),
        role: "button",
        tabindex: 0,
        "aria-label": topicLabel(topic),
        onclick: () => openTopic(topic),
        onkeydown: (event) => {
          if (event.key !== "Enter" && event.key !== " ") return;
          event.preventDefault();
          openTopic(topic);
        },
      },
      svg("circle", { cx: x, cy: y, r }),
      svg("text", { x, y: y + 4, "text-anchor": "middle" }, String(topic)),
    ),
  );
  const frame = chartFrame(width, height, "group", "Map of the topics");
  fill(byId("map-chart"), svg("svg", frame, edges, nodes, mapLabels(circles, width)));
}

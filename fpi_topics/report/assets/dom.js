// Building the page. Whatever comes from the documents enters as a text node, never as markup.

const byId = (id) => document.getElementById(id);
const range = (n) => Array.from({ length: n }, (_, index) => index);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const largest = (values) => values.reduce((best, value) => Math.max(best, value ?? 0), 0);
const count = (n) => n.toLocaleString("en-US");
const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;
const percent = (share, digits = 1) => `${(100 * share).toFixed(digits)}%`;

/** Replace an element's children. Arrays are flattened, and null and false are skipped. */
function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

/** Attributes named `onclick` and the like are listeners, and those named `--x` are CSS variables. */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name.startsWith("--")) element.style.setProperty(name, value);
    else element.setAttribute(name, value);
  }
  return fill(element, children);
}

function html(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function button(className, onclick, ...children) {
  return html("button", { type: "button", class: className, onclick }, children);
}

function bar(fraction, className = "") {
  return html("span", { class: `bar ${className}`, "--size": percent(fraction) });
}

/** A share in figures, beside a bar on a scale that ends at `top`. */
function measure(share, top) {
  return html(
    "div",
    { class: "measure" },
    html("span", { class: "number" }, percent(share)),
    bar(share / top),
  );
}

function showTooltip({ clientX, clientY }, ...lines) {
  const tooltip = fill(
    byId("tooltip"),
    lines.map((line) => html("div", {}, line)),
  );
  tooltip.hidden = false;
  const { width, height } = tooltip.getBoundingClientRect();
  const room = document.documentElement.clientWidth - width - 8;
  tooltip.style.left = `${Math.max(8, Math.min(clientX + 12, room))}px`;
  tooltip.style.top = `${clientY - height - 12 < 0 ? clientY + 20 : clientY - height - 12}px`;
}

function hideTooltip() {
  byId("tooltip").hidden = true;
}

/** The listeners that give an element a tooltip of `lines()`. */
function tooltipOf(lines) {
  return { onpointermove: (event) => showTooltip(event, ...lines()), onpointerleave: hideTooltip };
}

/** Call `draw` now and whenever the element's width changes, so that charts keep their type size. */
function drawToWidth(element, draw) {
  let width = element.clientWidth;
  draw();
  new ResizeObserver(() => {
    if (!element.clientWidth || element.clientWidth === width) return;
    width = element.clientWidth;
    requestAnimationFrame(draw);
  }).observe(element);
}

/** A button that gives way to `reveal()`, which returns the element to take the focus. */
function moreButton(text, reveal) {
  const more = button(
    "more",
    () => {
      reveal().focus({ preventScroll: true });
      more.remove();
    },
    text,
  );
  return more;
}

function chartFrame(width, height, role, label) {
  return { class: "chart", width, height, viewBox: `0 0 ${width} ${height}`, role, "aria-label": label };
}

/** A key listener that calls `move` with -1 for the left arrow and 1 for the right. */
function onArrows(move) {
  return (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step || event.altKey || event.metaKey) return;
    event.preventDefault();
    move(step);
  };
}

// Elements are built from text, never from markup, so that a user's words stay words.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

export const element = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const paragraphs = (texts, kind) => (texts ?? []).map((text) => element("p", { class: kind }, text));

export const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 9 });

export function table({ title, header, rows, note }) {
  const heading = (text, scope) => element(text ? "th" : "td", { scope: Boolean(text) && scope }, text);
  const line = ([first, ...cells]) => element("tr", {}, heading(first, "row"), cells.map((cell) => element("td", {}, cell)));
  const whole = element("table", {}, element("caption", {}, title),
    element("tr", {}, header.map((text) => heading(text, "col"))), rows.map(line));
  return [element("div", { class: "scroll", tabindex: 0 }, whole), ...paragraphs([note], "help")];
}

// A note or an error, with a button for each thing that would mend it.
export function message({ text, fixes = [] }, applyFix) {
  const buttons = fixes.map((fix) => element("button", { type: "button", onclick: () => applyFix(fix) }, fix.words));
  return element("div", {}, text, buttons.length > 0 && element("div", { class: "actions" }, buttons));
}

function ticks(low, high, count) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const first = Math.ceil(low / step), last = Math.floor(high / step);
  return Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step);
}

const scale = (low, high, from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);
const label = (x, y, anchor, text) => shape("text", { x, y, "text-anchor": anchor }, text);

export function curve({ label: title, target, n, points, is_chance: isChance }, width) {
  const shown = (value) => (isChance ? `${number(100 * value)}%` : number(value));
  const [left, right, top, bottom] = [44, width - 14, 26, 160];
  const sizes = [n, ...points.map((point) => point[0])], values = [target, ...points.map((point) => point[1])];
  const [fewest, most] = [Math.min(...sizes), Math.max(...sizes)];
  const [low, high] = [Math.min(...values) - 0.005, Math.max(...values) + 0.005];
  const x = scale(fewest, most, left, right), y = scale(low, high, bottom, top);
  const across = (value, kind) => shape("line", { x1: left, x2: right, y1: y(value), y2: y(value), class: kind });
  const late = x(n) > width / 2;
  return shape("svg", { width, height: 198, role: "img", "aria-label": `${title}, against the number of patients` },
    label(0, 12, "start", title),
    ticks(low, high, 5).flatMap((value) => [across(value, "grid"), label(left - 6, y(value) + 4, "end", shown(value))]),
    ticks(fewest, most, Math.max(width / 100, 3)).filter((size) => x(size) < right - 12)
      .map((size) => label(x(size), bottom + 16, "middle", number(size))),
    label((left + right) / 2, bottom + 34, "middle", "Number of patients"),
    across(target, "target"),
    label(right, y(target) + (points.at(-1)[1] > target ? 14 : -5), "end", `your aim: ${shown(target)}`),
    shape("polyline", { class: "line", points: points.map(([size, value]) => `${x(size)},${y(value)}`).join(" ") }),
    shape("line", { x1: x(n), x2: x(n), y1: top, y2: bottom, class: "mark" }),
    label(x(n) + (late ? -5 : 5), bottom - 6, late ? "end" : "start", `${number(n)} patients`));
}

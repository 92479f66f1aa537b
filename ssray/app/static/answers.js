// The answer in hand, those still to come, and the list of them all.

import { assumptions, comparison } from "./comparison.js?TOKEN";
import { byId, element, number, paragraphs, table } from "./drawing.js?TOKEN";
import { call, layout } from "./server.js?TOKEN";

const STATES = { waiting: "Waiting to start", running: "Simulating your study…", stopping: "Stopping…", cancelled: "Cancelled", failed: "No answer" };
const cards = new Map(), ticked = new Map();
let answers = [], selected = null, listed = null, polling = null, edit = null;

const isOpen = (answer) => ["waiting", "running"].includes(answer.state);
const isTicked = (answer) => answer.state === "done" && (ticked.get(answer.place) ?? !answer.earlier);
const sentence = (answer) => answer.in_words?.answer ?? STATES[answer.stopping ? "stopping" : answer.state];
const button = (words, onclick, kind = false) => element("button", { type: "button", class: kind, onclick }, words);
const editButton = (answer) => button("Edit this one", () => edit(answer));

function copier(what, text) {
  const label = `Copy the ${what}`;
  return button(label, async ({ target }) => {
    target.textContent = await navigator.clipboard.writeText(text).then(() => "Copied", () => "Select it and press Ctrl-C");
    setTimeout(() => (target.textContent = label), 2000);
  });
}

const NOISE_ONLY = ". That interval is the simulation’s own noise. Wrong assumptions move the answer far more.";

function whatIf(answer) {
  const box = element("div", { class: "what-if" });
  call("GET", `answers/${answer.place}/what_if`).then((grids) =>
    box.append(...(grids.error ? paragraphs([grids.error], "error") : grids.flatMap(table))));
  return box;
}

function finished(answer) {
  const link = (text, more = "") =>
    element("a", { class: "button", href: `answers/${answer.place}/report.html?TOKEN${more}`, target: !more && "_blank" }, text);
  const fold = (title, ...children) => element("details", {}, element("summary", {}, title), children.flat());
  return [
    ...paragraphs(answer.cautions, "warn"),
    ...paragraphs(answer.in_words.meaning, "meaning"),
    element("p", { class: "help exact" }, answer.headline, answer.headline.includes("95% interval") ? NOISE_ONLY : ""),
    whatIf(answer),
    element("div", { class: "actions" },
      answer.paragraph && copier("paragraph", answer.paragraph), link("Open the report"), link("Download it", "&download"), editButton(answer)),
    answer.paragraph && fold("The paragraph for a protocol", paragraphs([answer.paragraph], "paragraph")),
    answer.remarks.length > 0 && fold(`Notes (${answer.remarks.length})`, paragraphs(answer.remarks, "warn")),
    fold("To repeat it",
      answer.command && [element("pre", { class: "command" }, answer.command), copier("command", answer.command)],
      element("pre", { class: "python" }, answer.python), copier("Python call", answer.python),
      paragraphs([`Saved in ${answer.folder}`], "help")),
  ].filter(Boolean);
}

function body(answer) {
  if (answer.state === "done") return finished(answer);
  if (isOpen(answer)) return [button("Cancel", () => call("DELETE", `answers/${answer.place}`).then(poll))];
  return [...paragraphs(answer.told && [answer.told.text], "error"), editButton(answer)];
}

function progress({ doing, replicates, estimate, interval, seconds_left: left }) {
  if (!doing || !replicates) return "Getting ready. The first run of a method takes longer.";
  const time = left > 90 ? `${Math.round(left / 60)} min` : `${Math.ceil(left)} s`;
  const sofar = interval ? ` So far the answer is about ${number(estimate)}, between ${interval.map(number).join(" and ")}.` : "";
  const shorter = left > 120 ? " For a quicker answer, cancel and ask for less precision, or fewer studies, under “Tuning the simulation”." : "";
  return `${number(replicates)} studies simulated${left ? `, about ${time} left` : ""}.${sofar}${shorter}`;
}

function newCard(answer) {
  const stated = [...assumptions(answer)].filter(([, row]) => row.stated).map(([label, row]) => `${label}: ${row.words}`);
  const card = {
    headline: element("p", { class: "headline", role: "status", tabindex: -1 }),
    progress: element("p", { class: "help progress" }),
    body: element("div"),
  };
  card.whole = element("article", {},
    element("h3", {}, `Answer ${answer.place + 1}. ${layout.questions[answer.question]}`),
    element("p", { class: "help" }, stated.join(" · ")), card.headline, card.progress, card.body);
  cards.set(answer.place, card);
  byId("answers").prepend(card.whole);
  return card;
}

function showCard(answer) {
  if (!isOpen(answer) && answer.place !== selected) {
    cards.get(answer.place)?.whole.remove();
    cards.delete(answer.place);
    return;
  }
  const card = cards.get(answer.place) ?? newCard(answer), phase = isOpen(answer) ? "open" : answer.state;
  card.whole.dataset.state = answer.state;
  card.progress.textContent = answer.state === "running" ? progress(answer.progress) : "";
  if (card.headline.textContent !== sentence(answer)) card.headline.textContent = sentence(answer);
  if (card.phase === phase) return;
  card.phase = phase;
  if (card.body.contains(document.activeElement)) card.headline.focus();
  card.body.replaceChildren(...body(answer));
}

function showComparison() {
  const chosen = answers.filter(isTicked);
  byId("compared").hidden = chosen.length < 2;
  byId("comparison").replaceChildren(...(chosen.length < 2 ? [] : comparison(chosen, editButton)));
  const wide = byId("comparison").querySelector(".scroll");
  if (wide) wide.scrollLeft = wide.scrollWidth; // the newest answer is the last
}

function item(answer) {
  function onchange({ target }) {
    ticked.set(answer.place, target.checked);
    showComparison();
  }
  const tick = element("input", { type: "checkbox", checked: isTicked(answer), disabled: answer.state !== "done", onchange });
  const when = answer.earlier && element("span", { class: "tag" }, answer.date);
  return element("li", {},
    element("label", {}, tick, element("span", {}, `${answer.place + 1}. ${sentence(answer)} `, when)),
    button("Show", () => select(answer.place), "quiet"));
}

function show() {
  answers.forEach(showCard);
  byId("answered").hidden = !cards.size;
  const states = String(answers.map((answer) => answer.state));
  if (states === listed) return;
  listed = states;
  byId("listed").hidden = answers.length < 2 && !answers[0]?.earlier;
  byId("list").replaceChildren(...answers.map(item).reverse());
  showComparison();
}

async function poll() {
  const found = await call("GET", "answers");
  clearTimeout(polling);
  if (found.error) return;
  answers = found.map((answer, place) => ({ ...answer, place }));
  selected ??= answers.findLast((answer) => !answer.earlier)?.place;
  show();
  if (answers.some(isOpen)) polling = setTimeout(poll, 250);
}

export async function select(place) {
  selected = place;
  await poll();
  cards.get(place)?.whole.scrollIntoView({ block: "nearest" });
}

export function followAnswers(onEdit) {
  edit = onEdit;
  poll();
}

// A card for each question that was asked, the latest first.

import { byId, element, narrowing, number, paragraphs } from "./drawing.js?TOKEN";

const cards = [];
const STATES = { waiting: "Waiting to start", running: "Simulating", cancelled: "Cancelled", failed: "No answer" };

function copier(what, text) {
  const label = `Copy the ${what}`;
  async function copy({ target }) {
    target.textContent = await navigator.clipboard.writeText(text).then(() => "Copied", () => "Select it and press Ctrl-C");
    setTimeout(() => (target.textContent = label), 2000);
  }
  return element("button", { type: "button", onclick: copy }, label);
}

// What was typed. Whatever differs from the question before is marked.
function inputs(answer, before, fields) {
  return Object.entries(answer.typed).flatMap(([key, value], place) => {
    const text = `${fields.label(key)}: ${[value].flat().join(", ")}`;
    const changed = before && String(before.typed[key]) !== String(value);
    return [place ? " · " : "", changed ? element("mark", {}, text) : text];
  });
}

function finished(answer, place) {
  const link = (name, text, more = "") =>
    element("a", { class: "button", href: `answers/${place}/${name}?TOKEN${more}`, target: !more && "_blank" }, text);
  const fold = (title, ...children) => element("details", {}, element("summary", {}, title), children.flat());
  return [
    ...paragraphs(answer.beside, "warn"),
    element("div", { class: "actions" },
      answer.paragraph && copier("paragraph", answer.paragraph),
      link("report.html", "Open the report"),
      link("report.html", "Download it", "&download")),
    answer.paragraph && fold("The paragraph for a protocol", paragraphs([answer.paragraph], "paragraph")),
    answer.notes.length > 0 && fold(`Notes (${answer.notes.length})`, paragraphs(answer.notes, "warn")),
    fold("To repeat it",
      element("pre", { class: "command" }, answer.command), copier("command", answer.command),
      element("pre", { class: "python" }, answer.python), copier("Python call", answer.python),
      paragraphs([`Saved in ${answer.folder}`], "help")),
  ].filter(Boolean);
}

function progress({ doing, replicates, seconds_left: left }) {
  if (!doing) return "Getting ready. The first run of a method compiles it.";
  const time = left > 90 ? `${Math.round(left / 60)} min` : `${Math.ceil(left)} s`;
  return `${doing}, ${number(replicates)} simulated studies${left ? `, about ${time} left` : ""}`;
}

function newCard(title, typed) {
  const card = {
    headline: element("p", { class: "headline", role: "status", tabindex: -1 }),
    progress: element("p", { class: "help progress" }),
    trail: element("div", { class: "trail" }),
    body: element("div"),
  };
  card.whole = element("article", {}, element("p", { class: "help" }, `${title} `, typed), card.headline, card.progress, card.trail, card.body);
  byId("answers").prepend(card.whole);
  return card;
}

export function showAnswers(answers, questions, fields, cancel) {
  byId("no-answers").hidden = answers.length > 0;
  answers.forEach((answer, place) => {
    const card = (cards[place] ??= newCard(`${place + 1}. ${questions[answer.question]}`, inputs(answer, answers[place - 1], fields)));
    const open = ["waiting", "running"].includes(answer.state);
    card.progress.textContent = answer.state === "running" ? progress(answer.progress) : "";
    const drawn = place === answers.length - 1 || open ? answer.trail : [];
    if (card.rounds !== drawn.length) card.trail.replaceChildren(drawn.length ? narrowing(drawn, card.trail.clientWidth) : "");
    card.rounds = drawn.length;
    if (card.state === answer.state) return;
    card.whole.dataset.state = card.state = answer.state;
    card.headline.textContent = answer.headline ?? STATES[answer.state];
    if (open && card.body.firstChild) return;
    if (card.body.contains(document.activeElement)) card.headline.focus();
    const button = element("button", { type: "button", onclick: () => cancel(place) }, "Cancel");
    const problem = paragraphs([answer.error].filter(Boolean), "error");
    card.body.replaceChildren(...(open ? [button] : answer.state === "done" ? finished(answer, place) : problem));
  });
  return answers.some((answer) => ["waiting", "running"].includes(answer.state));
}

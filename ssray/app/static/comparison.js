// Answers side by side: what each found, and then what each assumed.

import { element } from "./drawing.js?TOKEN";
import { layout } from "./server.js?TOKEN";
import { resolve } from "./state.js?TOKEN";

// By label: its words, and whether it was stated or is only a default.
export function assumptions({ question, entries, file_name: file, others }) {
  const { shown, values } = resolve({ question, entries, file });
  const rows = new Map(file ? [["File", { words: file, stated: true }]] : []);
  for (const { ask, value } of shown.values()) {
    const words = ask.options.find((option) => option.value === value)?.words ?? [value].flat().join(", ");
    if (ask.key) rows.set(ask.short, { words: words || ask.default, stated: ask.key in values });
  }
  for (const [key, words] of Object.entries(others)) rows.set(key, { words, stated: true });
  return rows;
}

function row(label, cells, kind) {
  const marked = (words) => (kind === "assumed" && words !== cells[0] ? element("mark", {}, words ?? "–") : words ?? "–");
  return element("tr", { class: kind },
    element("th", { scope: "row" }, label), cells.map((words) => element("td", {}, marked(words))));
}

export function comparison(answers, editButton) {
  const assumed = answers.map(assumptions), distinct = (labels) => [...new Set(labels)];
  const found = distinct(answers.flatMap((answer) => Object.keys(answer.figures)));
  const stated = distinct(assumed.flatMap((rows) => [...rows.keys()].filter((label) => rows.get(label).stated)));
  const questions = answers.map((answer) => layout.questions[answer.question]);
  const table = element("table", {},
    element("thead", {}, element("tr", {}, element("td"),
      answers.map((answer) => element("th", { scope: "col" }, `Answer ${answer.place + 1}`)))),
    element("tbody", {},
      distinct(questions).length > 1 && row("Question", questions, "asked"),
      found.map((label) => row(label, answers.map((answer) => answer.figures[label]), "found")),
      stated.map((label) => row(label, assumed.map((rows) => rows.get(label)?.words || undefined), "assumed")),
      element("tr", {}, element("td"), answers.map((answer) => element("td", {}, editButton(answer))))));
  return [
    element("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": "The answers, side by side" }, table),
    element("p", { class: "help" }, "Assumptions that differ from the first column are marked. With many answers, scroll sideways, or untick some below."),
  ];
}

// What has been entered, which outlives a reload, and which fields it makes relevant.

import { layout } from "./server.js?TOKEN";

const STORE = "ssray";
export const blank = () => ({ question: Object.keys(layout.questions)[0], entries: {}, file: null });
export const state = { ...blank(), ...JSON.parse(sessionStorage.getItem(STORE)) };
export const save = () => sessionStorage.setItem(STORE, JSON.stringify(state));

const holds = (when, context) => Object.entries(when).every(([name, values]) => values.includes(context[name]));

// The fields that belong to a question, by name, and the values to send. No other is shown or sent.
export function resolve({ question, entries, file }) {
  const outcome = entries["scenario.outcome"] ?? "binary";
  const takesFile = layout.about_questions[question].file_outcomes.includes(outcome);
  const context = { question, file: file && takesFile ? "yes" : "no" }, shown = new Map(), values = {};
  for (const ask of layout.asks) {
    if (!holds(ask.when, context)) continue;
    const options = ask.options.filter((option) => holds(option.when, context)).map((option) => option.value);
    let value = entries[ask.name] ?? ask.initial;
    if (options.length) {
      if (!options.includes(value)) value = options.includes(ask.default) ? ask.default : options[0];
      context[ask.name] = value;
      if (!ask.key && options.length === 1) continue; // there is nothing to choose
    }
    shown.set(ask.name, { ask, value, options });
    const stated = options.length ? value !== ask.default : Array.isArray(value) || value.trim();
    if (ask.key && stated) values[ask.key] = value;
  }
  return { shown, values, takesFile, usesFile: context.file === "yes" };
}

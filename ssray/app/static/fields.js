// The form's fields. Their words, their order and their errors all come from the server.

import { byId, element, message } from "./drawing.js?TOKEN";
import { layout } from "./server.js?TOKEN";
import { resolve, state } from "./state.js?TOKEN";

const boxes = new Map(), sections = new Map();
const option = (value, words = value) => element("option", { value }, words);
const isSheet = (ask) => ask.key === "data.sheet";

export const radio = (name, value, words) =>
  element("label", {}, element("input", { type: "radio", name, value }), element("span", {}, words));

function box(ask) {
  const { name } = ask, shared = { id: name, "aria-describedby": `${name}-read ${name}-help ${name}-error` };
  const below = [
    element("p", { id: `${name}-read`, class: "read" }),
    element("p", { id: `${name}-help`, class: "help" }, ask.help),
    element("div", { id: `${name}-error`, class: "error", role: "alert" }),
  ];
  if (ask.buttons) {
    const buttons = ask.options.map(({ value, words }) => radio(name, value, words));
    return element("fieldset", { ...shared, class: "field" },
      element("legend", {}, ask.label), element("div", { class: "buttons" }, buttons), below);
  }
  const control = ask.options.length || ask.column || isSheet(ask)
    ? element("select", { ...shared, name })
    : element("input", { ...shared, name, type: "text", autocomplete: "off" });
  return element("div", { class: "field" }, element("label", { for: name }, ask.label), control, below);
}

export function buildFields() {
  for (const [name, { title, folded }] of Object.entries(layout.sections)) {
    if (name === "columns") continue;
    const section = folded
      ? element("details", {}, element("summary", {}, title, " ", element("span", { class: "tag" })))
      : element("div", { class: "section" }, element("h2", {}, title));
    byId(folded ? "folds" : "sections").append(section);
    sections.set(name, section);
  }
  sections.get("file").append(byId("file-chooser").content);
  for (const ask of layout.asks.filter((ask) => ask.section !== "columns")) {
    boxes.set(ask.name, box(ask));
    sections.get(ask.section).append(boxes.get(ask.name));
  }
  boxes.get("data.sheet").after(element("div", { id: "columns" }));
}

// Only when they differ, since a list that is open would close.
function offer(select, options) {
  const values = (nodes) => JSON.stringify([...nodes].map((node) => node.value));
  if (values(select.options) !== values(options)) select.replaceChildren(...options);
}

function placeholder(ask, usesFile) {
  const fromFile = ["scenario.prevalence", "scenario.dropout", "scenario.competing", "scenario.categories", "scenario.effects"].includes(ask.key);
  if (usesFile && (fromFile || (ask.key === "n" && state.question === "predictors"))) return "from your file";
  return ask.default;
}

function fill({ ask, value, options }, contents, usesFile) {
  const control = byId(ask.name);
  if (ask.buttons) {
    for (const button of control.querySelectorAll("input")) {
      button.parentElement.hidden = !options.includes(button.value);
      button.checked = button.value === value;
    }
    return;
  }
  if (options.length) {
    offer(control, ask.options.filter((one) => options.includes(one.value)).map((one) => option(one.value, one.words)));
  } else if (isSheet(ask) || ask.column) {
    const names = isSheet(ask) ? contents.sheets : contents.columns;
    offer(control, [option("", isSheet(ask) ? "Choose one" : "None"), ...names.map((name) => option(name))]);
  } else {
    control.placeholder = placeholder(ask, usesFile);
  }
  if (control.value !== value) control.value = value;
}

export function showFields(contents) {
  const { shown, values, takesFile, usesFile } = resolve(state);
  byId("form").elements.question.value = state.question;
  if (contents.sheets.length < 2 && !values["data.sheet"]) shown.delete("data.sheet");
  for (const [name, box] of boxes) {
    box.hidden = !shown.has(name);
    if (!box.hidden) fill(shown.get(name), contents, usesFile);
  }
  for (const [name, section] of sections) {
    const own = [...shown.values()].filter(({ ask }) => ask.section === name);
    section.hidden = name === "file" ? !takesFile : !own.length;
    const count = own.filter(({ ask }) => ask.key in values).length;
    if (layout.sections[name].folded) section.querySelector(".tag").textContent = count ? `${count} set` : "";
  }
  byId("optional").hidden = [...sections].every(([name, section]) => section.hidden || !layout.sections[name].folded);
  const about = layout.about_questions[state.question];
  byId("file-gives").textContent = about.file_gives;
  byId("file-optional").hidden = about.needs_file;
}

export const askFor = (key) => [...resolve(state).shown.values()].find(({ ask }) => ask.key && ask.key === key)?.ask;

export function showAsRead(asRead = {}) {
  for (const { name, key } of layout.asks) if (boxes.has(name)) byId(`${name}-read`).textContent = asRead[key] ?? "";
}

// Beside its field, under the table of columns, or else above the button.
export function showError(found, applyFix, focus = false) {
  document.querySelectorAll("#form div.error, #form-error").forEach((node) => node.replaceChildren());
  document.querySelectorAll("[aria-invalid]").forEach((node) => node.removeAttribute("aria-invalid"));
  if (!found?.error) return;
  const ask = askFor(found.field), box = boxes.get(ask?.name), isRole = ask?.section === "columns";
  const needed = isRole ? ask.help : "Please fill this in.";
  const told = found.unfilled && ask ? { text: needed } : found.told ?? { text: found.error };
  const inSight = box && !box.hidden;
  const place = inSight ? byId(`${ask.name}-error`) : (isRole && byId("columns-error")) || byId("form-error");
  place.replaceChildren(message(told, applyFix));
  if (inSight) {
    byId(ask.name).setAttribute("aria-invalid", true);
    box.closest("details")?.setAttribute("open", "");
  }
  if (focus && inSight) byId(ask.name).focus();
  else if (focus) place.scrollIntoView({ block: "center" });
}

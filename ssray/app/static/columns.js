// The table of a file's columns. Each has a role, which is kept as the data keys that it stands for.

import { byId, element, message } from "./drawing.js?TOKEN";
import { layout } from "./server.js?TOKEN";
import { resolve, state } from "./state.js?TOKEN";

const [PREDICTOR, CATEGORIES, UNUSED] = ["data.predictors", "data.categorical", "data.exclude"];
const everyRole = layout.asks.filter((ask) => ask.section === "columns");
let drawn = null, leftOut = {};

const rolesOffered = () => everyRole.filter((ask) => resolve(state).shown.has(ask.name));
// Beside an existing model, no column is a predictor until it is marked as one.
const startsEmpty = (roles) => roles.some((ask) => ask.key === "data.risk");
const listed = (key) => state.entries[key] ?? [];

function roleOf(column, roles) {
  const single = roles.find((ask) => ask.column && state.entries[ask.key] === column);
  if (single) return single.key;
  const chosen = state.entries[PREDICTOR]?.includes(column) ?? !(startsEmpty(roles) || Object.hasOwn(leftOut, column));
  if (!roles.some((ask) => ask.key === PREDICTOR) || !chosen || listed(UNUSED).includes(column)) return UNUSED;
  return listed(CATEGORIES).includes(column) ? CATEGORIES : PREDICTOR;
}

function giveRole(column, role, columns) {
  const { entries } = state, roles = rolesOffered(), predicts = (key) => [PREDICTOR, CATEGORIES].includes(key);
  // A column that ssray left out is used only if the predictors are named.
  if ((role === PREDICTOR && Object.hasOwn(leftOut, column)) || (predicts(role) && startsEmpty(roles))) {
    entries[PREDICTOR] ??= columns.filter((other) => predicts(roleOf(other, roles)));
  }
  const [single, lists] = [roles.filter((ask) => ask.column), roles.filter((ask) => !ask.column)];
  for (const { key } of single) if (entries[key] === column) delete entries[key];
  for (const { key } of lists) if (entries[key]) entries[key] = entries[key].filter((other) => other !== column);
  if (single.some((ask) => ask.key === role)) {
    if (role === "data.outcome") for (const key of ["data.event", "data.competing", "data.order"]) delete entries[key];
    entries[role] = column;
  } else if (lists.length) {
    if (predicts(role)) entries[PREDICTOR]?.push(column);
    if (role === CATEGORIES || (role === UNUSED && !entries[PREDICTOR] && !startsEmpty(roles))) entries[role] = [...listed(role), column];
  }
  for (const key of [CATEGORIES, UNUSED]) if (!listed(key).length) delete entries[key];
}

function useAll(all) {
  delete state.entries[UNUSED];
  if (all) return delete state.entries[PREDICTOR];
  delete state.entries[CATEGORIES];
  state.entries[PREDICTOR] = [];
}

function build(columns, roles, changed) {
  const options = [...roles.filter((ask) => ask.key !== UNUSED), everyRole.find((ask) => ask.key === UNUSED)];
  function row(column) {
    const oninput = ({ target }) => giveRole(column, target.value, columns);
    const select = element("select", { "aria-label": `Role of ${column}`, oninput },
      options.map((ask) => element("option", { value: ask.key }, ask.label)));
    return element("tr", {},
      element("th", { scope: "row" }, column, element("span", { class: "help" })), element("td", {}, select));
  }
  const all = (words, use) =>
    element("button", { type: "button", class: "quiet", onclick: () => (useAll(use), changed()) }, words);
  byId("columns").replaceChildren(
    element("table", {},
      element("thead", {}, element("tr", {}, ["Column", "Role"].map((text) => element("th", { scope: "col" }, text)))),
      element("tbody", {}, columns.map(row))),
    !startsEmpty(roles)
      ? element("div", { class: "actions" }, all("Use every column", true), all("Start with no predictors", false)) : "",
    element("div", { id: "columns-error", class: "error", role: "alert" }),
    element("div", { id: "columns-read" }));
}

export function showColumns(columns, changed) {
  const roles = rolesOffered(), wanted = JSON.stringify([columns, roles.map((ask) => ask.key)]);
  if (!columns.length) byId("columns").replaceChildren();
  else if (wanted !== drawn) build(columns, roles, changed);
  drawn = wanted;
  byId("columns").querySelectorAll("select").forEach((select, place) => {
    select.value = roleOf(columns[place], roles);
    select.closest("tr").dataset.role = select.value;
  });
}

// Beside each column its values, and beneath them all the notes.
export function showHowRead(columns, read, applyFix) {
  leftOut = read?.left_out ?? {};
  const used = new Map(Object.entries(read?.used ?? {}));
  byId("columns").querySelectorAll("th .help").forEach((cell, place) => {
    const column = columns[place];
    cell.textContent = used.get(column) ?? (Object.hasOwn(leftOut, column) ? `It ${leftOut[column]}.` : "");
  });
  const notes = read?.notes.map((note) => element("div", { class: "warn" }, message(note, applyFix))) ?? [];
  byId("columns-read")?.replaceChildren(element("p", { class: "read" }, read?.summary), ...notes);
}

// It joins the form to the first estimate and to the answers.

import { followAnswers, select } from "./answers.js?TOKEN";
import { showColumns, showHowRead } from "./columns.js?TOKEN";
import { byId, curve, paragraphs } from "./drawing.js?TOKEN";
import { askFor, buildFields, radio, showAsRead, showError, showFields } from "./fields.js?TOKEN";
import { contents, isUploading, needsSheet, readContents, showFile, useFile } from "./file.js?TOKEN";
import { call, layout } from "./server.js?TOKEN";
import { blank, resolve, save, state } from "./state.js?TOKEN";

const NO_SHEET = { error: "No sheet is chosen.", field: "data.sheet", unfilled: true };
const form = byId("form");
let estimate = {}, sent = null, refused = null, busy = false;

function asked() {
  const { values, usesFile } = resolve(state);
  return JSON.stringify({ question: state.question, values, file: usesFile ? state.file.handle : undefined });
}

function showForm() {
  save();
  showFields(contents());
  showColumns(contents().columns, follow);
  showFile(busy);
}

function applyFix({ key, value }) {
  state.entries[key] = value;
  // A column has one role.
  for (const list of ["data.predictors", "data.categorical"].filter((list) => state.entries[list])) {
    if (["data.id", "data.exclude"].includes(key)) state.entries[list] = state.entries[list].filter((name) => ![value].flat().includes(name));
  }
  follow();
}

function drawCurve() {
  const width = Math.min(byId("curve").clientWidth, 620);
  byId("curve").replaceChildren(estimate.curve ? curve(estimate.curve, width) : "");
}

function nextStep({ unfilled, field }) {
  const ask = unfilled && askFor(field);
  return ask ? `Next: ${ask.section === "columns" ? ask.help : ask.label}` : "Correct the input to see an estimate.";
}

function showEstimate(found) {
  estimate = found;
  showHowRead(contents().columns, found.file, applyFix);
  if (sent !== refused) refused = null;
  // A field that is merely still empty is not yet a mistake.
  if (!refused) showError(found.unfilled && askFor(found.field) ? null : found, applyFix);
  showAsRead(found.as_read);
  byId("formulas").classList.toggle("waiting", Boolean(found.error));
  byId("approximate").textContent = found.in_words?.answer ?? found.headline ?? nextStep(found);
  byId("meaning").replaceChildren(
    ...paragraphs(found.in_words?.meaning ?? found.details, "meaning"), ...paragraphs(found.remarks, "warn"));
  byId("working").hidden = !found.in_words || state.question === "validation" || !found.details.length;
  byId("details").replaceChildren(...paragraphs(found.details, "help"));
  drawCurve();
}

// One request at a time, and only the latest is shown.
async function follow() {
  const already = busy;
  busy = true;
  showForm();
  if (already) return;
  byId("formulas").ariaBusy = "true";
  do {
    await readContents();
    showForm();
    sent = asked();
    const found = needsSheet() ? NO_SHEET : await call("POST", "formulas", sent);
    if (sent === asked()) showEstimate(found);
  } while (sent !== asked());
  busy = false;
  byId("formulas").ariaBusy = null;
  showForm();
}

async function submit(event) {
  event.preventDefault();
  if (form.ariaBusy || isUploading()) return;
  form.ariaBusy = "true";
  const question = asked(), reply = needsSheet() ? NO_SHEET : await call("POST", "answers", question);
  form.ariaBusy = null;
  refused = reply.error && question;
  showError(reply, applyFix, true);
  if (!reply.error) select(reply.number);
}

function edit({ question, entries, file, file_name: name, others }) {
  // A file that is not held is asked for again, and its columns keep their roles.
  const held = name && { name, handle: state.file?.name === name && !file ? state.file.handle : file ?? "gone" };
  Object.assign(state, { question, entries: structuredClone(entries), file: held });
  const lost = Object.entries(others).map(([key, value]) => `${key}=${value}`).join(", ");
  byId("refilled").textContent = lost && `The form cannot hold these settings of that run, so they are left out: ${lost}`;
  follow();
  form.querySelector(":checked").focus();
  form.scrollIntoView();
}

byId("questions").append(...Object.entries(layout.questions).map(([value, words]) => radio("question", value, words)));
buildFields();
form.addEventListener("input", ({ target }) => {
  if (target.type === "file") return;
  if (target.name === "question") state.question = target.value;
  else if (target.name) state.entries[target.name] = target.value;
  follow();
});
form.addEventListener("submit", submit);
byId("file").addEventListener("change", ({ target }) => target.files[0] && useFile(target.files[0]).then(follow));
byId("forget").addEventListener("click", () => useFile(null).then(follow).then(() => byId("file").focus()));
byId("clear").addEventListener("click", async () => {
  await useFile(null);
  Object.assign(state, blank());
  byId("refilled").textContent = "";
  follow();
});
addEventListener("resize", drawCurve);
follow();
followAnswers(edit);

import { showAnswers } from "./answers.js?TOKEN";
import { byId, curve, element, paragraphs, table } from "./drawing.js?TOKEN";
import { Fields } from "./fields.js?TOKEN";

async function call(method, path, body, query = "") {
  let response;
  try {
    response = await fetch(`${path}?TOKEN${query}`, { method, body, keepalive: method === "DELETE" });
  } catch {
    byId("offline").hidden = false;
    return { error: "ssray does not answer." };
  }
  byId("offline").hidden = true;
  const isJson = response.headers.get("content-type")?.includes("json");
  return isJson ? response.json() : { error: await response.text() };
}

const { questions, fields: declared, largest_file: largestFile } = await call("GET", "form");
const fields = new Fields(declared), form = byId("form");
let file = null, shown = {}, sent = null, refused = null, busy = false, polling = null;

function asked() {
  const question = form.elements.question.value;
  return JSON.stringify({ question, values: fields.values(question, Boolean(file)), file: file?.handle });
}

function drawCurve() {
  const width = Math.min(byId("curve").clientWidth, 620);
  byId("curve").replaceChildren(shown.curve ? curve(shown.curve, width) : "");
}

function showFormulas(found) {
  // A field that is merely still empty is not yet a mistake.
  const unfilled = found.field && !(found.field in JSON.parse(sent).values) && / (is|are) missing/.test(found.error);
  if (sent !== refused) refused = null;
  if (!refused) fields.showError(unfilled ? {} : found);
  const waiting = unfilled ? `Next, fill in: ${fields.label(found.field)}.` : "Correct the input to see it.";
  byId("formulas").classList.toggle("waiting", Boolean(found.error));
  byId("approximate").textContent = found.headline ?? waiting;
  byId("details").replaceChildren(...paragraphs(found.details, "help"), ...paragraphs(found.notes, "warn"));
  byId("read").hidden = !found.columns;
  if (found.columns) byId("read").lastChild.replaceChildren(...table(found.columns), ...paragraphs(found.data_notes, "warn"));
  shown = found;
  drawCurve();
}

// One request at a time, and only the latest is shown.
async function follow() {
  asked();
  if (busy) return;
  busy = true;
  while (sent !== asked()) {
    const found = await call("POST", "formulas", (sent = asked()));
    if (sent === asked()) showFormulas(found);
  }
  busy = false;
}

async function poll() {
  const answers = await call("GET", "answers");
  clearTimeout(polling);
  const cancel = (place) => call("DELETE", `answers/${place}`).then(poll);
  if (!answers.error && showAnswers(answers, questions, fields, cancel)) polling = setTimeout(poll, 250);
}

async function useFile(chosen) {
  if (file) call("DELETE", `file/${file.handle}`);
  let found = {};
  if (chosen?.size > largestFile) found = { error: `It is larger than ${largestFile / 1e6} MB: use the command line.` };
  else if (chosen) found = await call("POST", "file", chosen, `&name=${encodeURIComponent(chosen.name)}`);
  file = found.handle ? found : null;
  if (!file) byId("file").value = "";
  byId("file-error").textContent = found.error ?? "";
  byId("forget").hidden = !file;
  fields.useColumns(file?.columns ?? []);
  follow();
}

byId("questions").append(...Object.entries(questions).map(([value, text], place) =>
  element("label", {}, element("input", { type: "radio", name: "question", value, checked: place === 0 }), " ", text)));
form.addEventListener("input", follow);
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  const question = asked(), refusal = await call("POST", "answers", question);
  form.ariaBusy = null;
  refused = refusal.error && question;
  fields.showError(refusal, true);
  await poll();
  if (!refusal.error) byId("answers").firstChild.scrollIntoView({ block: "nearest" });
});
byId("file").addEventListener("change", ({ target }) => useFile(target.files[0]));
byId("forget").addEventListener("click", () => useFile(null).then(() => byId("file").focus()));
addEventListener("resize", drawCurve);
addEventListener("pagehide", () => file && call("DELETE", `file/${file.handle}`));
follow();
poll();

// Choosing a file, and learning its sheets and columns.

import { byId } from "./drawing.js?TOKEN";
import { call, layout } from "./server.js?TOKEN";
import { resolve, state } from "./state.js?TOKEN";

const NOTHING = { sheets: [], columns: [] };
const READING = ["data.sheet", "data.encoding", "data.header", "data.decimal"];
let known = { request: null }, uploading = null;

function request() {
  const { values, usesFile } = resolve(state);
  const reading = Object.entries(values).filter(([key]) => READING.includes(key));
  return usesFile ? JSON.stringify({ question: "size", values: Object.fromEntries(reading), file: state.file.handle }) : null;
}

export const isUploading = () => uploading !== null;
export const needsSheet = () => contents().sheets.length > 1 && !state.entries["data.sheet"];

export function contents() {
  if (!request()) return NOTHING;
  const found = { ...NOTHING, ...known };
  const undecided = found.sheets.length > 1 && !state.entries["data.sheet"];
  return undecided || known.request !== request() ? { ...found, columns: [] } : found;
}

export function showFile(working = false) {
  const name = uploading ?? state.file?.name, reading = uploading || (request() && (working || known.request !== request()));
  byId("held").hidden = !state.file;
  byId("file-name").textContent = state.file?.name ?? "";
  byId("file-status").textContent = reading ? `Reading ${name}…` : "";
  const lost = known.error && !known.sheets;
  byId("file").hidden = byId("file-help").hidden = Boolean(state.file) && !lost;
}

// Roles belong to a sheet's columns, so those that name another's go with it.
function dropRolesOutside(columns) {
  const { entries } = state;
  for (const { key } of layout.asks.filter((ask) => ask.section === "columns" || ask.column)) {
    const kept = [entries[key] ?? []].flat().filter((column) => columns.includes(column));
    if (!kept.length) delete entries[key];
    else if (Array.isArray(entries[key])) entries[key] = kept;
  }
}

export async function readContents() {
  const wanted = request();
  if (wanted === known.request) return;
  const found = wanted ? await call("POST", "columns", wanted) : {};
  if (wanted !== request()) return readContents();
  known = { ...found, request: wanted };
  if (contents().columns.length) dropRolesOutside(found.columns);
  byId("file-error").textContent = found.told?.text ?? found.error ?? "";
}

export async function useFile(chosen) {
  const before = state.file;
  let found = {};
  if (chosen?.size > layout.largest_file) {
    found = { error: `It is larger than ${layout.largest_file / 1e6} MB: use the command line.` };
  } else if (chosen) {
    uploading = chosen.name;
    showFile();
    found = await call("POST", "file", chosen, `&name=${encodeURIComponent(chosen.name)}`);
    uploading = null;
  }
  if (before) call("DELETE", `file/${before.handle}`);
  state.file = found.handle ? { handle: found.handle, name: found.name } : null;
  if (state.file?.name !== before?.name) {
    for (const name of Object.keys(state.entries)) if (name.startsWith("data.")) delete state.entries[name];
  }
  known = { ...found, request: found.handle ? "" : null };
  byId("file").value = "";
  byId("file-error").textContent = found.error ?? "";
}

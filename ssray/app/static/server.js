// Speaking to ssray.

import { byId } from "./drawing.js?TOKEN";

export async function call(method, path, body, query = "") {
  let response;
  try {
    response = await fetch(`${path}?TOKEN${query}`, { method, body });
  } catch {
    byId("offline").hidden = false;
    return { error: "ssray does not answer." };
  }
  byId("offline").hidden = true;
  const isJson = response.headers.get("content-type")?.includes("json");
  return isJson ? response.json() : { error: await response.text() };
}

export const layout = await call("GET", "form");

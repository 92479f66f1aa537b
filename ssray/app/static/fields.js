// The form. Its fields, their help and their errors all come from the server.

import { byId, element } from "./drawing.js?TOKEN";

const option = (value, text = value) => element("option", { value }, text);

function control(field, columns) {
  const shared = { id: field.key, "aria-describedby": `${field.key}-help ${field.key}-error` };
  if (field.allowed === "columns" && columns.length) {
    const tick = (name) => element("label", {}, element("input", { type: "checkbox", value: name }), " ", name);
    return element("div", { ...shared, class: "ticks", role: "group", "aria-label": field.label }, columns.map(tick));
  }
  if (field.allowed === "a column" && columns.length) {
    return element("select", shared, option("", "none"), columns.map((name) => option(name)));
  }
  const choices = field.type === "flag" ? ["true", "false"] : field.options;
  if (choices.length) {
    const first = choices.includes(field.default) ? [] : [option("", field.default || "not set")];
    return element("select", shared, first, choices.map((name) => option(name === field.default ? "" : name, name)));
  }
  return element("input", { ...shared, type: "text", placeholder: field.default, autocomplete: "off" });
}

function typed(node) {
  if (!node.classList.contains("ticks")) return node.tagName === "SELECT" ? node.value : node.value.trim();
  return [...node.querySelectorAll(":checked")].map((box) => box.value);
}

export class Fields {
  constructor(fields) {
    this.fields = fields;
    this.boxes = new Map();
    fields.forEach((field) => this.place(field, []));
  }

  place(field, columns) {
    const input = control(field, columns), ticks = input.classList.contains("ticks");
    const help = [field.help, ticks && field.default && `with none ticked, ${field.default}`].filter(Boolean).join("; ");
    const box = element("div", { class: ticks || field.key === "data.formula" ? "field wide" : "field" },
      element("label", { for: !ticks && field.key }, field.label),
      input,
      element("p", { id: `${field.key}-help`, class: "help" }, `${help} (${field.key})`),
      element("p", { id: `${field.key}-error`, class: "error", role: "alert" }));
    if (input.tagName === "SELECT") input.value = "";
    const homes = field.key.startsWith("data.") ? ["#data-usual", "#data-more .fields"] : ["#usual", "#more .fields"];
    const earlier = this.boxes.get(field.key);
    if (earlier) earlier.replaceWith(box);
    else document.querySelector(homes[field.usual ? 0 : 1]).append(box);
    this.boxes.set(field.key, box);
  }

  useColumns(columns) {
    this.fields.filter((field) => field.key.startsWith("data.")).forEach((field) => this.place(field, columns));
  }

  // Shows the fields that apply, and gives what was typed into them.
  values(question, hasFile) {
    const chosen = (key) => byId(key).value || this.fields.find((field) => field.key === key).default;
    const values = {};
    for (const field of this.fields) {
      const applies = field.questions.includes(question)
        && field.outcomes.includes(chosen("scenario.outcome"))
        && (field.methods?.includes(chosen("method")) ?? true)
        && (hasFile || !field.key.startsWith("data."));
      this.boxes.get(field.key).hidden = !applies;
      const value = typed(byId(field.key));
      if (applies && value.length) values[field.key] = value;
    }
    byId("data-more").hidden = !hasFile;
    return values;
  }

  // Beside its field, or above the button if it has none.
  showError({ error, field } = {}, focus = false) {
    document.querySelectorAll("#form .error:not(#file-error)").forEach((node) => (node.textContent = ""));
    document.querySelectorAll("[aria-invalid]").forEach((node) => node.removeAttribute("aria-invalid"));
    if (!error) return;
    const box = this.boxes.get(field);
    if (!box || box.hidden) {
      byId("form-error").textContent = error;
      return;
    }
    byId(`${field}-error`).textContent = error;
    byId(field).setAttribute("aria-invalid", true);
    for (let fold = box.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    if (focus) byId(field).focus();
  }

  label(key) {
    return this.fields.find((field) => field.key === key)?.label ?? "File";
  }
}

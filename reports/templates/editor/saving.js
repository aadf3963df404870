// Saving a layout as a result file, which `cellwright check` and `--start` read.

import { brokenRules, costOf } from "./checker.js";
import { document, machines, parts, result } from "./data.js";

// Has the browser download the layout, with the answer's routes, as edited-design.json.
export function save(layout) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([resultText(layout)], { type: "application/json" }));
  link.download = "edited-design.json";
  link.click();
}

// Writes the layout as the JSON of a result, with a line for each machine and each part.
function resultText(layout) {
  const placements = machines.map(({ name }, machine) => [name, JSON.stringify(layout[machine])]);
  const routings = parts.map(({ name, routing }) => [name, JSON.stringify(routing)]);
  const design = [["machines", jsonObject(placements, "    ")], ["parts", jsonObject(routings, "    ")]];
  const status = brokenRules(layout).length === 0 ? "feasible" : "unknown";
  const facts = { ...result, method: "edited", status, cost: costOf(layout) };
  const entries = Object.entries(facts).map(([key, value]) => [key, JSON.stringify(value)]);
  return jsonObject([...entries, ["design", jsonObject(design, "  ")]], "");
}

// Writes pairs of a key and its JSON text as an object, in the order given. A real object would put "7" first.
function jsonObject(entries, indent) {
  const lines = entries.map(([key, text]) => `${indent}  ${JSON.stringify(key)}: ${text}`);
  return `{\n${lines.join(",\n")}\n${indent}}`;
}

// The elements of the page that the editor works on.

import { document } from "./data.js";

export const form = document.getElementById("editor");
export const controls = form.elements;
export const svg = form.querySelector("svg");
export const floorGroup = svg.querySelector(".floor");
// Each machine's box, and the areas in the colours of the answer's cells.
export const boxes = [...svg.querySelectorAll(".machine")];
export const areas = [...svg.querySelectorAll(".area")];

// Returns the number that is chosen in a menu, or null for "all".
export function chosen(menu) {
  return menu.value === "" ? null : Number(menu.value);
}

// Makes an SVG element, which is not yet in the page.
export function svgElement(name, attributes, children = []) {
  const element = document.createElementNS(svg.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

// Moves an SVG group to a point, in pixels.
export function translate(group, [x, y]) {
  group.setAttribute("transform", `translate(${x} ${y})`);
}

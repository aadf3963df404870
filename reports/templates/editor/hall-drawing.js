// What an edit changes in a hall that pictures/hall.py has drawn: machines, cell areas, traffic and overlaps.

import { answer, drawing, machines } from "./data.js";
import { cellAreas, clashesOf } from "./hall-plan.js";
import { centreAt, isSamePosition, standingIn } from "./hall.js";
import { bandOf, pixelOf } from "./lanes.js";
import { areas, boxes, form, svg, translate } from "./page.js";
import { middleOf } from "./rectangles.js";

// Shapes to be copied: an area in each cell's colours, found by its tooltip; an overlap; each machine in each facing.
const areaNamed = new Map(areas.map((area) => [area.querySelector("title").textContent, area]));
const clashShape = form.querySelector(".spares .clash rect");
const facingsOfMachine = form.querySelectorAll(".spares .facings");
const drawnFacings = answer.map(({ facing }) => facing);

// Draws the machines where the layout has them, with its cell areas and overlaps, and the traffic of these flows.
export function drawFloor(layout, flows) {
  for (const [machine, placement] of layout.entries()) drawMachineAt(machine, placement);
  const standing = standingIn(layout);
  const areaShapes = [...cellAreas(standing)].map(({ cell, rectangle }) => {
    const area = areaNamed.get(`cell ${cell}`).cloneNode(true);
    fitTo(area.querySelector("rect"), rectangle);
    return area;
  });
  svg.querySelector(".areas").replaceChildren(...areaShapes);
  const clashShapes = clashesOf(standing).map((rectangle) => fitTo(clashShape.cloneNode(), rectangle));
  svg.querySelector(".clashes").replaceChildren(...clashShapes);
  svg.querySelector(".traffic").replaceChildren(...bandOf(layout, flows));
}

// Tells whether a placement is elsewhere than the machine stands today.
export function isRelocated(machine, placement) {
  return !isSamePosition(placement, machines[machine].locationToday);
}

// Moves a machine's shapes to a placement. If it has turned, they give way to those of its new facing.
function drawMachineAt(machine, placement) {
  const box = boxes[machine];
  translate(box, pixelOf(centreAt(machine, placement)));
  if (drawnFacings[machine] === placement.facing) return;
  drawnFacings[machine] = placement.facing;
  const turned = facingsOfMachine[machine].querySelector(`.${placement.facing}`).cloneNode(true);
  box.replaceChildren(box.querySelector("title"), ...turned.children);
}

// Makes an SVG <rect> cover a rectangle of the hall, at least a pixel wide and high, and returns it.
function fitTo(element, rectangle) {
  const [width, height] = rectangle.map(([low, high]) => Math.max((high - low) * drawing.pixelsPerUnit, 1));
  const [x, y] = pixelOf(middleOf(rectangle));
  const outline = { x: x - width / 2, y: y - height / 2, width, height };
  for (const [key, value] of Object.entries(outline)) element.setAttribute(key, value);
  return element;
}

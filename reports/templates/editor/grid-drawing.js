// A floor drawn as equal squares, as pictures/grid.py draws it, and where a pointer or a key takes a machine on it.
// The files of a hall export the same names. Points are in squares unless they are said to be pixels.

import { curvedArrow, flowWidth } from "./arrows.js";
import { answer, drawing, flowStyle, machines } from "./data.js";
import { FlowKind } from "./moves.js";
import { areas, boxes, chosen, controls, translate } from "./page.js";

const centreOf = ({ location }) => drawing.centres[location - 1];
const inPixels = ([x, y]) => [x * drawing.squareWidth, y * drawing.squareHeight];
// A shape in each cell's colours, to be copied when a machine joins that cell.
const areaOfCell = new Map(answer.map(({ cell }, machine) => [cell, areas[machine].firstChild]));

// Moves each machine's box to the square of its placement, and gives that square the colour of its cell.
export function drawFloor(layout, _flows) {
  for (const [machine, placement] of layout.entries()) {
    const centre = inPixels(centreOf(placement));
    translate(boxes[machine], centre);
    translate(areas[machine], centre);
    areas[machine].replaceChildren(areaOfCell.get(placement.cell).cloneNode());
  }
}

// Sets the menu of locations to a placement, or disables it if there is none.
export function showPlace(placement) {
  controls.location.value = placement?.location;
  controls.location.disabled = !placement;
}

// Calls `move` with each location that is chosen in the menu.
export function onPlaceChosen(move) {
  controls.location.onchange = () => move(chosen(controls.location));
}

// Says where a placement is, for a screen reader.
export function describePlace(_machine, { location }) {
  return `location ${location}`;
}

// Tells whether a placement is elsewhere than the machine stands today.
export function isRelocated(machine, { location }) {
  return location !== machines[machine].locationToday;
}

// Maps each flow that is drawn to the shapes of its arrow. `flows` has the greatest first.
export function arrowsOf(layout, flows) {
  const arrowOf = ({ from, to, volume, kind }) => arrowBetween(layout[from], layout[to], flowWidth(volume), kind);
  return new Map(flows.slice(0, flowStyle.mostDrawn).map((flow) => [flow, arrowOf(flow)]));
}

// Returns the shapes of an arrow between the boxes of two placed machines.
function arrowBetween(origin, destination, width, kind) {
  const start = centreOf(origin);
  const end = centreOf(destination);
  const bend = bendBetween(start, end, kind);
  return curvedArrow(boxEdge(start, bend), inPixels(bend), boxEdge(end, bend), width, kind);
}

// Finds the point that an arrow curves towards, which is halfway along and to the right.
function bendBetween([x0, y0], [x1, y1], kind) {
  const dx = x1 - x0;
  const dy = y1 - y0;
  const length = Math.hypot(dx, dy);
  let bow = drawing.bows.oblique;
  if (length < 2) bow = drawing.bows.neighbours;
  else if (dx === 0 || dy === 0 || Math.abs(dx) === Math.abs(dy)) bow = drawing.bows.inLine;
  const aside = kind === FlowKind.INTRACELL ? bow.intracell : bow.other;
  return [(x0 + x1) / 2 - aside * dy / length, (y0 + y1) / 2 + aside * dx / length];
}

// Finds, in pixels, where the line from a machine's centre to an arrow's bend leaves its box.
function boxEdge([x, y], bend) {
  const dx = bend[0] - x;
  const dy = bend[1] - y;
  const reachesAway = Math.max(Math.abs(dx) / drawing.reach[0], Math.abs(dy) / drawing.reach[1], 1);
  return inPixels([x + dx / reachesAway, y + dy / reachesAway]);
}

// Returns the location whose square holds a point that is given in pixels, or null if none does.
export function locationUnder(_machine, pixels) {
  const x = pixels[0] / drawing.squareWidth;
  const y = pixels[1] / drawing.squareHeight;
  const index = drawing.centres.findIndex((centre) => Math.abs(centre[0] - x) <= 0.5 && Math.abs(centre[1] - y) <= 0.5);
  return index < 0 ? null : index + 1;
}

// Returns the nearest location in a direction from a placement, or null if there is none.
// A step aside counts as two steps ahead.
export function locationTowards(_machine, placement, [dx, dy]) {
  const [x0, y0] = centreOf(placement);
  let nearest = null;
  let fewestSteps = Infinity;
  for (const [index, [x, y]] of drawing.centres.entries()) {
    const ahead = (x - x0) * dx + (y - y0) * dy;
    const aside = Math.abs((x - x0) * dy + (y - y0) * dx);
    const steps = ahead + 2 * aside;
    if (ahead > 0 && steps < fewestSteps) {
      nearest = index + 1;
      fewestSteps = steps;
    }
  }
  return nearest;
}

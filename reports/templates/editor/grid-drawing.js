// A floor drawn as equal squares, as pictures/grid.py draws it, and where a pointer or a key takes a machine on it.
// Another kind of floor has a file that exports the same names. Points are in squares unless they are said to be pixels.

import { curvedArrow } from "./arrows.js";
import { drawing, machines } from "./data.js";
import { FlowKind } from "./moves.js";
import { areas, boxes, translate } from "./page.js";

const centreOf = ({ location }) => drawing.centres[location - 1];
const inPixels = ([x, y]) => [x * drawing.squareWidth, y * drawing.squareHeight];

// Moves a machine's box and its coloured area to the square of its placement.
export function drawMachineAt(machine, placement) {
  const centre = inPixels(centreOf(placement));
  translate(boxes[machine], centre);
  translate(areas[machine], centre);
}

// Says where a placement is, for a screen reader.
export function describePlace({ location }) {
  return `location ${location}`;
}

// Tells whether a placement is elsewhere than the machine stands today.
export function isRelocated(machine, { location }) {
  return location !== machines[machine].locationToday;
}

// Returns the shapes of an arrow between the boxes of two placed machines.
export function arrowBetween(origin, destination, width, kind) {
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
export function locationUnder(pixels) {
  const x = pixels[0] / drawing.squareWidth;
  const y = pixels[1] / drawing.squareHeight;
  const index = drawing.centres.findIndex((centre) => Math.abs(centre[0] - x) <= 0.5 && Math.abs(centre[1] - y) <= 0.5);
  return index < 0 ? null : index + 1;
}

// Returns the nearest location in a direction from a placement, or null if there is none.
// A step aside counts as two steps ahead.
export function locationTowards(placement, [dx, dy]) {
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

// Where a pointer, a key or the menus take a machine in a hall: to an aisle's edge, at a multiple of the pitch.

import { accessOf } from "./aisles.js";
import { answer, hall, machines } from "./data.js";
import { centreAt } from "./hall.js";
import { pixelOf } from "./lanes.js";
import { chosen, controls } from "./page.js";
import { oriented, roundedTo, TOLERANCE } from "./rectangles.js";

// A key that leads across an aisle prefers a place that is straight ahead.
const STEPS_PER_STEP_ASIDE = 2;

// The locations of each side of an aisle, in order along it.
const locationsOfSide = hall.sides.map(({ aisle, facing, edge, steps: [first, last] }) =>
  Array.from({ length: last - first + 1 }, (_, step) => {
    const [x, y] = oriented(hall.aisles[aisle].axis, roundedTo((first + step) * hall.pitch, 9), edge);
    return { x, y, facing };
  })
);
// The placement that the menus show, or null.
let placeInMenus = null;

// Returns the index of the side on which a position stands, or -1 if it faces no aisle.
function sideOf(position) {
  const { aisle, facesAisle } = accessOf(position);
  return hall.sides.findIndex((side) => facesAisle && side.aisle === aisle && side.facing === position.facing);
}

// Returns a position's coordinate along the aisle of a side.
function alongSide(side, { x, y }) {
  return [x, y][hall.aisles[hall.sides[side].aisle].axis];
}

// Lists where a machine can be put. It may also go back to a place of its own, which may be off the pitch.
function placesFor(machine) {
  const { fixedLocation, home, locationToday } = machines[machine];
  return [answer[machine], fixedLocation, home, locationToday, ...locationsOfSide.flat()].filter(Boolean);
}

// Returns the first of the places that score least, or null if none has a finite score.
function bestPlace(places, scoreOf) {
  let best = null;
  let least = Infinity;
  for (const place of places) {
    const score = scoreOf(place);
    if (score < least) {
      best = place;
      least = score;
    }
  }
  return best;
}

// Returns the place that brings a machine's middle nearest to a point that is given in pixels.
export function locationUnder(machine, pixels) {
  return bestPlace(placesFor(machine), (place) => {
    const [x, y] = pixelOf(centreAt(machine, place));
    return Math.hypot(x - pixels[0], y - pixels[1]);
  });
}

// Returns the next place in a direction on the screen, or null. A machine keeps to its side of an aisle while it can.
export function locationTowards(machine, placement, [right, down]) {
  const [x0, y0] = centreAt(machine, placement);
  const side = sideOf(placement);
  const stepsTo = (place) => {
    const [x, y] = centreAt(machine, place);
    const ahead = (x - x0) * right - (y - y0) * down;
    const aside = Math.abs((x - x0) * down + (y - y0) * right);
    return ahead > TOLERANCE ? ahead + STEPS_PER_STEP_ASIDE * aside : Infinity;
  };
  const places = placesFor(machine);
  const onItsSide = places.filter((place) => side >= 0 && sideOf(place) === side);
  return bestPlace(onItsSide, stepsTo) ?? bestPlace(places, stepsTo);
}

// Sets the menus to a placement's side and its coordinate along it, or disables them if there is none.
export function showPlace(placement) {
  placeInMenus = placement;
  const side = placement ? sideOf(placement) : -1;
  controls.side.value = side;
  controls.side.disabled = !placement;
  controls.along.value = side < 0 ? "" : alongSide(side, placement);
  controls.along.disabled = side < 0;
}

// Calls `move` with the location that is nearest to each side or coordinate that is chosen.
export function onPlaceChosen(move) {
  const moveNear = (side, along) =>
    move(bestPlace(locationsOfSide[side], (place) => Math.abs(alongSide(side, place) - along)));
  controls.side.onchange = () => moveNear(chosen(controls.side), alongSide(chosen(controls.side), placeInMenus));
  controls.along.onchange = () => {
    if (controls.along.value === "") showPlace(placeInMenus);
    else moveNear(chosen(controls.side), controls.along.valueAsNumber);
  };
}

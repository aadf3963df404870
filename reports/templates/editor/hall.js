// A hall: its costs and its rules, in the words of instances/floors/hall.py. It exports the names that grid.js does.
// A position is { x, y, facing }, so a placement is one too.

import { accessOf, lengthOfWay } from "./aisles.js";
import { floor, hall, machines } from "./data.js";
import { contiguityFault } from "./hall-cells.js";
import {
  FACINGS,
  lengthInWords,
  middleOf,
  oriented,
  overlap,
  penetration,
  roundedTo,
  spanOf,
  TOLERANCE,
} from "./rectangles.js";

// What no machine may overlap, each with the words by which a message names it.
export const aislesAndObstacles = [
  ...hall.aisles.map(({ label, rectangle }) => ({ label: `the aisle ${label}`, rectangle })),
  ...hall.obstacles,
];

export const distance = lengthOfWay;
export const handlingCost = () => floor.handling_cost;

// Tells whether a machine that goes from one position to the other has stayed where it was.
export function isSamePosition(one, other) {
  return one.facing === other.facing && Math.hypot(one.x - other.x, one.y - other.y) <= TOLERANCE;
}

// Returns the cost of installing a machine, which is higher anywhere but at its home if it has one.
export function installationCost(machine, placement) {
  const { installCost, home, relocationCost } = machines[machine];
  return home === null || isSamePosition(home, placement) ? installCost : installCost + relocationCost;
}

// Returns the rectangle of this width, centred on the load point, that lies between two distances behind it.
function rectangleBehind({ x, y, facing }, width, near, far) {
  const [axis, sign] = FACINGS[facing];
  const point = [x, y];
  const lengthwise = spanOf(point[axis] - sign * near, point[axis] - sign * far);
  return oriented(axis, lengthwise, [point[1 - axis] - width / 2, point[1 - axis] + width / 2]);
}

// Returns the middle of a machine's own rectangle.
export function centreAt(machine, position) {
  const { width, depth, front } = hall.footprints[machine];
  return middleOf(rectangleBehind(position, width, front, front + depth));
}

// Returns the floor that a machine keeps from others: its envelope, and any strip up to its aisle.
function envelopeAt(machine, position) {
  const { width, depth, sides, front, back } = hall.footprints[machine];
  const { aisle, offset, facesAisle } = accessOf(position);
  const strip = facesAisle ? Math.max(offset - hall.aisles[aisle].width / 2, 0) : 0;
  return rectangleBehind(position, width + 2 * sides, -strip, front + depth + back);
}

// Lists each machine as it stands in the layout.
export function standingIn(layout) {
  return layout.map((placement, machine) => {
    const { aisle, facesAisle } = accessOf(placement);
    return {
      label: machines[machine].label,
      cell: placement.cell,
      aisle: facesAisle ? hall.aisles[aisle] : null,
      facing: placement.facing,
      envelope: envelopeAt(machine, placement),
    };
  });
}

// Says where a machine's middle is, and which way it faces.
export function describePlace(machine, position) {
  const [x, y] = centreAt(machine, position).map((value) => Number(roundedTo(value, 3).toPrecision(10)));
  return `(${x}, ${y}), facing ${position.facing}`;
}

// Yields each two standing machines whose envelopes overlap.
export function* collidingPairs(standing) {
  for (const [machine, one] of standing.entries()) {
    for (const other of standing.slice(machine + 1)) {
      if (overlap(one.envelope, other.envelope)) yield [one, other];
    }
  }
}

// Yields a message for each collision between machines.
export function* collisions(layout) {
  for (const [one, other] of collidingPairs(standingIn(layout))) {
    yield `${one.label} overlaps ${other.label} by ${lengthInWords(penetration(one.envelope, other.envelope))}`;
  }
}

// Yields a message for each rule that a machine would break even if it were alone in the hall.
export function* misplacedMachines(layout) {
  for (const [machine, placement] of layout.entries()) {
    const { label, fixedLocation, isShared } = machines[machine];
    if (fixedLocation && !isSamePosition(fixedLocation, placement)) {
      const wanted = describePlace(machine, fixedLocation);
      yield `${label} is fixed at ${wanted}, but stands at ${describePlace(machine, placement)}`;
    }
    const mayLackAisle = isShared && fixedLocation;
    if (!mayLackAisle && !accessOf(placement).facesAisle) {
      yield `${label} faces ${placement.facing}, where no aisle runs across its front`;
    }
    yield* trespasses(label, envelopeAt(machine, placement));
  }
}

// Yields a message for each wall that an envelope passes, and for each aisle or obstacle that it overlaps.
function* trespasses(label, envelope) {
  const [x, y] = envelope;
  const [wallsX, wallsY] = hall.walls;
  const beyond = { west: wallsX[0] - x[0], east: x[1] - wallsX[1], south: wallsY[0] - y[0], north: y[1] - wallsY[1] };
  for (const [side, length] of Object.entries(beyond)) {
    if (length > TOLERANCE) yield `${label} reaches ${lengthInWords(length)} beyond the ${side} wall`;
  }
  for (const other of aislesAndObstacles) {
    if (!overlap(envelope, other.rectangle)) continue;
    yield `${label} overlaps ${other.label} by ${lengthInWords(penetration(envelope, other.rectangle))}`;
  }
}

// Says how the cell of these machines fails to be contiguous, or returns null if it is so.
export function whyNotContiguous(layout, members) {
  if (members.length === 0) return null;
  const standing = standingIn(layout);
  const others = standing.filter((_, machine) => !members.includes(machine));
  return contiguityFault(members.map((machine) => standing[machine]), others);
}

// Returns the layout with a machine at a position, in the same cell. No other machine makes way for it.
export function withMachineAt(layout, machine, { x, y, facing }) {
  return layout.with(machine, { ...layout[machine], x, y, facing });
}

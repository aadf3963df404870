// A layout in a hall from above, as reports/hall_plan.py has it: its cell areas, its overlaps and its traffic.
// A leg is a straight piece of a way, { axis, across, start, end }.

import { wayBetween } from "./aisles.js";
import { cells, hall } from "./data.js";
import { areaOf, contiguityFault } from "./hall-cells.js";
import { aislesAndObstacles, collidingPairs } from "./hall.js";
import { middleOf, overlap, spanOf, spansOverlap, TOLERANCE } from "./rectangles.js";

// Traffic below this share of a centre line's greatest is the noise of arithmetic.
const NEGLIGIBLE_TRAFFIC = 1e-9;

export const spanOfLeg = ({ start, end }) => spanOf(start, end);

// Yields each area as { cell, rectangle }. A contiguous cell has one on each side that it uses.
export function* cellAreas(standing) {
  for (let cell = 1; cell <= cells.count; cell++) {
    const members = standing.filter((each) => each.cell === cell);
    const outsiders = standing.filter((each) => each.cell !== cell);
    for (const run of contiguousRuns(members, outsiders)) yield { cell, rectangle: areaOf(run) };
  }
}

// Cuts a cell's machines into the longest runs along one side of an aisle that are contiguous.
function contiguousRuns(members, outsiders) {
  const along = ({ aisle, envelope }) => middleOf(envelope)[aisle?.axis ?? 0];
  const runs = [];
  for (const member of members.toSorted((one, other) => along(one) - along(other))) {
    const run = runs.findLast(([{ aisle, facing }]) => aisle === member.aisle && facing === member.facing);
    if (run && !contiguityFault([...run, member], outsiders)) run.push(member);
    else runs.push([member]);
  }
  return runs;
}

// Lists the floor on which an envelope overlaps another envelope, an aisle or an obstacle.
export function clashesOf(standing) {
  const pairs = [...collidingPairs(standing)].map(([one, other]) => [one.envelope, other.envelope]);
  for (const { envelope } of standing) {
    for (const { rectangle } of aislesAndObstacles) {
      if (overlap(envelope, rectangle)) pairs.push([envelope, rectangle]);
    }
  }
  return pairs.map(([one, other]) =>
    [0, 1].map((axis) => [Math.max(one[axis][0], other[axis][0]), Math.min(one[axis][1], other[axis][1])])
  );
}

// Lists the straight pieces of a way. Pieces that follow each other on one line are joined.
export function legsOf(way) {
  const legs = [];
  for (let corner = 1; corner < way.length; corner++) {
    const start = way[corner - 1];
    const end = way[corner];
    const axis = Math.abs(end[0] - start[0]) >= Math.abs(end[1] - start[1]) ? 0 : 1;
    if (Math.abs(end[axis] - start[axis]) <= TOLERANCE) continue;
    if (legs.at(-1)?.axis === axis) legs.at(-1).end = end[axis];
    else legs.push({ axis, across: start[1 - axis], start: start[axis], end: end[axis] });
  }
  return legs;
}

// Returns the narrowest aisle along whose centre line a leg runs, or undefined if the leg only leads to a machine.
export function aisleUnder(leg) {
  const beneath = hall.aisles.filter(({ axis, centre, along }) =>
    axis === leg.axis && Math.abs(centre - leg.across) <= TOLERANCE && spansOverlap(along, spanOfLeg(leg))
  );
  return beneath.sort((one, other) => one.width - other.width)[0];
}

// Lists each stretch of the centre lines as { stretch, trips }. One ends wherever a flow joins it or leaves it.
export function trafficOf(layout, flows) {
  // For each axis, this maps each centre line to the points at which its traffic rises or falls.
  const lines = [new Map(), new Map()];
  for (const { axis, centre } of hall.aisles) lines[axis].set(centre, new Map());
  for (const { from, to, volume } of flows) {
    for (const leg of legsOf(wayBetween(layout[from], layout[to]))) {
      const changes = lines[leg.axis].get(leg.across);
      const [low, high] = spanOfLeg(leg);
      changes?.set(low, (changes.get(low) ?? 0) + volume);
      changes?.set(high, (changes.get(high) ?? 0) - volume);
    }
  }
  const found = [0, 1].flatMap((axis) => [...lines[axis]].flatMap((line) => [...stretchesOf(axis, ...line)]));
  return found.filter(({ stretch }) => aisleUnder(stretch));
}

// Yields the stretches of one line that have traffic.
function* stretchesOf(axis, across, changes) {
  const negligible = NEGLIGIBLE_TRAFFIC * Math.max(...[...changes.values()].map(Math.abs));
  const points = [...changes.keys()].sort((one, other) => one - other);
  let trips = 0;
  for (let rank = 1; rank < points.length; rank++) {
    trips += changes.get(points[rank - 1]);
    if (trips > negligible) yield { stretch: { axis, across, start: points[rank - 1], end: points[rank] }, trips };
  }
}

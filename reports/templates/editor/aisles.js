// A hall's network of aisles, as instances/floors/aisles.py has it: how a position is reached, and the shortest way
// between two. An access is { aisle, along, offset, facesAisle }, and knows its aisle by its index.

import { hall } from "./data.js";
import { FACINGS, holds, nearestIn, oriented, spanOf, spansOverlap, TOLERANCE } from "./rectangles.js";

// A node is where a junction lies on one of its two aisles. It is known by its index here.
const nodes = hall.junctions.flat();
const nodesOfAisle = hall.aisles.map((_, aisle) =>
  [...nodes.keys()]
    .filter((node) => nodes[node].aisle === aisle)
    .sort((one, other) => nodes[one].along - nodes[other].along)
);
const knownAccesses = new WeakMap();
const knownWays = new Map();

// Returns the access from the aisle that a position faces, or failing that from the nearest point of any centre line.
export function accessOf(position) {
  if (!knownAccesses.has(position)) {
    const ahead = aisleAhead(position);
    const access = ahead && !facesAisleEnd(position, ahead) ? ahead : nearestCentreLine(position);
    knownAccesses.set(position, { ...access, exits: exitsOf(access) });
  }
  return knownAccesses.get(position);
}

// Returns the length of a move: out to a centre line, along centre lines by the shortest way, and in again.
export function lengthOfWay(origin, destination) {
  const start = accessOf(origin);
  const end = accessOf(destination);
  const travel = start.aisle === end.aisle ? Math.abs(start.along - end.along) : bestExits(start, end).travel;
  return start.offset + travel + end.offset;
}

// Lists the points at which that move begins, meets an aisle or a junction, and ends.
export function wayBetween(origin, destination) {
  const start = accessOf(origin);
  const end = accessOf(destination);
  const junctions = [];
  if (start.aisle !== end.aisle) {
    const { first, last } = bestExits(start, end);
    const { predecessors } = waysFrom(first);
    for (let node = last; node !== undefined; node = predecessors[node]) junctions.unshift(pointOn(nodes[node]));
  }
  return [...approach(origin), ...junctions, ...approach(destination).reverse()];
}

// Returns the x and y of a point of an aisle's centre line.
function pointOn({ aisle, along }) {
  return oriented(hall.aisles[aisle].axis, along, hall.aisles[aisle].centre);
}

// Lists the load point, the corner at which the way from it turns, and where that way meets a centre line.
function approach(position) {
  const access = accessOf(position);
  const point = [position.x, position.y];
  return [point, pointOn({ aisle: access.aisle, along: point[hall.aisles[access.aisle].axis] }), pointOn(access)];
}

// Finds the nearest aisle that runs across the machine's front straight ahead. A tie goes to the first.
function aisleAhead({ x, y, facing }) {
  const [axis, sign] = FACINGS[facing];
  const point = [x, y];
  let nearest = null;
  for (const [index, aisle] of hall.aisles.entries()) {
    if (aisle.axis === axis || !holds(aisle.along, point[aisle.axis])) continue;
    const ahead = sign * (aisle.centre - point[axis]);
    if (ahead >= -TOLERANCE && (nearest === null || ahead < nearest.offset - TOLERANCE)) {
      nearest = { aisle: index, along: point[aisle.axis], offset: Math.max(ahead, 0), facesAisle: true };
    }
  }
  return nearest;
}

// Tells whether the way to the aisle ahead would first run lengthwise through another aisle.
function facesAisleEnd({ x, y, facing }, ahead) {
  const [axis, sign] = FACINGS[facing];
  const point = [x, y];
  const setback = ahead.offset - hall.aisles[ahead.aisle].width / 2;
  if (setback <= TOLERANCE) return false;
  const way = spanOf(point[axis], point[axis] + sign * setback);
  return hall.aisles.some((aisle) =>
    aisle.axis === axis && holds(aisle.rectangle[1 - axis], point[1 - axis]) && spansOverlap(aisle.along, way)
  );
}

// Finds the point of any centre line that is nearest by the rectilinear distance. A tie goes to the first.
function nearestCentreLine({ x, y }) {
  const point = [x, y];
  const accesses = hall.aisles.map((aisle, index) => {
    const along = nearestIn(aisle.along, point[aisle.axis]);
    const offset = Math.abs(along - point[aisle.axis]) + Math.abs(aisle.centre - point[1 - aisle.axis]);
    return { aisle: index, along, offset, facesAisle: false };
  });
  const least = Math.min(...accesses.map(({ offset }) => offset));
  return accesses.find(({ offset }) => offset <= least + TOLERANCE);
}

// Lists the nearest node on either side of a point of an aisle, each with how far away it is.
function exitsOf({ aisle, along }) {
  const before = nodesOfAisle[aisle].findLast((node) => nodes[node].along <= along);
  const after = nodesOfAisle[aisle].find((node) => nodes[node].along > along);
  const found = [before, after].filter((node) => node !== undefined);
  return found.map((node) => ({ node, length: Math.abs(nodes[node].along - along) }));
}

// Finds the shortest travel between points of two aisles, with the first and the last node on the way.
function bestExits(start, end) {
  let best = { travel: Infinity };
  for (const first of start.exits) {
    for (const last of end.exits) {
      const travel = first.length + waysFrom(first.node).lengths[last.node] + last.length;
      if (travel < best.travel) best = { travel, first: first.node, last: last.node };
    }
  }
  return best;
}

// Lists the nodes that are one step from this one: its neighbours on its aisle, and the other side of its junction.
function stepsFrom(node) {
  const onAisle = nodesOfAisle[nodes[node].aisle];
  const rank = onAisle.indexOf(node);
  const neighbours = [onAisle[rank - 1], onAisle[rank + 1]].filter((next) => next !== undefined);
  const steps = neighbours.map((next) => ({ next, length: Math.abs(nodes[next].along - nodes[node].along) }));
  return [...steps, { next: node % 2 === 0 ? node + 1 : node - 1, length: 0 }];
}

// Returns the length of the shortest way from a node to each, and each node's predecessor on that way.
function waysFrom(source) {
  if (knownWays.has(source)) return knownWays.get(source);
  const lengths = nodes.map((_, node) => node === source ? 0 : Infinity);
  const predecessors = [];
  // A loop over a list also visits what is added on the way.
  const improved = [source];
  for (const node of improved) {
    for (const { next, length } of stepsFrom(node)) {
      if (lengths[node] + length >= lengths[next]) continue;
      lengths[next] = lengths[node] + length;
      predecessors[next] = node;
      improved.push(next);
    }
  }
  knownWays.set(source, { lengths, predecessors });
  return knownWays.get(source);
}

// Spans, rectangles and lengths in a hall, as instances/rectangles.py and instances/hall.py have them.
// A span is [low, high], and a rectangle is [its span along x, its span along y].

import { hall } from "./data.js";

export const TOLERANCE = hall.tolerance;
// For each facing, the axis that it looks along, and whether it looks up or down that axis.
export const FACINGS = { north: [1, 1], east: [0, 1], south: [1, -1], west: [0, -1] };

export const spanOf = (one, other) => [Math.min(one, other), Math.max(one, other)];
export const holds = ([low, high], value) => low - TOLERANCE <= value && value <= high + TOLERANCE;
export const nearestIn = ([low, high], value) => Math.min(Math.max(value, low), high);
// Returns a point or a rectangle that has `along` on this axis, and `across` on the other.
export const oriented = (axis, along, across) => axis === 0 ? [along, across] : [across, along];
export const middleOf = (rectangle) => rectangle.map(([low, high]) => (low + high) / 2);

// These return how far one of the two would have to move to clear the other.
export const spanPenetration = (one, other) => Math.min(one[1] - other[0], other[1] - one[0]);
export const penetration = (one, other) =>
  Math.min(spanPenetration(one[0], other[0]), spanPenetration(one[1], other[1]));

// Touching is not overlapping.
export const spansOverlap = (one, other) => spanPenetration(one, other) > TOLERANCE;
export const overlap = (one, other) => penetration(one, other) > TOLERANCE;

// Returns the smallest rectangle that holds all of these.
export function around(rectangles) {
  return [0, 1].map((axis) => {
    const ends = rectangles.flatMap((rectangle) => rectangle[axis]);
    return [Math.min(...ends), Math.max(...ends)];
  });
}

// Rounds as Python does, which takes an exact half to the even digit.
export function roundedTo(value, decimals) {
  const isHalf = Math.abs(value * 2 ** (decimals + 1)) % 2 === 1;
  if (!isHalf) return Number(value.toFixed(decimals));
  return 2 * Math.round(value * 10 ** decimals / 2) / 10 ** decimals;
}

// Writes a length in the hall's unit, to a millimetre or so. One that is above 0 keeps two digits at least.
export function lengthInWords(length) {
  let rounded = roundedTo(length, hall.decimals);
  if (rounded === 0 && length > 0) rounded = roundedTo(length, 1 - Math.floor(Math.log10(length)));
  return `${rounded.toLocaleString("en-US", { maximumFractionDigits: 9 })} ${hall.unit}`;
}

// What makes a cell contiguous in a hall, in the words of instances/floors/hall_cells.py.
// A standing machine is { label, cell, aisle, facing, envelope }, whose aisle is null if it faces none.

import { hall } from "./data.js";
import { around, lengthInWords, overlap, spansOverlap, TOLERANCE } from "./rectangles.js";
import { listed } from "./words.js";

// Returns the smallest rectangle around the envelopes of these machines.
export const areaOf = (members) => around(members.map(({ envelope }) => envelope));

// Words the first rule of a contiguous cell that these members break, or returns null if they break none.
export function contiguityFault(members, others) {
  const { aisle } = members[0];
  if (aisle === null || members.some((member) => member.aisle !== aisle)) return notOnOneAisle(members);
  const facings = new Set(members.map(({ facing }) => facing));
  const sides = [...facings].map((facing) => members.filter((member) => member.facing === facing));
  for (const side of sides) {
    const fault = intrusion(side, others) ?? wideGap(side, aisle.axis);
    if (fault) return fault;
  }
  const stretches = sides.map((side) => areaOf(side)[aisle.axis]);
  if (stretches.length === 2 && !spansOverlap(...stretches)) {
    return `its machines on the two sides of ${aisle.label} are not opposite each other`;
  }
  return null;
}

// Names a member that has no aisle, or else the several aisles that the members have.
function notOnOneAisle(members) {
  const stray = members.find(({ aisle }) => aisle === null);
  if (stray) return `${stray.label} faces no aisle`;
  const aisles = new Set(members.map(({ aisle }) => aisle));
  return `its machines stand on different aisles, ${listed([...aisles].map(({ label }) => label))}`;
}

// Names the first aisle, or machine from outside the cell, that lies in the area of one side.
function intrusion(side, others) {
  const area = areaOf(side);
  const aisle = hall.aisles.find(({ rectangle }) => overlap(area, rectangle));
  if (aisle) return `the aisle ${aisle.label} runs through its area`;
  const other = others.find(({ envelope }) => overlap(area, envelope));
  return other ? `${other.label} stands in its area` : null;
}

// Names the first two neighbours on one side that are too far apart along the aisle.
function wideGap(side, axis) {
  const inOrder = side.toSorted((one, other) =>
    one.envelope[axis][0] - other.envelope[axis][0] || one.envelope[axis][1] - other.envelope[axis][1]
  );
  for (let rank = 1; rank < inOrder.length; rank++) {
    const [first, second] = inOrder.slice(rank - 1);
    const gap = second.envelope[axis][0] - first.envelope[axis][1];
    if (gap > hall.maxGap + TOLERANCE) {
      const apart = `${first.label} and ${second.label} are ${lengthInWords(gap)} apart`;
      return `${apart}, and the widest gap allowed is ${lengthInWords(hall.maxGap)}`;
    }
  }
  return null;
}

// Flows that follow a hall's aisles, as pictures/lanes.py draws them: a band for all the traffic, and on it arrows in
// lanes. A lane is { leg, side, aside }. Its side is 1 below or right of the leg, and -1 above or left, and `aside` is
// the span of pixels that it takes there.

import { accessOf, wayBetween } from "./aisles.js";
import { corneredArrow, flowWidth } from "./arrows.js";
import { drawing, flowStyle, hall } from "./data.js";
import { aisleUnder, legsOf, spanOfLeg, trafficOf } from "./hall-plan.js";
import { svgElement } from "./page.js";
import { FACINGS, oriented, spanPenetration } from "./rectangles.js";
import { amount } from "./words.js";

const roadOf = (aisle) => drawing.roads[hall.aisles.indexOf(aisle)];

// Converts a point of the hall, whose y runs north, to pixels, whose y runs down.
export function pixelOf([x, y]) {
  return [drawing.origin[0] + x * drawing.pixelsPerUnit, drawing.origin[1] - y * drawing.pixelsPerUnit];
}

// Returns a line along each stretch, whose width shows the trips that pass there.
export function bandOf(layout, flows) {
  return trafficOf(layout, flows).map(({ stretch, trips }) => {
    const width = 1 + (drawing.band.widest - 1) * trips / (drawing.band.trips || trips);
    const shift = roadOf(aisleUnder(stretch)).only_side * width / 2;
    const line = svgElement("path", {
      d: `M${pixelBeside(stretch, stretch.start, shift)}L${pixelBeside(stretch, stretch.end, shift)}`,
      stroke: drawing.band.colour,
      "stroke-width": width,
    });
    return svgElement("g", {}, [svgElement("title", {}, [`${amount(trips)} trips`]), line]);
  });
}

// Maps each of the greatest flows that finds a free lane all along its way to the shapes of its arrow.
export function arrowsOf(layout, flows) {
  const taken = [];
  const arrows = new Map();
  for (const flow of flows.slice(0, flowStyle.mostDrawn)) {
    const { from, to, volume, kind } = flow;
    const width = flowWidth(volume);
    const way = [doorOf(from, layout[from]), ...wayBetween(layout[from], layout[to]), doorOf(to, layout[to])];
    const lanes = legsOf(way).map((leg) => freeLane(leg, width, taken));
    if (lanes.length === 0 || lanes.includes(null)) continue;
    taken.push(...lanes);
    arrows.set(flow, corneredArrow(cornersOf(lanes), width, kind));
  }
  return arrows;
}

// Finds the point of the hall at which a machine's arrows begin and end.
function doorOf(machine, position) {
  const toFront = hall.footprints[machine].front * drawing.pixelsPerUnit - drawing.frontGap;
  const behind = Math.max(toFront, drawing.roads[accessOf(position).aisle].intrusion) / drawing.pixelsPerUnit;
  const [axis, sign] = FACINGS[position.facing];
  const point = [position.x, position.y];
  point[axis] -= sign * behind;
  return point;
}

// Finds the innermost lane that is free all along a leg, or null. Flows share the legs that only lead to a machine.
function freeLane(leg, width, taken) {
  const aisle = aisleUnder(leg);
  const rightSide = leg.end > leg.start ? 1 : -1;
  if (!aisle) return { leg, side: rightSide, aside: [drawing.doorway, drawing.doorway] };
  const side = roadOf(aisle).only_side || rightSide;
  const [innermost, outermost] = roadOf(aisle).lanes;
  const busy = taken.filter((lane) => lane.side === side && runTogether(lane.leg, leg)).map(({ aside }) => aside);
  let inner = innermost;
  for (const [low, high] of busy.sort((one, other) => one[0] - other[0] || one[1] - other[1])) {
    if (inner + width + drawing.laneGap > low) inner = Math.max(inner, high + drawing.laneGap);
  }
  return inner + width <= outermost ? { leg, side, aside: [inner, inner + width] } : null;
}

// Tells whether two legs lie on one line, and share a stretch of it or a point.
function runTogether(one, other) {
  if (one.axis !== other.axis || one.across !== other.across) return false;
  return spanPenetration(spanOfLeg(one), spanOfLeg(other)) >= 0;
}

// Lists the pixels at which an arrow begins, turns from one lane into the next, and ends.
function cornersOf(lanes) {
  const pixelIn = ({ leg, side, aside }, along) => pixelBeside(leg, along, side * (aside[0] + aside[1]) / 2);
  const starts = lanes.map((lane) => pixelIn(lane, lane.leg.start));
  const ends = lanes.map((lane) => pixelIn(lane, lane.leg.end));
  const turns = starts.slice(1).map((departure, rank) => {
    const arrival = ends[rank];
    return lanes[rank].leg.axis === 0 ? [departure[0], arrival[1]] : [arrival[0], departure[1]];
  });
  return [starts[0], ...turns, ends.at(-1)];
}

// Finds the pixel that lies `shift` pixels below a point of a leg, or to its right if the leg is upright.
function pixelBeside(leg, along, shift) {
  const [x, y] = pixelOf(oriented(leg.axis, along, leg.across));
  return leg.axis === 0 ? [x, y + shift] : [x + shift, y];
}

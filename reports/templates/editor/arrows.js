// Flows as arrows on any floor, as pictures/arrows.py draws them.

import { flowStyle } from "./data.js";
import { FlowKind } from "./moves.js";
import { svgElement } from "./page.js";

// Returns the width of a flow's line, which grows evenly from one pixel to the widest.
export function flowWidth(volume) {
  return 1 + (flowStyle.widestLine - 1) * volume / flowStyle.greatestVolume;
}

// Returns the shaft and the head of an arrow from `start` to `tip` that curves towards `bend`.
export function curvedArrow(start, bend, tip, width, kind) {
  const heading = Math.atan2(tip[1] - bend[1], tip[0] - bend[0]);
  const headLength = 5 + 1.3 * width;
  const headX = headLength * Math.cos(heading);
  const headY = headLength * Math.sin(heading);
  // The shaft ends at the middle of the head's base.
  const baseX = tip[0] - headX;
  const baseY = tip[1] - headY;
  const corners = [tip, [baseX - headY / 2, baseY + headX / 2], [baseX + headY / 2, baseY - headX / 2]];
  const colour = flowStyle.colours[kind];
  const shaft = svgElement("path", {
    d: `M${start}Q${bend} ${baseX},${baseY}`,
    fill: "none",
    stroke: colour,
    "stroke-width": width,
    "stroke-dasharray": kind === FlowKind.INTRACELL ? "none" : flowStyle.dashes.map((length) => length * width),
  });
  return [shaft, svgElement("polygon", { points: corners, fill: colour })];
}

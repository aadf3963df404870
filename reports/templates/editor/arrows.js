// Flows as arrows on any floor, as pictures/arrows.py draws them.

import { flowStyle } from "./data.js";
import { svgElement } from "./page.js";

// Returns the width of a flow's line, which grows evenly from one pixel to the widest.
export function flowWidth(volume) {
  return 1 + (flowStyle.widestLine - 1) * volume / flowStyle.greatestVolume;
}

// Returns the shaft and the head of an arrow from `start` to `tip` that curves towards `bend`.
export function curvedArrow(start, bend, tip, width, kind) {
  const { head, base } = arrowHead(bend, tip, width, kind);
  return [arrowShaft(`M${start}Q${bend} ${base}`, width, kind), head];
}

// Returns the shaft and the head of an arrow that goes straight from each corner to the next.
export function corneredArrow(corners, width, kind) {
  const tip = corners.at(-1);
  const beforeTip = corners.slice(0, -1);
  const { head, base } = arrowHead(beforeTip.at(-1), tip, width, kind);
  const lengthFrom = ([x, y]) => Math.hypot(tip[0] - x, tip[1] - y);
  if (lengthFrom(base) < lengthFrom(beforeTip.at(-1))) beforeTip.push(base);
  const shaft = arrowShaft(`M${beforeTip.join(" ")}`, width, kind);
  shaft.setAttribute("stroke-linejoin", "round");
  return [shaft, head];
}

// Draws the head of an arrow that comes from `origin`. Returns it and the middle of its base, where a shaft ends.
function arrowHead(origin, tip, width, kind) {
  const heading = Math.atan2(tip[1] - origin[1], tip[0] - origin[0]);
  const headLength = 5 + 1.3 * width;
  const headX = headLength * Math.cos(heading);
  const headY = headLength * Math.sin(heading);
  const baseX = tip[0] - headX;
  const baseY = tip[1] - headY;
  const corners = [tip, [baseX - headY / 2, baseY + headX / 2], [baseX + headY / 2, baseY - headX / 2]];
  return { head: svgElement("polygon", { points: corners, fill: flowStyle.pens[kind].colour }), base: [baseX, baseY] };
}

// Draws a shaft along an outline.
function arrowShaft(outline, width, kind) {
  return svgElement("path", {
    d: outline,
    fill: "none",
    stroke: flowStyle.pens[kind].colour,
    "stroke-width": width,
    "stroke-dasharray": flowStyle.pens[kind].dashed ? flowStyle.dashes.map((length) => length * width) : "none",
  });
}

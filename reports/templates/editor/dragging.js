// Dragging a machine with a mouse or a finger. A press that hardly moves is a click.

import { commit, toggleChoice } from "./edits.js";
import { locationUnder } from "./grid-drawing.js";
import { withMachineAt } from "./grid.js";
import { presentLayout } from "./history.js";
import { boxes, floorGroup, svg, svgElement, translate } from "./page.js";
import { show } from "./view.js";

const SHORTEST_DRAG = 5; // in pixels of the screen

// While a pointer is down on a machine, this is { machine, pointerId, x, y }. Once it has moved, it also has
// `ghost`, a copy of the box that follows the pointer, and `location`, where the machine would be dropped.
let drag = null;

export const isDragging = () => drag !== null;

// Notes where the main button or a finger went down on a machine.
export function startDrag(machine, event) {
  if (drag || event.button !== 0) return;
  drag = { machine, pointerId: event.pointerId, x: event.clientX, y: event.clientY };
  svg.setPointerCapture(event.pointerId);
}

// Moves the ghost with the pointer, and shows the layout that a drop would give.
export function continueDrag(event) {
  if (drag?.pointerId !== event.pointerId) return;
  if (!drag.ghost) {
    if (Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < SHORTEST_DRAG) return;
    drag.ghost = svgElement("g", { class: "ghost" }, boxes[drag.machine].cloneNode(true).children);
    floorGroup.append(drag.ghost);
  }
  const point = pointOnFloor(event);
  translate(drag.ghost, point);
  const location = locationUnder(drag.machine, point) ?? presentLayout()[drag.machine].location;
  if (location !== drag.location) show(withMachineAt(presentLayout(), drag.machine, location));
  drag.location = location;
}

// Drops the machine where it was dragged to, or chooses it if it was only clicked.
export function finishDrag(event) {
  if (drag?.pointerId !== event.pointerId) return;
  const { machine, ghost, location } = drag;
  forgetDrag();
  if (ghost) commit(withMachineAt(presentLayout(), machine, location));
  else toggleChoice(machine);
}

// Gives up the drag, on Escape or when the browser takes its pointer away.
export function cancelDrag(event) {
  const isOtherPointer = event.type === "pointercancel" && event.pointerId !== drag?.pointerId;
  if (isOtherPointer) return;
  forgetDrag();
  show(presentLayout());
}

function forgetDrag() {
  drag.ghost?.remove();
  drag = null;
}

// Converts the pointer's place on the screen to pixels of the floor's drawing.
function pointOnFloor(event) {
  const onScreen = new globalThis.DOMPoint(event.clientX, event.clientY);
  const { x, y } = onScreen.matrixTransform(floorGroup.getScreenCTM().inverse());
  return [x, y];
}

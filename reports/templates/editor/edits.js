// What a person can do to the layout, by whichever control.

import { cells, SHARED_CELL } from "./data.js";
import { withMachineAt } from "./grid.js";
import { forgetLast, presentLayout, remember } from "./history.js";
import { chosen, controls } from "./page.js";
import { show } from "./view.js";

// A walk is a run of moves of one machine by keys or by the menu. While one lasts, this is { machine, layoutBefore }.
let walk = null;

export function endWalk() {
  walk = null;
}

// Makes a layout the present one, as an edit that can be undone, and shows it.
export function commit(layout) {
  endWalk();
  remember(layout);
  show(presentLayout());
}

// Takes back the last edit.
export function undo() {
  forgetLast();
  commit(presentLayout());
}

// Puts a machine into a cell, unless the machine is shared or there is no such cell.
export function setCell(machine, cell) {
  const layout = presentLayout();
  if (layout[machine].cell === SHARED_CELL || cell < 1 || cell > cells.count) return;
  const edited = [...layout];
  edited[machine] = { ...layout[machine], cell };
  commit(edited);
}

// Sets the menus that say whose flows are shown. An empty string stands for all.
export function choose(machine, part = "") {
  controls.machine.value = machine;
  controls.part.value = part;
  commit(presentLayout());
}

// Chooses a machine, or goes back to all if it is chosen already.
export function toggleChoice(machine) {
  choose(chosen(controls.machine) === machine ? "" : machine);
}

// Moves a machine as a step of a walk. A whole walk is one edit, so the machines that it passes go back to their places.
export function walkTo(machine, location) {
  const layoutBefore = walk?.machine === machine ? walk.layoutBefore : presentLayout();
  if (presentLayout() !== layoutBefore) forgetLast();
  commit(withMachineAt(layoutBefore, machine, location));
  walk = { machine, layoutBefore };
}

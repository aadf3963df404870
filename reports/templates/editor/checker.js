// A layout's cost and broken rules. The messages are those of instances/checker.py, and a test holds them to it.

import { cells, machineNamed, machines, moveRules, processing } from "./data.js";
import { collisions, distance, handlingCost, installationCost, misplacedMachines, whyNotContiguous } from "./grid.js";
import { allMoves, FlowKind, kindOf } from "./moves.js";
import { counted, listed } from "./words.js";

// Returns the layout's total cost and its four components.
export function costOf(layout) {
  let installation = 0;
  for (const [machine, placement] of layout.entries()) installation += installationCost(machine, placement);
  let intracell = 0;
  let intercell = 0;
  for (const move of allMoves) {
    const origin = layout[move.from];
    const destination = layout[move.to];
    const unweighted = move.volume * distance(origin, destination) * handlingCost(origin, destination);
    if (kindOf(layout, move) === FlowKind.INTRACELL) intracell += unweighted * moveRules.intracell_weight;
    else intercell += unweighted * moveRules.intercell_weight;
  }
  const total = installation + processing + intracell + intercell;
  return { total, installation, processing, intracell, intercell };
}

// Returns the distance that the layout's trips travel in a period.
export function distanceTravelled(layout) {
  return allMoves.reduce((sum, { from, to, volume }) => sum + volume * distance(layout[from], layout[to]), 0);
}

// Lists a message for each rule that the layout breaks.
export function brokenRules(layout) {
  return [
    ...collisions(layout),
    ...wrongCellSizes(layout),
    ...misplacedMachines(layout),
    ...brokenPairs(layout),
    ...scatteredCells(layout),
  ];
}

// Maps each cell, empty or not, to the list of its machines. Shared machines are in none.
function membersByCell(layout) {
  const members = new Map();
  for (let cell = 1; cell <= cells.count; cell++) members.set(cell, []);
  for (const [machine, { cell }] of layout.entries()) members.get(cell)?.push(machine);
  return members;
}

// Writes the machines' names as "A, B and C".
function namesOf(someMachines) {
  return listed(someMachines.map((machine) => machines[machine].label));
}

// Yields a message for each cell that has too many machines or too few.
function* wrongCellSizes(layout) {
  for (const [cell, members] of membersByCell(layout)) {
    const has = `cell ${cell} has ${counted(members.length, "machine")}`;
    if (members.length > cells.max_size) yield `${has}, above the maximum size of ${cells.max_size} (8)`;
    if (members.length < cells.min_size) yield `${has}, below the minimum size of ${cells.min_size} (9)`;
  }
}

// Yields a message for each pair of machines that must be together and is not, or must be apart and is not.
function* brokenPairs(layout) {
  for (const names of cells.together) {
    const pair = names.map((name) => machineNamed.get(name));
    const [one, other] = pair.map((machine) => layout[machine].cell);
    if (one !== other) yield `${namesOf(pair)} must be together, but are in cells ${one} and ${other}`;
  }
  for (const names of cells.apart) {
    const pair = names.map((name) => machineNamed.get(name));
    const [one, other] = pair.map((machine) => layout[machine].cell);
    if (one === other) yield `${namesOf(pair)} must be apart, but are both in cell ${one}`;
  }
}

// Yields a message for each cell that must be contiguous and is not.
function* scatteredCells(layout) {
  if (!cells.contiguous) return;
  for (const [cell, members] of membersByCell(layout)) {
    const fault = whyNotContiguous(layout, members);
    if (fault) yield `cell ${cell} (${namesOf(members)}) must be contiguous, but ${fault}`;
  }
}

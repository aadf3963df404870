// A floor of numbered locations, given as a grid or by its distances: its costs and its rules.
// hall.js exports the same names for a hall.

import { floor, machines } from "./data.js";

// Returns how many rows and how many columns apart two placements are.
function stepsBetween(one, other) {
  const rowOf = ({ location }) => Math.floor((location - 1) / floor.columns);
  const columnOf = ({ location }) => (location - 1) % floor.columns;
  return { rows: Math.abs(rowOf(one) - rowOf(other)), columns: Math.abs(columnOf(one) - columnOf(other)) };
}

// Returns the distance from one placement to another, from the floor's table if it has one.
export function distance(origin, destination) {
  if (floor.distances) return floor.distances[origin.location - 1][destination.location - 1];
  const { rows, columns } = stepsBetween(origin, destination);
  const down = rows * floor.row_spacing;
  const across = columns * floor.column_spacing;
  return floor.metric === "euclidean" ? Math.hypot(down, across) : down + across;
}

// Returns the cost of one trip over one unit of distance between two placements.
export function handlingCost(origin, destination) {
  const cost = floor.handling_cost;
  return Array.isArray(cost) ? cost[origin.location - 1][destination.location - 1] : cost;
}

// Returns the cost of installing a machine at a placement.
export function installationCost(machine, { location }) {
  const cost = machines[machine].installCost;
  return Array.isArray(cost) ? cost[location - 1] : cost;
}

// Lists the collisions between machines. There are none, since a machine that is put on another swaps places with it.
export function collisions(_layout) {
  return [];
}

// Yields a message for each machine that stands where it may not.
export function* misplacedMachines(layout) {
  for (const [machine, { label, fixedLocation }] of machines.entries()) {
    const { location } = layout[machine];
    if (floor.blocked.includes(location)) yield `${label} stands on blocked location ${location}`;
    if (fixedLocation && fixedLocation !== location) {
      yield `${label} is fixed at location ${fixedLocation}, but stands at ${location}`;
    }
  }
}

// Says how a cell fails to be in one piece, or returns null if it is in one. All its machines must be reached from its
// first, by steps between squares that share an edge.
export function whyNotContiguous(layout, members) {
  const reached = new Set(members.slice(0, 1));
  // A loop over a set also visits what is added on the way.
  for (const machine of reached) {
    for (const other of members) {
      const { rows, columns } = stepsBetween(layout[machine], layout[other]);
      if (rows + columns === 1) reached.add(other);
    }
  }
  return reached.size === members.length ? null : "is scattered";
}

// Returns the layout with a machine at `location`. One that stood there takes the place that is left.
// Each keeps its cell.
export function withMachineAt(layout, machine, location) {
  const vacated = layout[machine].location;
  return layout.map((placement, each) => {
    if (each === machine) return { ...placement, location };
    if (placement.location === location) return { ...placement, location: vacated };
    return placement;
  });
}

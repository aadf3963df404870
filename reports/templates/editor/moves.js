// The parts' moves from machine to machine, each as { from, to, family, volume }. A volume counts trips.

import { machineNamed, moveRules, parts, SHARED_CELL } from "./data.js";

export const FlowKind = Object.freeze({ INTRACELL: "intracell", INTERCELL: "intercell", SHARED: "shared" });

// Lists a part's moves. Two operations in a row on one machine make none.
function movesOf({ trips, routing }) {
  const moves = [];
  for (const { share = 1, family, route } of routing.shares ?? [routing]) {
    const stops = route.map((name) => machineNamed.get(name));
    for (let step = 1; step < stops.length; step++) {
      moves.push({ from: stops[step - 1], to: stops[step], family, volume: share * trips });
    }
  }
  return moves.filter(({ from, to, volume }) => from !== to && volume > 0);
}

// Merges the moves that have the same ends and the same value of `field`, adding up their volumes.
export function mergedBy(field, moves) {
  const merged = new Map();
  for (const move of moves) {
    const key = `${move.from} ${move.to} ${move[field]}`;
    if (merged.has(key)) merged.get(key).volume += move.volume;
    else merged.set(key, { ...move });
  }
  return [...merged.values()];
}

// Tells which kind of flow a move belongs to in this layout.
export function kindOf(layout, { from, to, family }) {
  const fromCell = layout[from].cell;
  const toCell = layout[to].cell;
  if (fromCell === SHARED_CELL || toCell === SHARED_CELL) return FlowKind.SHARED;
  if (fromCell !== toCell) return FlowKind.INTERCELL;
  if (moveRules.intracell_rule === "family" && fromCell !== family) return FlowKind.INTERCELL;
  return FlowKind.INTRACELL;
}

export const movesOfPart = parts.map(movesOf);
// These are merged once, so that an edit never walks every route.
export const allMoves = mergedBy("family", movesOfPart.flat());

// The report's floor plan, made editable. Routes and families are held, so only locations and cells change.
//
// A machine is known by its index in `machines`. A layout is a list of placements, { location, cell }, in that order,
// and is never changed in place. Names reach the page only as text. All the files of this folder are joined into one
// module, so no two may declare the same name.

export const { document } = globalThis;
export const { machines, parts, floor, cells, moveRules, processing, drawing, flowStyle, result } = JSON.parse(
  document.getElementById("editor-data").textContent,
);

export const SHARED_CELL = 0;
export const machineNamed = new Map(machines.map(({ name }, machine) => [name, machine]));
// The layout as it was solved.
export const answer = machines.map(({ placement }) => placement);

// The report's floor plan, made editable. Routes and families are held, so only locations and cells change.
//
// A machine is known by its index in `machines`. A layout is a list of placements, { location, cell }, in that order,
// and is never changed in place. In a hall a placement is { x, y, facing, cell }. Names reach the page only as text.
// The files for one kind of floor are joined with the common ones into one module, so no two of those may declare the
// same name. The common ones import from the grid's files, and in a hall get the same names from the hall's.

export const { document } = globalThis;
export const { machines, parts, floor, hall, cells, moveRules, processing, drawing, flowStyle, result } = JSON.parse(
  document.getElementById("editor-data").textContent,
);

export const SHARED_CELL = 0;
export const machineNamed = new Map(machines.map(({ name }, machine) => [name, machine]));
// The layout as it was solved.
export const answer = machines.map(({ placement }) => placement);

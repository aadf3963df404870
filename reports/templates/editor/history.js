// The layouts that the edits have gone through, from the answer to the present one.

import { answer } from "./data.js";

const layouts = [answer];

export const presentLayout = () => layouts.at(-1);
export const canUndo = () => layouts.length > 1;
export const isSameLayout = (one, other) => JSON.stringify(one) === JSON.stringify(other);

// Makes a layout the present one, unless it is that already.
export function remember(layout) {
  if (!isSameLayout(layout, presentLayout())) layouts.push(layout);
}

// Goes back to the layout before the present one, if there is any.
export function forgetLast() {
  if (canUndo()) layouts.pop();
}

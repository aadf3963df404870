// Connects the pointer, the keys and the controls to the edits, and puts the editor in place of the fixed picture.

import { answer, document } from "./data.js";
import { cancelDrag, continueDrag, finishDrag, isDragging, startDrag } from "./dragging.js";
import { choose, commit, endWalk, setCell, toggleChoice, undo, walkTo } from "./edits.js";
import { locationTowards, onPlaceChosen } from "./grid-drawing.js";
import { presentLayout } from "./history.js";
import { boxes, chosen, controls, form, svg } from "./page.js";
import { save } from "./saving.js";
import { show } from "./view.js";

const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// Handles a key on a machine: an arrow moves it, a digit sets its cell, and Enter or the space bar chooses it.
function onMachineKey(machine, event) {
  if (isDragging() || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key in DIRECTIONS) {
    const location = locationTowards(machine, presentLayout()[machine], DIRECTIONS[event.key]);
    if (location !== null) walkTo(machine, location);
  } else if (/^\d$/.test(event.key)) {
    setCell(machine, Number(event.key));
  } else if (event.key === "Enter" || event.key === " ") {
    toggleChoice(machine);
  } else {
    return;
  }
  event.preventDefault();
  boxes[machine].scrollIntoView({ block: "nearest" });
}

// Handles a key anywhere on the page: Escape gives up a drag or a choice, and Ctrl-Z takes back an edit.
function onPageKey(event) {
  if (event.key === "Escape") {
    if (isDragging()) cancelDrag(event);
    else choose("");
  } else if (event.key === "z" && (event.ctrlKey || event.metaKey) && !isDragging()) {
    undo();
  }
}

for (const [machine, box] of boxes.entries()) {
  box.setAttribute("tabindex", 0);
  box.setAttribute("role", "button");
  // A finger on a machine drags it; anywhere else it scrolls the page.
  box.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
  box.addEventListener("pointerdown", (event) => startDrag(machine, event));
  box.addEventListener("keydown", (event) => onMachineKey(machine, event));
}
svg.addEventListener("pointermove", continueDrag);
svg.addEventListener("pointerup", finishDrag);
svg.addEventListener("pointercancel", cancelDrag);
form.addEventListener("focusout", endWalk);
form.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("keydown", onPageKey);

controls.machine.onchange = () => choose(controls.machine.value);
controls.part.onchange = () => choose("", controls.part.value);
onPlaceChosen((location) => walkTo(chosen(controls.machine), location));
controls.cell.onchange = () => setCell(chosen(controls.machine), chosen(controls.cell));
controls.undo.onclick = undo;
controls.restore.onclick = () => commit(answer);
controls.save.onclick = () => save(presentLayout());

svg.setAttribute("role", "group");
show(answer);
form.hidden = false;
document.getElementById("answer").classList.add("replaced");

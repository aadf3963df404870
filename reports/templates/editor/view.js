// Showing a layout: its flows and machines, the menus and buttons, its cost and its broken rules.

import { brokenRules, costOf, distanceTravelled } from "./checker.js";
import { answer, document, flowStyle, hall, machines } from "./data.js";
import { arrowsOf, describePlace, drawFloor, isRelocated, showPlace } from "./grid-drawing.js";
import { canUndo, isSameLayout } from "./history.js";
import { allMoves, kindOf, mergedBy, movesOfPart } from "./moves.js";
import { boxes, chosen, controls, form, svg, svgElement } from "./page.js";
import { amount } from "./words.js";

const answerCost = costOf(answer);
const answerTravel = distanceTravelled(answer);

// Brings the whole editor up to date with a layout, and with the machine or part that is chosen.
export function show(layout) {
  const chosenMachine = chosen(controls.machine);
  const chosenPart = chosen(controls.part);
  const flows = flowsOf(layout, chosenMachine, chosenPart);
  drawFloor(layout, flows);
  const drawn = showFlows(layout, flows);
  showFootnote(flows, drawn, chosenMachine, chosenPart);
  for (const [machine, placement] of layout.entries()) showMachine(machine, placement);
  showChoice(flows, chosenMachine, chosenPart);
  showControls(layout, chosenMachine);
  showCost(layout);
  if (hall) showTravel(layout);
  showBrokenRules(layout);
}

// Lists the flows of the chosen machine or part, or all if neither is chosen. The greatest comes first.
function flowsOf(layout, chosenMachine, chosenPart) {
  let moves = chosenPart === null ? allMoves : movesOfPart[chosenPart];
  if (chosenMachine !== null) moves = moves.filter(({ from, to }) => from === chosenMachine || to === chosenMachine);
  const withKinds = moves.map((move) => ({ ...move, kind: kindOf(layout, move) }));
  return mergedBy("kind", withKinds).sort((one, other) => other.volume - one.volume);
}

// Draws the greatest flows as arrows, each with a tooltip, in place of those that were there. Returns those flows.
function showFlows(layout, flows) {
  const arrows = arrowsOf(layout, flows);
  const groups = [...arrows].map(([{ from, to, kind, volume }, shapes]) => {
    const tooltip = svgElement("title", {}, [`${machines[from].label} → ${machines[to].label}: ${amount(volume)}`]);
    return svgElement("g", { class: kind }, [tooltip, ...shapes]);
  });
  svg.querySelector(".flows").replaceChildren(...groups);
  return [...arrows.keys()];
}

// Says below the plan whose flows are drawn, and how many are left out.
function showFootnote(flows, drawn, chosenMachine, chosenPart) {
  const sentences = [];
  const count = flows.length || "none";
  if (chosenPart !== null) sentences.push(`Only the flows of this part: ${count}.`);
  else if (chosenMachine !== null) sentences.push(`Only the flows of this machine: ${count}.`);
  else sentences.push(`Width shows ${flowStyle.measure}.`);
  if (drawn.length < flows.length) sentences.push(aboutFlowsLeftOut(flows, drawn));
  if (flowStyle.caveat) sentences.push(flowStyle.caveat);
  svg.querySelector(".footnote text").textContent = sentences.join(" ");
}

// Says how many of the flows are drawn, and what share of the whole they are.
function aboutFlowsLeftOut(flows, drawn) {
  const share = `${Math.round(100 * totalVolume(drawn) / totalVolume(flows))}% of the ${flowStyle.measure}`;
  if (drawn.every((flow, rank) => flow === flows[rank])) {
    return `The ${drawn.length} greatest of ${amount(flows.length)} flows are drawn (${share}).`;
  }
  return `Arrows show ${drawn.length} of ${amount(flows.length)} flows (${share}): the greatest that have room.`;
}

function totalVolume(flows) {
  return flows.reduce((sum, flow) => sum + flow.volume, 0);
}

// Gives a machine the tag of its cell, if it has room for one, and the mark of relocation if that is due.
function showMachine(machine, placement) {
  const box = boxes[machine];
  const { label, isShared, fixedLocation } = machines[machine];
  let tag = isShared ? "shared" : `cell ${placement.cell}`;
  if (fixedLocation) tag += ", fixed";
  box.querySelector(".tag text")?.replaceChildren(tag);
  box.querySelector(".relocated")?.setAttribute("display", isRelocated(machine, placement) ? "inline" : "none");
  box.setAttribute("aria-label", `${label}, ${describePlace(machine, placement)}, ${tag}`);
}

// Highlights the chosen machine. If a machine or a part is chosen, fades the machines that its flows do not touch.
function showChoice(flows, chosenMachine, chosenPart) {
  const hasChoice = chosenMachine !== null || chosenPart !== null;
  const touched = new Set(flows.flatMap(({ from, to }) => [from, to]));
  for (const [machine, box] of boxes.entries()) {
    const isChosen = machine === chosenMachine;
    box.setAttribute("aria-pressed", isChosen);
    box.classList.toggle("idle", hasChoice && !isChosen && !touched.has(machine));
  }
}

// Sets the menus to the chosen machine's location and cell, and disables the controls that have nothing to do.
function showControls(layout, chosenMachine) {
  const placement = chosenMachine === null ? null : layout[chosenMachine];
  showPlace(placement);
  controls.cell.value = placement?.cell;
  controls.cell.disabled = !placement?.cell; // a shared machine's cell is 0, and cannot be changed
  const isEdited = !isSameLayout(layout, answer);
  controls.undo.disabled = !canUndo();
  controls.restore.disabled = !isEdited;
  form.classList.toggle("edited", isEdited);
}

// Writes each component of the cost on its card, with how much it differs from the answer's.
function showCost(layout) {
  const cost = costOf(layout);
  for (const card of form.querySelectorAll("[data-component]")) {
    const [figure, difference] = card.children;
    const value = cost[card.dataset.component];
    figure.textContent = amount(value);
    showDifference(difference, value, answerCost[card.dataset.component]);
  }
}

// Writes the distance travelled on its card, with how much it differs from the answer's.
function showTravel(layout) {
  const [figure, difference] = form.querySelector("#travelled").children;
  const value = distanceTravelled(layout);
  figure.textContent = travelled(value);
  showDifference(difference, value, answerTravel, travelled);
}

// Writes a distance travelled in metres or in feet, as reports/hall_tables.py does.
function travelled(distance) {
  const { factor, leastWhole, unit } = hall.travel;
  const converted = distance * factor;
  return `${amount(converted >= leastWhole ? Math.round(converted) : converted)} ${unit}`;
}

// Says in an element how much more or less `value` is than the answer's. The noise of arithmetic is no difference.
function showDifference(element, value, answerValue, worded = amount) {
  const change = value - answerValue;
  if (Math.abs(change) <= 1e-5 + 1e-9 * answerValue) {
    element.textContent = "as in the answer";
    element.className = "";
  } else if (change > 0) {
    element.textContent = `${worded(change)} more`;
    element.className = "dearer";
  } else {
    element.textContent = `${worded(-change)} less`;
    element.className = "cheaper";
  }
}

// Lists the rules that the layout breaks, in place of those that were listed.
function showBrokenRules(layout) {
  const items = brokenRules(layout).map((message) => {
    const item = document.createElement("li");
    item.textContent = message;
    return item;
  });
  form.querySelector(".broken").replaceChildren(...items);
}

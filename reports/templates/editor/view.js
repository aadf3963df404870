// Showing a layout: its flows and machines, the menus and buttons, its cost and its broken rules.

import { flowWidth } from "./arrows.js";
import { brokenRules, costOf } from "./checker.js";
import { answer, document, flowStyle, machines } from "./data.js";
import { arrowBetween, describePlace, drawMachineAt, isRelocated } from "./grid-drawing.js";
import { canUndo, isSameLayout } from "./history.js";
import { allMoves, kindOf, mergedBy, movesOfPart } from "./moves.js";
import { areas, boxes, chosen, controls, form, svg, svgElement } from "./page.js";
import { amount } from "./words.js";

const answerCost = costOf(answer);
// A shape in each cell's colours, to be copied when a machine joins that cell.
const areaOfCell = new Map(answer.map(({ cell }, machine) => [cell, areas[machine].firstChild]));

// Brings the whole editor up to date with a layout, and with the machine or part that is chosen.
export function show(layout) {
  const chosenMachine = chosen(controls.machine);
  const chosenPart = chosen(controls.part);
  const flows = flowsOf(layout, chosenMachine, chosenPart);
  showFlows(layout, flows);
  showFootnote(flows, chosenMachine, chosenPart);
  for (const [machine, placement] of layout.entries()) showMachine(machine, placement);
  showChoice(flows, chosenMachine, chosenPart);
  showControls(layout, chosenMachine);
  showCost(layout);
  showBrokenRules(layout);
}

// Lists the flows of the chosen machine or part, or all if neither is chosen. The greatest comes first.
function flowsOf(layout, chosenMachine, chosenPart) {
  let moves = chosenPart === null ? allMoves : movesOfPart[chosenPart];
  if (chosenMachine !== null) moves = moves.filter(({ from, to }) => from === chosenMachine || to === chosenMachine);
  const withKinds = moves.map((move) => ({ ...move, kind: kindOf(layout, move) }));
  return mergedBy("kind", withKinds).sort((one, other) => other.volume - one.volume);
}

// Draws the greatest flows as arrows, each with a tooltip, in place of those that were there.
function showFlows(layout, flows) {
  const arrows = flows.slice(0, flowStyle.mostDrawn).map(({ from, to, kind, volume }) => {
    const tooltip = svgElement("title", {}, [`${machines[from].label} → ${machines[to].label}: ${amount(volume)}`]);
    const shapes = arrowBetween(layout[from], layout[to], flowWidth(volume), kind);
    return svgElement("g", { class: kind }, [tooltip, ...shapes]);
  });
  svg.querySelector(".flows").replaceChildren(...arrows);
}

// Says below the plan whose flows are drawn, and how many are left out.
function showFootnote(flows, chosenMachine, chosenPart) {
  const sentences = [];
  const count = flows.length || "none";
  if (chosenPart !== null) sentences.push(`Only the flows of this part: ${count}.`);
  else if (chosenMachine !== null) sentences.push(`Only the flows of this machine: ${count}.`);
  else sentences.push("Width shows volume.");
  if (flows.length > flowStyle.mostDrawn) {
    const drawn = flows.slice(0, flowStyle.mostDrawn);
    const share = Math.round(100 * totalVolume(drawn) / totalVolume(flows));
    sentences.push(
      `The ${drawn.length} greatest of ${amount(flows.length)} flows are drawn (${share}% of the volume).`,
    );
  }
  if (flowStyle.caveat) sentences.push(flowStyle.caveat);
  svg.querySelector(".footnote text").textContent = sentences.join(" ");
}

function totalVolume(flows) {
  return flows.reduce((sum, flow) => sum + flow.volume, 0);
}

// Draws a machine at its placement, with its cell's colour and number, and the mark of relocation if that is due.
function showMachine(machine, placement) {
  const box = boxes[machine];
  drawMachineAt(machine, placement);
  areas[machine].replaceChildren(areaOfCell.get(placement.cell).cloneNode());
  const tag = box.querySelector(".tag text");
  tag.textContent = tag.textContent.replace(/\d+/, placement.cell);
  box.querySelector(".relocated")?.setAttribute("display", isRelocated(machine, placement) ? "inline" : "none");
  box.setAttribute("aria-label", `${machines[machine].label}, ${describePlace(placement)}, ${tag.textContent}`);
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
  const placement = chosenMachine === null ? {} : layout[chosenMachine];
  controls.location.value = placement.location;
  controls.location.disabled = !placement.location;
  controls.cell.value = placement.cell;
  controls.cell.disabled = !placement.cell; // a shared machine's cell is 0, and cannot be changed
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

// Says in an element how much more or less `value` is than the answer's. The noise of arithmetic is no difference.
function showDifference(element, value, answerValue) {
  const change = value - answerValue;
  if (Math.abs(change) <= 1e-5 + 1e-9 * answerValue) {
    element.textContent = "as in the answer";
    element.className = "";
  } else if (change > 0) {
    element.textContent = `${amount(change)} more`;
    element.className = "dearer";
  } else {
    element.textContent = `${amount(-change)} less`;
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

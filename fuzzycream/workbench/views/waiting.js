// A click or a choice may make the server rebuild the page, and it drops whatever then reaches the
// old controls. So until it has dealt with one such action, later edits and actions wait here, in
// order. They move to the new controls if there are any, and are sent from those.

const CONTROLS = ".workbench :is(input, textarea, select, button)";
const queue = []; // of { control, event, before, held }
let pending = null; // the action that the server has in hand
let actionCount = 0;
let isSending = false;
let typingIn = null; // the box that the user has moved to since that action

const isAction = ({ type, target }) =>
  type === "click"
    ? target.matches("button:not([data-key=open])")
    : type === "change" && target.matches("select, [type=checkbox], [type=radio]");
const isEdit = ({ type, target }) => type === "input" && (isTyping(target) || target.type === "range");

// After "Add a step", the box to type in does not exist yet. This one stands in for it.
const holder = Object.assign(document.createElement("textarea"), { className: "holder", tabIndex: -1 });
let holdsFor = null;
holder.ariaLabel = "Typing that waits for its box";
holder.addEventListener("input", () => (holdsFor.held = holder.value));
holder.addEventListener("keydown", (event) => {
  if (event.key !== "Tab" && event.key !== "Enter") return;
  event.preventDefault();
  if (event.key === "Tab" && !event.shiftKey) holdsFor.held = holder.value += "\t";
});

function noteTyping(event) {
  const { target } = event;
  const last = queue.at(-1);
  if (!pending || target === holder || (last?.control === target && last.event === "input")) return;
  // A slider has no event before it moves, and so no earlier value.
  queue.push({ control: target, event: "input", before: event.type === "beforeinput" ? target.value : null });
}

function intercept(event) {
  const { target } = event;
  if (isSending || target === holder || !(isAction(event) || isEdit(event))) return;
  if (pending) event.stopPropagation();
  if (isEdit(event)) return noteTyping(event);
  const action = { control: target, event: event.type, held: "" };
  typingIn = null;
  if (target.dataset.leads) {
    [holdsFor, holder.value] = [action, ""];
    document.body.appendChild(holder).focus({ preventScroll: true });
  }
  if (pending) queue.push(action);
  else begin(action);
}

function begin(action) {
  pending = action;
  const number = ++actionCount;
  const ask = () => {
    if (pending !== action) return;
    emitEvent("acted", number);
    setTimeout(ask, 2000); // in case a broken connection has lost the question
  };
  setTimeout(ask); // after the action's own event
}

function noteDone(number) {
  if (!pending || number !== actionCount) return;
  if (holdsFor === pending && document.activeElement === holder) pending.control.focus();
  pending = null;
  while (queue.length && !pending) {
    const next = queue.shift();
    if (!next.control?.isConnected) continue;
    isSending = true;
    if (next.event === "click") next.control.click();
    else next.control.dispatchEvent(new Event(next.event, { bubbles: true }));
    isSending = false;
    if (next.event !== "input") begin(next);
  }
  if (!pending) typingIn = null;
}

// A label names a step by its id, and so follows it when it moves. A key gives only its position.
function successor(old) {
  if (!old || old.isConnected) return old;
  const alike = [...document.querySelectorAll(CONTROLS)].filter((each) => each.type === old.type);
  return (
    alike.find((each) => old.ariaLabel && each.ariaLabel === old.ariaLabel) ??
    alike.find((each) => each.dataset.key === old.dataset.key && (!old.ariaLabel || isTyping(old)))
  );
}

function choose(menu, fits) {
  const option = [...menu.options].find(fits);
  if (option) option.selected = true;
  return Boolean(option);
}

// Return whether the new control could take the old one's state.
function takeOver(control, { control: old, before }) {
  if (old.matches("select")) return choose(control, (o) => o.text === old.selectedOptions[0]?.text);
  if (old.matches("[type=checkbox], [type=radio]")) control.checked = old.checked;
  else if (!old.matches("button")) {
    // Another expert's box has the same label, and must not take on the first one's words.
    const isOther = before && control.value !== before && old.value.startsWith(before);
    control.value = isOther ? control.value + old.value.slice(before.length) : old.value;
  }
  return true;
}

// Put what the stand-in took into `first`, and after each Tab into the next control.
function placeHeld(first) {
  const stops = [...document.querySelectorAll(`${CONTROLS}:enabled`)];
  const edits = [];
  let control = first;
  pending.held.split("\t").forEach((text, at) => {
    control = stops[stops.indexOf(first) + at] ?? control;
    if (text && isTyping(control)) {
      control.value = text;
      edits.push({ control, event: "input" });
    } else if (text && control.matches("select")) {
      const fits = (option) => option.text.toLowerCase().startsWith(text.toLowerCase());
      if (choose(control, fits)) edits.push({ control, event: "change" });
    }
  });
  pending.held = "";
  queue.unshift(...edits);
  return control;
}

// Call this after a rebuild, with the control that the server would focus. Return whether the
// focus is now settled.
function moveToNewControls(target) {
  const moved = new Set();
  for (const entry of queue) {
    const control = successor(entry.control);
    const isDone = control === entry.control || moved.has(entry.control);
    moved.add(entry.control);
    entry.control = control && (isDone || takeOver(control, entry)) ? control : null;
  }
  const last = target && pending?.control.dataset.leads ? placeHeld(target) : null;
  const old = typingIn;
  const box = successor(old);
  if (box) {
    box.focus({ preventScroll: true });
    if (box.value === old.value) box.setSelectionRange(old.selectionStart, old.selectionEnd);
    return true;
  }
  if (document.activeElement === holder && holdsFor !== pending) return true;
  last?.focus();
  return Boolean(last);
}

addEventListener("beforeinput", noteTyping, { capture: true });
for (const type of ["click", "change", "input"]) addEventListener(type, intercept, { capture: true });
addEventListener("focusin", ({ target }) => {
  typingIn = pending && target !== holder && isTyping(target) ? target : null;
});

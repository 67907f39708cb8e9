// What must happen in the browser itself: paired controls, keyboard focus and shortcuts.

const controls = (key) => document.querySelectorAll(`[data-key="${CSS.escape(key)}"]`);
const isTyping = (element) => element.matches("textarea, input:not([type])");
const scrolled = {};
let lastFocused = { key: "", index: 0 };

function showValues(values, except = null) {
  for (const [key, value] of Object.entries(values))
    for (const control of controls(key)) if (control !== except) control.value = value;
}

// Changing only what differs spares the browser most of its layout and painting.
function patch(shown, wanted) {
  const [olds, news] = [[...shown.childNodes], [...wanted.childNodes]];
  if (olds.length !== news.length || olds.some((old, at) => old.nodeName !== news[at].nodeName))
    return shown.replaceChildren(...news);
  olds.forEach((old, at) => {
    const next = news[at];
    if (old.isEqualNode(next)) return;
    if (old.nodeType === Node.TEXT_NODE) return (old.data = next.data);
    for (const name of old.getAttributeNames()) if (!next.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of next.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    patch(old, next);
  });
}

function showDisplays(displays) {
  const parser = document.createElement("template");
  for (const [id, html] of Object.entries(displays)) {
    parser.innerHTML = html.trim();
    if (document.getElementById(id)) patch(document.getElementById(id), parser.content);
  }
}

// A view that is rebuilt has new elements, and the scroll and the focus would return to the top.
function restorePlace(key) {
  const view = document.querySelector(".view");
  view.scrollTop ||= scrolled[view.dataset.name] ?? 0; // unless the user has scrolled it already
  if (carryTyping() || (!key && document.activeElement !== document.body)) return;
  const control = key ? controls(key)[0] : controls(lastFocused.key)[lastFocused.index];
  (control && !control.disabled ? control : view).focus({ preventScroll: !key });
  if (key) replayHeld();
}

function setText(box, text) {
  box.value = text;
  box.dispatchEvent(new Event("input", { bubbles: true }));
}

// What is typed between an action and the rebuild that it causes goes into boxes that the server
// has already dropped. So it is noted here, by each box's label, and is typed into the new boxes.
let typedSinceAction = null;
let typingIn = null;

function carryTyping() {
  const [typed, focused] = [typedSinceAction ?? new Map(), typingIn];
  [typedSinceAction, typingIn] = [null, null];
  const successor = (old) =>
    [...document.querySelectorAll(".workbench :is(input, textarea)")].find(
      (box) => isTyping(box) && box.ariaLabel === old.ariaLabel,
    );
  for (const [old, before] of typed) {
    const box = successor(old);
    if (!box || box === old) continue;
    // Another expert's box has the same label, and must not take on the first one's words.
    const isSame = box.value === before || !old.value.startsWith(before);
    setText(box, isSame ? old.value : box.value + old.value.slice(before.length));
  }
  const box = focused && successor(focused);
  if (!box) return false;
  box.focus({ preventScroll: true });
  if (box.value === focused.value) box.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  return true;
}

function noteAction() {
  [typedSinceAction, typingIn] = [new Map(), null];
}

addEventListener("change", ({ target }) => target.matches("select, [type=checkbox]") && noteAction());
addEventListener("beforeinput", ({ target }) => {
  if (target !== holder && typedSinceAction && !typedSinceAction.has(target))
    typedSinceAction.set(target, target.value);
});
addEventListener("focusin", ({ target }) => {
  if (typedSinceAction) typingIn = target !== holder && isTyping(target) ? target : null;
});

// After "Add a step", the box to type in does not exist yet. This one stands in for it.
const holder = Object.assign(document.createElement("textarea"), { className: "holder", tabIndex: -1 });
holder.ariaLabel = "Typing that waits for its box";
holder.addEventListener("keydown", (event) => {
  if (event.key !== "Tab" && event.key !== "Enter") return;
  event.preventDefault();
  if (event.key === "Tab" && !event.shiftKey) holder.value += "\t";
});

function replayHeld() {
  const parts = holder.value.split("\t");
  holder.value = "";
  const stops = [...document.querySelectorAll(".workbench :is(input, textarea, select, button):enabled")];
  const first = stops.indexOf(document.activeElement);
  parts.forEach((text, at) => {
    const control = stops[first + at];
    control?.focus();
    if (!text || !control) return;
    if (isTyping(control)) return setText(control, text);
    const option = [...(control.options ?? [])].find((o) => o.text.toLowerCase().startsWith(text.toLowerCase()));
    if (!option) return;
    option.selected = true;
    control.dispatchEvent(new Event("change", { bubbles: true }));
  });
}

// Without its server, the page takes no edits. The style sheet says why, and hides the results.
function followConnection(popup) {
  const isLost = popup.ariaHidden === "false";
  document.body.classList.toggle("offline", isLost);
  document.getElementById("app").inert = isLost;
}

new MutationObserver((changes) => {
  for (const target of new Set(changes.map((change) => change.target))) {
    if (target.id === "popup") followConnection(target);
    else if (target.dataset.build) restorePlace(target.dataset.focus);
  }
}).observe(document.documentElement, { subtree: true, attributeFilter: ["aria-hidden", "data-build"] });

// Scroll events do not bubble, so this listens on their way down.
addEventListener(
  "scroll",
  ({ target }) => target.matches?.(".view") && (scrolled[target.dataset.name] = target.scrollTop),
  { capture: true },
);

// A slider and its box show the same value.
addEventListener("input", ({ target }) => {
  if (target.matches("[type=range], .number") && target.value !== "")
    showValues({ [target.dataset.key]: target.value }, target);
});
addEventListener("focusin", ({ target }) => {
  const key = target.dataset?.key;
  if (key) lastFocused = { key, index: [...controls(key)].indexOf(target) };
});

// The end of a drag, or of typing, closes one step of the undo history.
addEventListener("change", ({ target }) => target.matches("input, textarea") && emitEvent("released"));

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const commands = { s: "save", ...(isTyping(event.target) ? {} : { z: event.shiftKey ? "redo" : "undo", y: "redo" }) };
  const command = commands[event.key.toLowerCase()];
  if (!command) return;
  event.preventDefault();
  controls(command)[0]?.click();
});

// A button may cause a rebuild. Opening the file chooser needs the user's own click, so it cannot wait for the server.
addEventListener("click", ({ target }) => {
  if (!target.matches("button")) return;
  noteAction();
  if (target.dataset.leads) document.body.appendChild(holder).focus({ preventScroll: true });
  if (target.dataset.key === "open") {
    typedSinceAction = null; // it would be typed into another study
    document.querySelector("input[type=file]").click();
  }
});

// What must happen in the browser itself: paired controls, keyboard focus and shortcuts.

const controls = (key) => document.querySelectorAll(`[data-key="${CSS.escape(key)}"]`);
const isTyping = (element) => element.matches("textarea, input:not([type])");
const scrolled = {};
let build = "1";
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
  const target = key ? controls(key)[0] : null;
  const stays = moveToNewControls(target);
  if (stays || (!key && document.activeElement !== document.body)) return;
  const control = target ?? controls(lastFocused.key)[lastFocused.index];
  (control && !control.disabled ? control : view).focus({ preventScroll: !key });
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
    if (!target.matches(".workbench")) continue;
    if (target.dataset.build !== build) restorePlace(target.dataset.focus);
    build = target.dataset.build;
    noteDone(Number(target.dataset.done));
  }
}).observe(document.documentElement, {
  subtree: true,
  attributeFilter: ["aria-hidden", "data-build", "data-done"],
});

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

// Opening the file chooser needs the user's own click, so it cannot wait for the server.
addEventListener("click", ({ target }) => {
  if (target.dataset.key === "open") document.querySelector("input[type=file]").click();
});

"""Plain HTML controls, which every browser and screen reader can work by keyboard.

Users' text reaches the page only as a text node, as an attribute, or through Jinja's escaping.
Each control has a key, by which the page finds it again after it is rebuilt.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

from fuzzycream._core.basics import is_real

_SEND_VALUE = "event => emit(event.target.value)"


def tag(name: str, classes: str = "", text: str = "", /, **attributes: Any) -> TextElement:
    """An element. In the name of an attribute, an underscore stands for a hyphen."""
    element = TextElement(tag=name, text=text).classes(classes)
    given = {key: value for key, value in attributes.items() if value is not None}
    element.props.update({key.replace("_", "-"): value for key, value in given.items()})
    return element


def captioned(caption: str, classes: str = "") -> TextElement:
    """A visible label, to put one control in."""
    with tag("label", f"captioned {classes}") as label:
        tag("span", "caption", caption)
    return label


def button(text: str, key: str, act: Callable[[], Any], classes: str = "", label: str = "") -> Any:
    made = tag("button", classes, text, type="button", data_key=key)
    made.props.update({"aria-label": label, "title": label} if label else {})
    return made.on("click", lambda: act(), args=[])


def leads_to_a_box(control: ui.element) -> None:
    """Mark a button that makes a new box. The browser holds what is typed until that is there."""
    control.props["data-leads"] = "to a box"


def relabel(container: ui.element, old: str, new: str) -> None:
    """Change a name in the labels of an element and of all within it."""
    for element in container.descendants(include_self=True):
        for attribute in ("aria-label", "title"):
            if old in element.props.get(attribute, ""):
                element.props[attribute] = element.props[attribute].replace(old, new, 1)


def enable(control: ui.element, enabled: bool) -> None:
    if control.props.get("disabled", False) == enabled:
        control.props["disabled"] = not enabled


def select(
    label: str, key: str, options: Mapping[Any, str], value: Any, chosen: Callable[[Any], Any]
) -> TextElement:
    values = list(options)
    with tag("select", aria_label=label, data_key=key) as made:
        if value not in values:
            tag("option", "", "" if value is None else str(value), selected=True, disabled=True)
        for at, (each, text) in enumerate(options.items()):
            tag("option", "", text, value=at, selected=each == value)
    return made.on("change", lambda event: chosen(values[int(event.args)]), js_handler=_SEND_VALUE)


def tick(
    text: str, key: str, checked: bool, ticked: Callable[[bool], Any], **attributes: Any
) -> TextElement:
    """A checkbox or, with type="radio", one of several choices."""
    with tag("label", "tick") as label:
        box = tag("input", data_key=key, checked=checked, **{"type": "checkbox"} | attributes)
        box.on("change", lambda e: ticked(e.args), js_handler="e => emit(e.target.checked)")
        tag("span", "", text)
    return label


def entry(
    label: str,
    key: str,
    value: Any,
    typed: Callable[[str], Any],
    *,
    event: str = "input",
    element: str = "input",
    **attributes: Any,
) -> TextElement:
    """A box or a slider. Those that share a key keep each other in step, in the browser."""
    shown = "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
    # With `value`, each update of the page would put back the old text while the user types.
    made = tag(element, aria_label=label, data_key=key, **attributes, defaultValue=shown)
    return made.on(event, lambda e: typed(str(e.args)), js_handler=_SEND_VALUE)


def number(label: str, key: str, value: Any, typed: Callable[[Any], Any], **more: Any) -> Any:
    """A box whose text is passed on as it is unless it is a number, for the library to refuse."""
    made = entry(label, key, value, lambda text: typed(parsed(text)), inputmode="decimal", **more)
    return made.classes("number")


def slider(
    label: str, key: str, value: Any, moved: Callable[[Any], Any], span: Any, step: float
) -> TextElement:
    value, limits = value if is_real(value) else None, {"min": span[0], "max": span[1]}
    return entry(label, key, value, lambda x: moved(parsed(x)), type="range", step=step, **limits)


def parsed(text: str) -> int | float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text.strip()

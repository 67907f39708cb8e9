"""The view of a fuzzy system: a slider for each input, its outputs, its rules and a surface."""

import base64
import io
import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps, image

from fuzzycream._core.basics import Floats
from fuzzycream.engine.explain import Explanation
from fuzzycream.engine.trace import outline
from fuzzycream.fuzzy.operators import is_sugeno
from fuzzycream.fuzzy.variable import Variable
from fuzzycream.system import System
from fuzzycream.workbench.document.draft import SystemDraft
from fuzzycream.workbench.readings import Reading
from fuzzycream.workbench.views import controls
from fuzzycream.workbench.views.charts import Axis, area, extent, render, render_sets, set_outlines
from fuzzycream.workbench.views.controls import captioned, select, tag
from fuzzycream.workbench.views.page import Page

_MOST_RULES = 12
_MOST_STEMS = 50
_FAINT = 0.005  # a Gaussian set is never quite 0
_NO_RULE_COLOUR = "#ffffff"


def _draft(page: Page) -> SystemDraft:
    assert isinstance(page.session.draft, SystemDraft)
    return page.session.draft


def system_view(page: Page) -> None:
    system = _draft(page).system
    with tag("div", "body"):
        with tag("div", "view", tabindex=-1):
            with tag("div", "cards"):
                cards = [_input_card(page, at, each) for at, each in enumerate(system.inputs)]
            with tag("section", "card") as card:
                tag(
                    "h2", "", "Response surface" if len(cards) > 1 else "The curve under the slider"
                )
                _surface_choices(page)
                surface = page.display("result")
            card.set_visibility(len(cards) > 1 or len(system.outputs) > 1)
        with tag("aside", "results", aria_label="Results"):
            outputs = page.display("card result")
            rules = page.display("card result")

    def show(reading: Reading) -> None:
        found = reading.explanation
        up = Axis.around([values for _, values in reading.curves.values()])
        for show_card in cards:
            show_card(reading, up)
        drawn = [_output(found, each) for each in system.outputs] if found else []
        outputs.show(render("outputs", reading=reading, drawn=drawn))
        rules.show(render("fired", found=found, most=_MOST_RULES))
        surface.show(_surface(page, reading) if reading.surface else "")

    page.follow(show)


def _input_card(page: Page, position: int, variable: Variable) -> Any:
    key = f"input.{position}"
    value = _draft(page).values[position]
    low, high = variable.range

    def moved(value: Any) -> None:
        page.edit(_draft(page).at(position, value), key)

    with tag("section", "card condition", aria_label=variable.name):
        with tag("div", "line"):
            tag("h2", "grow", variable.name)
            tag("span", "hint", f"{low:g} to {high:g}")
            controls.number(f"Value of {variable.name}", key, value, moved).classes("wide")
        sets = page.display("sets")
        step = 10.0 ** math.floor(math.log10((high - low) / 100))
        controls.slider(variable.name, key, value, moved, variable.range, step)
        curve = page.display("curve result")
        fault = tag("p", "fault", role="alert")

    def show(reading: Reading, up: Axis) -> None:
        found = reading.explanation
        error = reading.error
        grades = found.memberships[variable.name].values() if found else [0] * len(variable.terms)
        sets.show(render_sets(variable, variable.terms, tuple(grade >= _FAINT for grade in grades)))
        fault.text = error.cause if error and error.column == variable.name else ""
        if not found:
            curve.show("")
            return
        output = found.system.outputs[page.settings.surface[2]].name
        curve.show(
            render(
                "curve",
                points=reading.curves[variable.name],
                across=Axis(low, high),
                up=up,
                now=(found.inputs[variable.name], found.outputs[output]),
                name=output,
                along=variable.name,
            )
        )

    return show


def _output(found: Explanation[System], variable: Variable) -> dict[str, Any]:
    """What to draw for an output: Mamdani sets and their join, or each Sugeno rule's value."""
    value = found.outputs[variable.name]
    axis = Axis(*variable.range)
    if is_sugeno(found.system.operators):
        pairs = zip(found.rule_values[variable.name], found.rules, strict=True)
        stems = [(z, rule.strength) for z, rule in pairs if z is not None][:_MOST_STEMS]
        axis = Axis.around([variable.range, value, [z for z, _ in stems]])
        return {"variable": variable, "value": value, "axis": axis, "joined": None, "stems": stems}
    points = outline(variable)
    heights = found.joined(variable.name, points)
    joined = area(axis.at(points), heights / max(heights.max(), 1))
    drawn = {"joined": joined, "stems": [], "outlines": set_outlines(variable)}
    return {"variable": variable, "value": value, "axis": axis} | drawn


def _surface_choices(page: Page) -> None:
    system = _draft(page).system
    now = page.settings.surface

    def chosen(slot: int, position: int) -> None:
        picked = [*now[:slot], position, *now[slot + 1 :]]
        if slot < 2 and picked[0] == picked[1]:
            picked[1 - slot] = now[slot]
        page.rebuild(page.session.chosen(surface=tuple(picked)))

    slots = {"Across": system.inputs, "Up": system.inputs, "Output": system.outputs}
    with tag("div", "line"):
        for slot, (caption, variables) in enumerate(slots.items()):
            if len(variables) > 1:
                with captioned(caption):
                    options = dict(enumerate(each.name for each in variables))
                    select(caption, f"surface {slot}", options, now[slot], partial(chosen, slot))


def _picture(values: Floats, axis: Axis) -> str:
    """A PNG with a pixel for each value. Its lightness rises with the value, whatever the hue."""
    stream = io.BytesIO()
    colours = colormaps["viridis"].with_extremes(bad=_NO_RULE_COLOUR)
    image.imsave(
        stream,
        values,
        vmin=axis.low,
        vmax=axis.high,
        cmap=colours,
        origin="lower",
        pil_kwargs={"compress_level": 1},
    )
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()


_LEGEND = _picture(np.linspace(0, 1, 64)[None], Axis(0, 1))


def _surface(page: Page, reading: Reading) -> str:
    assert reading.explanation
    found = reading.explanation
    across, up, output = page.settings.surface
    values = reading.surface.values.T
    inputs = found.system.inputs
    scale = Axis.around([values])
    return render(
        "surface",
        picture=_picture(values, scale),
        legend=_LEGEND,
        scale=scale,
        extent=extent(values),
        across=inputs[across],
        up=inputs[up],
        inputs=found.inputs,
        output=found.system.outputs[output].name,
        holes=bool(np.isnan(values).any()),
    )

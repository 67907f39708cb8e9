"""The Rate view: a card for each condition, and a choice of whose ratings they show."""

import json
from functools import partial
from typing import Any

from fuzzycream._core.basics import is_real
from fuzzycream._core.names import Names
from fuzzycream.cream.assessment.figures import Gives
from fuzzycream.cream.context.conditions import IMPROVES, REDUCES, SCORE_RANGE, Condition
from fuzzycream.cream.context.scheme import Takes
from fuzzycream.cream.study.experts import RATINGS, RESULTS
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.workbench.document import ratings
from fuzzycream.workbench.document.draft import Path, field_key, usual_name
from fuzzycream.workbench.readings import Reading
from fuzzycream.workbench.views import controls
from fuzzycream.workbench.views.charts import Axis, render, render_sets
from fuzzycream.workbench.views.controls import button, captioned, select, tag
from fuzzycream.workbench.views.page import Page
from fuzzycream.workbench.views.results import shown_name

_SIGNS = {IMPROVES: "+", REDUCES: "−"}
_FORMS = {Takes.LEVELS: "One level", Takes.BELIEFS: "Beliefs", Takes.SCORES: "A score"}
_POOLS = {None: "unstated: their ratings", RATINGS: "their ratings", RESULTS: "their results"}
_HEP_RULES = ("mean", "log-mean", "centroid")


def rate_view(page: Page) -> None:
    _toolbar(page)
    with tag("div", "cards"):
        cards = [_Card(page, condition) for condition in page.draft.model.conditions]

    def show(reading: Reading) -> None:
        axis = Axis.around([heps for _, heps in reading.curves.values()], log=True)
        for card in cards:
            card.show(reading, axis)

    page.follow(show)
    if any(card.curve for card in cards):
        tag(
            "p",
            "hint",
            "Above each slider are its levels: + improves reliability, and − reduces it. Below it "
            "is the context's HEP as that score alone moves, on a log scale that all curves share.",
        )


def _toolbar(page: Page) -> None:
    draft = page.draft
    scope = page.settings.scope
    with tag("div", "line toolbar"):
        with captioned("Ratings of"):
            chosen = lambda scope: page.rebuild(page.session.chosen(scope=scope))  # noqa: E731
            whose = select("Whose ratings", "scope", ratings.scopes(draft), scope, chosen)
        if scope[:1] == ("experts",):
            _expert_fields(page, scope, list(whose)[1 + int(scope[1])])

        def add_expert() -> None:
            added = ("experts", len(page.draft.get("experts", default=[])))
            focus = field_key((*added, "name"))
            page.restructure(ratings.add_expert(page.draft), focus, scope=added)

        controls.leads_to_a_box(button("+ Add an expert", "add expert", add_expert))
        if len(draft.get("experts", default=[])) > 1:
            with captioned("Pool"):
                now = usual_name(draft.get("pool"), Names("pool", (RATINGS, RESULTS)))
                select("How to pool the experts", "pool", _POOLS, now, partial(page.put, ("pool",)))
        if Gives.HEP_RULES in draft.model.gives:
            with captioned("HEP rule"):
                rules = {None: "the model's own"} | {rule: rule for rule in _HEP_RULES}
                put = partial(page.put, ("hep_rule",))
                select("HEP rule", "hep_rule", rules, draft.get("hep_rule"), put)
        if len(draft.rows) > 1 and not scope:
            _row_fields(page)
    page.fault_line(field_key(scope) if scope else "context")
    if scope[:1] == ("experts",):
        page.fault_line("experts")


def _expert_fields(page: Page, scope: Path, option: Any) -> None:
    """Add an expert's controls. `option` is their entry in the menu of whose ratings to show."""
    name = (*scope, "name")
    weight = (*scope, "weight")

    def rename(text: str) -> None:
        page.put(name, text or None)
        option.text = ratings.scopes(page.draft)[scope]

    def weigh(value: Any) -> None:
        page.put(weight, None if value == "" else value)

    with captioned("Name"):
        controls.entry("Expert's name", field_key(name), page.draft.get(*name), rename)
    with captioned("Weight"):
        value = page.draft.get(*weight)
        controls.number("Expert's weight", field_key(weight), value, weigh, placeholder="1")

    def remove() -> None:
        page.restructure(ratings.remove_expert(page.draft, int(scope[1])), "scope", scope=())

    button("Remove this expert", "remove expert", remove)


def _row_fields(page: Page) -> None:
    rows = page.draft.rows

    def take(at: int) -> None:
        draft = ratings.with_row(page.before_run("row"), at)
        page.rebuild(page.session.edited(draft, "row"))

    def pool() -> None:
        page.restructure(ratings.rows_as_experts(page.draft))

    def ask_or_pool() -> None:
        draft = page.draft
        has_own_experts = draft.get("experts") not in (None, list(draft.row_experts))
        if has_own_experts or draft.get("reasons", default={}) not in [row.reasons for row in rows]:
            question = "The rows would replace this study's experts and reasons."
            page.ask(question, {"Replace them": pool})
        else:
            pool()

    with captioned("Start from"):
        now = {id: page.draft.get("context", id) for id in rows[0].context}
        shown = next((at for at, row in enumerate(rows) if row.context == now), None)
        select(
            "Start from a row of the table",
            "row",
            dict(enumerate(row.label for row in rows)),
            shown,
            take,
        )
    if page.draft.row_experts:
        button("Pool the rows as experts", "pool rows", ask_or_pool)


class _Card:
    """One condition. A step or an expert shows the study's rating until it is given its own."""

    def __init__(self, page: Page, condition: Condition) -> None:
        self.page = page
        self.condition = condition
        scope = page.settings.scope
        self.path = (*scope, "context", condition.id)
        self.key = field_key(self.path)
        model = page.draft.model
        self.name = f"{condition.id} {shown_name(condition, page.settings.chinese)}"
        self.sets: Any = None
        self.curve: Any = None
        self.reset: Any = None
        form = ratings.form_of(model, condition, self._rating())
        with tag("section", "card condition", aria_label=self.name):
            with tag("fieldset", disabled=not scope and self._is_pooled(), aria_label=self.name):
                with tag("div", "line"):
                    tag("span", "badge", condition.id)
                    tag("h2", "grow", shown_name(condition, page.settings.chinese))
                    forms = model.scheme.forms(condition)
                    if len(forms) > 1:
                        options = {each: _FORMS[each] for each in forms}
                        label = f"Rate {self.name} by"
                        select(label, f"form {self.key}", options, form, self._reform).classes(
                            "small"
                        )
                    if form == Takes.SCORES:
                        controls.number(
                            f"Score of {self.name}", self.key, self._rating(), self._rate
                        )
                {
                    Takes.SCORES: self._slider,
                    Takes.LEVELS: self._levels,
                    Takes.BELIEFS: self._beliefs,
                }[form]()
            page.fault_line(self.key)
            self._reason()

    def _rated_by_experts(self) -> list[bool]:
        draft = self.page.draft
        id = self.condition.id
        count = len(draft.get("experts", default=[]))
        return [draft.get("experts", at, "context", id) is not None for at in range(count)]

    def _is_pooled(self) -> bool:
        return set(self._rated_by_experts()) == {True}

    def _rating(self) -> Any:
        draft = self.page.draft
        scope = self.page.settings.scope
        own = draft.get(*self.path)
        if (scope and own is not None) or scope[:1] == ("experts",) or not draft.get("experts"):
            return draft.get("context", self.condition.id) if own is None else own
        if not scope and not self._is_pooled():
            return own
        try:
            return draft.study.context[self.condition.id]
        except FuzzyCreamError:
            return None

    def _rate(self, rating: Any) -> None:
        self.page.put(self.path, rating)

    def _reform(self, form: str) -> None:
        """Rate in another form. A rating comes back as it was, if the present one came from it."""
        page = self.page
        now = self._rating()
        old_form = ratings.form_of(page.draft.model, self.condition, now)
        set_aside = page.settings.set_aside | {(self.path, old_form): now}
        rating = set_aside.get((self.path, form))
        derived = [ratings.in_form(self.condition, each, Takes.LEVELS) for each in (rating, now)]
        if rating is None or derived[0] != derived[1]:
            rating = ratings.in_form(self.condition, now, form)
        page.restructure(page.draft.put({self.path: rating}), set_aside=set_aside)

    def _level_names(self) -> list[str]:
        chinese = self.page.settings.chinese
        levels = self.condition.choices
        return [
            f"{shown_name(each, chinese)} {_SIGNS.get(each.effect, '')}".strip() for each in levels
        ]

    def _slider(self) -> None:
        self.sets = self.page.display("sets")
        controls.slider(self.name, self.key, self._rating(), self._rate, SCORE_RANGE, 1)
        if Gives.RULES in self.page.draft.model.gives:
            self.curve = self.page.display("curve result")

    def _levels(self) -> None:
        now = ratings.beliefs_in(self.condition, self._rating())
        with tag("div", "levels", role="radiogroup", aria_label=self.name):
            for level, text in zip(self.condition.choices, self._level_names(), strict=True):
                chosen = partial(lambda name, _: self._rate(name), level.name)
                key = f"{self.key}.{level.name}"
                controls.tick(text, key, level.name in now, chosen, type="radio", name=self.key)

    def _beliefs(self) -> None:
        condition = self.condition

        def held() -> dict[str, Any]:
            return ratings.beliefs_in(condition, self._rating())

        def typed(level: str, belief: Any) -> None:
            self._rate({k: p for k, p in (held() | {level: belief}).items() if p not in (0, "")})

        def dragged(level: str, belief: float) -> None:
            beliefs = ratings.rebalanced(condition, held(), level, belief)
            self._rate(beliefs)
            others = [name for name in condition.level_names.labels if name != level]
            values = {f"{self.key}.{name}": beliefs.get(name, 0) for name in others}
            self.page.client.run_javascript(f"showValues({json.dumps(values)})")

        with tag("div", "beliefs"):
            for level, text in zip(condition.choices, self._level_names(), strict=True):
                key = f"{self.key}.{level.name}"
                belief = held().get(level.name, 0)
                label = f"Belief that {self.name} is {level.name}"
                tag("span", "", text)
                controls.slider(label, key, belief, partial(dragged, level.name), (0, 1), 0.01)
                controls.number(label, key, belief, partial(typed, level.name))

    def _reason(self) -> None:
        page = self.page
        scope = self.page.settings.scope
        path = (*scope, "reasons", self.condition.id)
        with tag("div", "line"):
            controls.entry(
                f"Reason for {self.name}",
                field_key(path),
                page.draft.get(*path),
                lambda text: page.put(path, text or None),
                element="textarea",
                rows=1,
                placeholder="The reason for this rating",
            ).classes("grow reason")
            if scope:
                reset = lambda: page.restructure(page.draft.put({self.path: None}), self.key)  # noqa: E731
                self.reset = button("", f"reset {self.key}", reset, "small")
            elif self._is_pooled():
                tag("span", "hint", "Pooled from the experts")
            elif any(self._rated_by_experts()):
                tag("span", "hint", "Some experts have their own")

    def show(self, reading: Reading, axis: Axis) -> None:
        rating = self._rating()
        variable = self.condition.variable if self.sets else None
        if self.reset:
            draft = self.page.draft
            inherits = self.path[0] == "steps" or draft.get(*self.path[-2:]) is not None
            own = draft.get(*self.path) is not None
            self.reset.text = "Own rating: reset" if own else "Follows the study"
            self.reset.set_visibility(inherits)
            controls.enable(self.reset, own)
        if self.sets and variable:
            known = is_real(rating) and SCORE_RANGE[0] <= rating <= SCORE_RANGE[1]
            live = tuple(known and bool(shape(rating) > 0) for shape in variable.shapes)
            self.sets.show(render_sets(variable, tuple(self._level_names()), live))
        if self.curve:
            self.curve.show(self._curve(reading, axis))

    def _curve(self, reading: Reading, axis: Axis) -> str:
        found = reading.rating
        if found is None or found.scores is None:
            return ""
        id = self.condition.id
        return render(
            "curve",
            points=reading.curves[id],
            across=Axis(*SCORE_RANGE),
            up=axis,
            now=(found.scores[id], found.hep),
            name="HEP",
            along=self.name,
        )

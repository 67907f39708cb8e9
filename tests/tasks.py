"""Studies for tests, and a plain reference for their HEPs that shares no code with the package."""

import itertools
import math

import fuzzycream as fc

NEUTRAL = {
    "C1": "efficient",
    "C2": "compatible",
    "C3": "adequate",
    "C4": "acceptable",
    "C5": "matching capacity",
    "C6": "temporarily inadequate",
    "C7": "day",
    "C8": "limited experience",
    "C9": "efficient",
}
UNSURE = NEUTRAL | {
    "C3": {"adequate": 0.8, "inappropriate": 0.2},
    "C6": {"adequate": 0.9, "continuously inadequate": 0.1},
    "C9": {"efficient": 0.8, "deficient": 0.2},
}
FUNCTIONS = {"O": "observation", "I": "interpretation", "P": "planning", "E": "execution"}
FAILURES = ["O1", "O2", "O3", "I1", "I2", "I3", "P1", "P2", "E1", "E2", "E3", "E4", "E5"]
# NUREG/CR-1278, Table 20-17.
GIVEN_A_FAILURE = {
    "zero": lambda p: p,
    "low": lambda p: (1 + 19 * p) / 20,
    "moderate": lambda p: (1 + 6 * p) / 7,
    "high": lambda p: (1 + p) / 2,
    "complete": lambda p: 1.0,
}


def table(failures=(), context=NEUTRAL, method="hollnagel-extended", **keys):
    """A study's keys, with a step named 1, 2, … for each of `failures`."""
    steps = [{"id": str(at), "failure": each} for at, each in enumerate(failures, start=1)]
    return {"format": 1, "method": method, "context": context, "steps": steps} | keys


def study(*arguments, **keys):
    return fc.load_study(table(*arguments, **keys))


def codes(result):
    return [note.code for note in result.notes]


def random_belief(generator, condition):
    names = [level.name for level in condition.levels]
    chosen = generator.choice(names, generator.integers(2, len(names) + 1), replace=False)
    return dict(zip(chosen.tolist(), generator.dirichlet([1] * len(chosen)).tolist(), strict=True))


def random_context(generator, model, doubts):
    context = {c.id: c.levels[generator.integers(len(c.levels))].name for c in model.conditions}
    for at in generator.choice(len(context), doubts, replace=False):
        context[model.conditions[at].id] = random_belief(generator, model.conditions[at])
    return context


def random_group(generator, ids):
    group = {"logic": str(generator.choice(["serial", "parallel"]))}
    if len(ids) > 1 and generator.random() < 0.4:
        dependence = str(generator.choice(list(GIVEN_A_FAILURE)))
        group["recovery"] = {"step": ids.pop(), "dependence": dependence}
    choices = [True, False, *(GIVEN_A_FAILURE if group["logic"] == "parallel" else [False])]
    group["dependent"] = choices[generator.integers(len(choices))]
    if group["logic"] == "serial" and not group["dependent"]:
        group["exact"] = bool(generator.integers(2))
    group["parts"] = []
    while ids:
        size = int(generator.integers(1, max(len(ids), 2)))
        own, ids = ids[:size], ids[size:]
        group["parts"].append(own[0] if size == 1 else random_group(generator, own))
    return group


def random_table(generator, method):
    """A study with beliefs, of which a step may repeat one and have others of its own."""
    model = fc.load_model(method)
    context = random_context(generator, model, doubts=int(generator.integers(1, 4)))
    count = int(generator.integers(1, 7))
    failures = [
        generator.choice(FAILURES, generator.integers(1, 3), replace=False).tolist()
        for _ in range(count)
    ]
    made = table(failures, context, method, mean=bool(generator.integers(2)))
    made["weights"] = str(generator.choice(["first", "each"]))
    made["floor"] = float(generator.choice([0, 1e-5, 1e-3]))
    for step in made["steps"][:3]:
        condition = model.conditions[generator.integers(len(context))]
        own = [context[condition.id], random_belief(generator, condition), condition.levels[0].name]
        step["context"] = {condition.id: own[generator.integers(3)]}
    made["task"] = random_group(generator, [step["id"] for step in made["steps"]])
    return made


def plain_hep(made):
    """Σ P(c) × HEP(c), with one combination of levels at a time."""
    model = fc.load_model(made["method"])
    contexts = {step["id"]: made["context"] | step.get("context", {}) for step in made["steps"]}
    beliefs = []
    for context in contexts.values():
        beliefs += [
            each for each in context.items() if type(each[1]) is dict and each not in beliefs
        ]
    total = 0.0
    for levels in itertools.product(*(belief for _, belief in beliefs)):
        chance = math.prod(
            belief[level] for (_, belief), level in zip(beliefs, levels, strict=True)
        )
        ratings = {}
        for id, context in contexts.items():
            drawn = [levels[beliefs.index(e)] if e in beliefs else e[1] for e in context.items()]
            ratings[id] = model.assess(drawn)
        if model.gives & {"factor", "weights"}:
            steps = {s["id"]: _step(made, model, s, ratings[s["id"]]) for s in made["steps"]}
            total += chance * _group(made, made.get("task", {"parts": list(steps)}), steps)
        else:
            total += chance * max(rating.hep for rating in ratings.values())
    return total


def _as_mean(median, error_factor):
    return median * math.exp((math.log(error_factor) / 1.645) ** 2 / 2)


def _step(made, model, step, rating):
    """A step's HEP, and its error factor."""
    median = 0.0
    for code in step["failure"]:
        weighed_as = code if made.get("weights") == "each" else step["failure"][0]
        factor = rating.weights[FUNCTIONS[weighed_as[0]]] if rating.weights else rating.factor
        median += model.nominal[code] * factor
    if not made.get("mean"):
        return min(median, 1), 1
    error_factor = 10 if round(median, 12) < 0.001 else 3 if round(median, 12) <= 0.01 else 5
    return min(_as_mean(median, error_factor), 1), error_factor


def _group(made, group, steps):
    parts = [_group(made, p, steps) if type(p) is dict else steps[p][0] for p in group["parts"]]
    dependent = group.get("dependent", True)
    floor = made.get("floor", 0)
    if group.get("logic") == "parallel":
        given = GIVEN_A_FAILURE[dependent if type(dependent) is str else "zero"]
        hep = min(parts) if dependent is True else parts[0] * math.prod(map(given, parts[1:]))
        hep = max(hep, min(floor, *parts))
    elif dependent:
        hep = max(parts)
    elif group.get("exact"):
        hep = -math.expm1(sum(math.log1p(-min(part, 1 - 1e-16)) for part in parts))
    else:
        hep = min(sum(parts), 1)
    if "recovery" in group:
        own, error_factor = steps[group["recovery"]["step"]]
        fails = _as_mean(GIVEN_A_FAILURE[group["recovery"]["dependence"]](own), error_factor)
        hep = max(hep * min(fails, 1), min(floor, hep, own))
    return hep

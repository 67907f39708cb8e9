"""A plain, slow fuzzy evaluation, written from the definitions. It imports nothing under test."""

import functools
import itertools
import math

import numpy as np
from scipy import integrate, optimize


def _ramp(x, foot, top):
    if foot == top:
        return 1.0 * (x >= top)
    return np.clip((x - foot) / (top - foot), 0, 1)


def _s(x, a, b):
    if a >= b:
        return 1.0 * (x >= (a + b) / 2)
    t = _ramp(x, a, b)
    return np.where(t <= 0.5, 2 * t**2, 1 - 2 * (1 - t) ** 2)


def _gauss(x, sigma, centre):
    return np.exp(-((x - centre) ** 2) / (2 * sigma**2))


def _sigmoid(x, a, c):
    return 1 / (1 + np.exp(-a * (x - c)))


SHAPES = {
    "trimf": lambda x, a, b, c: np.minimum(_ramp(x, a, b), _ramp(-x, -c, -b)),
    "trapmf": lambda x, a, b, c, d: np.minimum(_ramp(x, a, b), _ramp(-x, -d, -c)),
    "linsmf": _ramp,
    "linzmf": lambda x, a, b: 1 - _ramp(x, a, b) if a == b else _ramp(-x, -b, -a),
    "gaussmf": _gauss,
    "truncated_gaussmf": lambda x, s, c, low, high, cut: (
        _gauss(x, s, c) * ((x >= low) & (x <= high) & (_gauss(x, s, c) >= cut))
    ),
    "gauss2mf": lambda x, s1, c1, s2, c2: (
        np.where(x < c1, _gauss(x, s1, c1), 1) * np.where(x > c2, _gauss(x, s2, c2), 1)
    ),
    "gbellmf": lambda x, a, b, c: 1 / (1 + np.abs((x - c) / a) ** (2 * b)),
    "sigmf": _sigmoid,
    "dsigmf": lambda x, a1, c1, a2, c2: np.abs(_sigmoid(x, a1, c1) - _sigmoid(x, a2, c2)),
    "psigmf": lambda x, a1, c1, a2, c2: _sigmoid(x, a1, c1) * _sigmoid(x, a2, c2),
    "smf": _s,
    "zmf": lambda x, a, b: _s(-x, -b, -a),
    "pimf": lambda x, a, b, c, d: _s(x, a, b) * _s(-x, -d, -c),
    "piecewise_linear": lambda x, *points: np.interp(x, points[::2], points[1::2]),
}
OPERATORS = {
    "min": np.minimum,
    "max": np.maximum,
    "prod": np.multiply,
    "sum": np.add,
    "probor": lambda a, b: a + b - a * b,
}
ANDS = OPERATORS | {
    "bounded": lambda a, b: np.maximum(0, a + b - 1),
    "einstein": lambda a, b: a * b / (2 - a - b + a * b),
}
ORS = OPERATORS | {
    "bounded": lambda a, b: np.minimum(1, a + b),
    "einstein": lambda a, b: (a + b) / (1 + a * b),
}


def membership(term, x):
    kind, parameters = term
    with np.errstate(over="ignore", divide="ignore"):
        return SHAPES[kind](np.asarray(x, dtype=float), *parameters)


def _signed(terms, number, x):
    value = membership(terms[abs(number) - 1], x)
    return value if number > 0 else 1 - value


def strengths(inputs, rules, x, and_method="min", or_method="max", **_):
    """`inputs` holds each input's terms, and `rules` MATLAB's rows."""
    found = []
    for *numbers, weight, connective in rules:
        grades = [
            _signed(t, n, value) for t, n, value in zip(inputs, numbers, x, strict=False) if n
        ]
        joint = ANDS[and_method] if connective == 1 else ORS[or_method]
        found.append(weight * float(functools.reduce(joint, grades)))
    return found


def joined(terms, fired, y, implication="min", aggregation="max", **_):
    """`fired` holds (term number, strength) pairs."""
    total = np.zeros_like(y)
    for number, strength in fired:
        if number and strength:
            implied = ANDS[implication](strength, _signed(terms, number, y))
            total = ORS[aggregation](total, implied)
    return total


def midpoints(low, high, count=200_000):
    return low + (np.arange(count) + 0.5) * (high - low) / count


def sampled(y, values, defuzzifier="centroid", **_):
    if not values.any():
        return math.nan
    top = y[values == values.max()]
    return {
        "centroid": (y * values).sum() / values.sum(),
        "bisector": y[np.searchsorted(np.cumsum(values), values.sum() / 2)],
        "mom": top.mean(),
        "som": top[0],
        "lom": top[-1],
    }[defuzzifier]


def exact_centroid(terms, heights, low, high):
    """The max-min centroid, by quadrature between every corner that a fine search finds."""
    curves = [functools.partial(membership, term) for term in terms]
    curves += [lambda y, height=height: height + 0 * y for height in heights]
    grid = np.linspace(low, high, 2001)
    corners = {low, high, *(p for _, parameters in terms for p in parameters if low < p < high)}
    grid = np.union1d(grid, list(corners))
    for f, g in itertools.combinations(curves, 2):
        above = f(grid) > g(grid)
        for at in np.flatnonzero(above[1:] != above[:-1]):
            corners.add(
                optimize.bisect(
                    lambda y, f=f, g=g: (f(y) > g(y)) - 0.5, *grid[at : at + 2], xtol=1e-14
                )
            )
    for curve in curves[: len(terms)]:
        live = curve(grid) > 0
        for at in np.flatnonzero(live[1:] != live[:-1]):
            corners.add(
                optimize.bisect(lambda y, f=curve: (f(y) > 0) - 0.5, *grid[at : at + 2], xtol=1e-14)
            )
    fired, area, moment = list(enumerate(heights, start=1)), 0.0, 0.0
    for a, b in itertools.pairwise(sorted(corners)):
        area += integrate.fixed_quad(lambda y: joined(terms, fired, y), a, b, n=60)[0]
        moment += integrate.fixed_quad(lambda y: y * joined(terms, fired, y), a, b, n=60)[0]
    return moment / area if area else math.nan


def _sets(*rows):
    return [
        ("truncated_gaussmf", (sigma, centre, low, high, 0.25)) for centre, sigma, low, high in rows
    ]


THREE = _sets((0, 18, 0, 30), (50, 18, 20, 80), (100, 18, 70, 100))
FOUR = _sets((0, 15, 0, 25), (35, 15, 10, 60), (65, 15, 40, 90), (85, 15, 70, 100))
MODES = _sets(
    (-3.65, 0.99, -5.3, -2), (-2, 0.6, -3, -1), (-1.15, 0.51, -2, -0.3), (-0.5, 0.3, -1, 0)
)
BETAS = [(1, 1, 0, -1)] + [(1, 0, 0, -1) if n in (4, 6, 10) else (1, 0, -1) for n in range(2, 11)]


def ma_mode(beta):
    return (beta >= -3) + (beta >= 2) + (beta >= 6)


def ma_activations(scores):
    """Activations and the count of fired rules, for Ma's conditions any number of times over."""
    best, fired = {0: 1.0}, 1
    for score, betas in zip(scores, itertools.cycle(BETAS)):
        grades = [float(membership(term, score)) for term in (FOUR if len(betas) == 4 else THREE)]
        fired *= sum(grade > 0 for grade in grades)
        following = {}
        for (total, strength), (beta, grade) in itertools.product(
            best.items(), zip(betas, grades, strict=True)
        ):
            following[total + beta] = max(following.get(total + beta, 0), min(strength, grade))
        best = following
    return [
        max([s for beta, s in best.items() if ma_mode(beta) == mode], default=0)
        for mode in range(4)
    ], fired


def ma_log10_hep(scores):
    return exact_centroid(MODES, ma_activations(scores)[0], -5.3, 0)


def sugeno(terms, fired, x, defuzzifier="wtaver", **_):
    """`terms` holds (kind, parameters), and `fired` each rule's (term number, strength)."""
    total = moment = 0.0
    for number, strength in fired:
        if number:
            *slopes, constant = terms[number - 1][1]
            z = constant + sum(slope * value for slope, value in zip(slopes, x, strict=False))
            total, moment = total + strength, moment + strength * z
    if not total:
        return math.nan
    return moment / total if defuzzifier == "wtaver" else moment


HEDGES = {"very": 2, "extremely": 3, "somewhat": 0.5, "^1.7": 1.7}


def truth(condition, inputs, x, **chosen):
    """A condition is ("is", input, term, hedge or ""), ("not", c), ("and", *cs) or ("or", *cs)."""
    word, *parts = condition
    if word == "is":
        at, term, hedge = parts
        return float(membership(inputs[at][term], x[at])) ** HEDGES.get(hedge, 1)
    grades = [truth(part, inputs, x, **chosen) for part in parts]
    if word == "not":
        return 1 - grades[0]
    known = ANDS if word == "and" else ORS
    return float(functools.reduce(known[chosen[f"{word}_method"]], grades))

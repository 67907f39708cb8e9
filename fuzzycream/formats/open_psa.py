"""A study's HEP as a basic event in the Open-PSA Model Exchange Format."""

import hashlib
import math
import re
import unicodedata
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from fuzzycream._core.results import printable
from fuzzycream._version import __version__
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.errors import FuzzyCreamError, warn

if TYPE_CHECKING:
    from fuzzycream.analysis.uncertainty import Uncertainty

_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
# Cyrillic, Greek, kana and Hangul letters that every edition of XML allows in a name.
_KEPT = "А-яЁёΑ-ΡΣ-Ωά-ώぁ-ゔァ-ヺー가-힣"
_NOTABLE_LOSS = 0.01


def event_name(title: str) -> str:
    """An NCName with no dots, and no doubled or trailing hyphens.

    If a letter of a script other than plain Latin cannot be kept, a hash of the title is added, so
    that titles which differ only there keep distinct names.
    """
    title = unicodedata.normalize("NFKC", title)
    spelled = "".join(c if re.match(f"[{_KEPT}]", c) else _unaccented(c) for c in title)
    word = f"[A-Za-z0-9_\u4e00-\u9fa5{_KEPT}]+"
    name = "-".join(re.findall(word, spelled)) or "human-error"
    lost = (unicodedata.category(c) for c in re.sub(word, "", title) if c > "\u024f")
    if any(kind[0] in "LMN" or kind == "So" for kind in lost):
        name += "-" + hashlib.sha256(title.encode("utf-8", "replace")).hexdigest()[:8]
    return name if re.match(r"[^\dー]", name) else f"task-{name}"


def _unaccented(letter: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", letter) if not unicodedata.combining(c))


def capped_mean(mean: float, error_factor: float) -> float:
    """The mean of min(X, 1), for a lognormal X with this mean and this 95% error factor."""
    normal = NormalDist()
    sigma = math.log(error_factor) / normal.inv_cdf(0.95)
    mu = math.log(mean) - sigma**2 / 2
    return mean * normal.cdf(-mu / sigma - sigma) + normal.cdf(mu / sigma)


def _number(parent: Element, value: float) -> None:
    SubElement(parent, "float", value=repr(float(value)))


def _plain(text: str) -> str:
    return _NOT_XML.sub("", printable(text)).strip()


def _record(result: StudyResult) -> dict[str, str]:
    """What the event's attributes say of the study. The plan never changes the event's value."""
    about = result.study.about
    facts = {key: getattr(about, key) for key in ("author", "date", "scope", "reviewer")}
    facts |= {f"assumption-{at}": text for at, text in enumerate(about.assumptions, start=1)}
    if result.plan and result.plan.context:
        facts["hep-as-rated"] = repr(result.hep)
        facts["hep-as-planned"] = repr(result.plan.hep)
    return {key: value for key, value in facts.items() if value}


class _Lognormal(NamedTuple):
    mean: float
    error_factor: float | None
    facts: dict[str, str]


def _lognormal(result: StudyResult, hep: float, sampled: "Uncertainty | None") -> _Lognormal:
    """The deviate takes a mean, so only a study that gives means, or was sampled, has one."""
    if sampled is None:
        error_factor = result.task.dominant_step().error_factor if result.task else None
        return _Lognormal(hep, error_factor, {})
    if result.task is None or sampled.overall is None:
        raise FuzzyCreamError(
            "the study has no nominal values to sample. It needs steps, and a method that scales "
            "them."
        )
    spread = sampled.overall
    facts = {
        "hep-as-rated": repr(hep),
        "sampled-p05": repr(spread.p05.value),
        "sampled-p95": repr(spread.p95.value),
    }
    mean = hep
    if hep < spread.mean.low:
        mean = spread.mean.value
        facts["sampled-mean"] = repr(mean)
        warn(
            f"the event's value is the mean of the task's samples, {mean:.3g}, which is above the "
            f"HEP as rated, {hep:.3g}. A lognormal event takes a mean."
        )
    return _Lognormal(mean, spread.error_factor.value, facts)


def open_psa(result: StudyResult, sampled: "Uncertainty | None" = None) -> bytes:
    """The event, and a one-gate fault tree so that a tool can run the file as it stands.

    `sampled` is the study's uncertainty, if the event is to take its error factor from that.
    """
    model = result.study.model
    name = event_name(result.study.title)
    if result.hep is None:
        raise FuzzyCreamError(
            f"{model.name} gives an interval, and a basic event needs one probability. "
            "Use a method that gives a point, such as sun2012."
        )
    root = Element("opsa-mef")
    gate = SubElement(SubElement(root, "define-fault-tree", name=f"{name}-tree"), "define-gate")
    gate.set("name", f"{name}-fails")
    SubElement(gate, "basic-event", name=name)
    event = SubElement(SubElement(root, "model-data"), "define-basic-event", name=name)
    SubElement(event, "label").text = _plain(result.study.title) or name
    attributes = SubElement(event, "attributes")
    facts = {"method": model.name, "model-sha256": model.digest, "fuzzycream": __version__}
    if model.hep_rule:  # it may be a study's choice, which the digest omits
        facts["hep-rule"] = model.hep_rule
    mean, error_factor, on_the_spread = _lognormal(result, result.hep, sampled)
    facts |= _record(result) | on_the_spread
    facts |= {f"note-{number}": note for number, note in enumerate(result.notes, start=1)}
    for key, value in facts.items():
        SubElement(attributes, "attribute", name=key, value=_plain(value))

    if error_factor and error_factor > 1 and mean > 0:
        capped = SubElement(event, "min")  # tools refuse a tail that passes 1
        deviate = SubElement(capped, "lognormal-deviate")
        for argument in (mean, error_factor, 0.95):
            _number(deviate, argument)
        _number(capped, 1.0)
        once_capped = capped_mean(mean, error_factor)
        if once_capped < mean * (1 - _NOTABLE_LOSS):
            doubt = (
                f"the event's lognormal is capped at 1, which lowers the mean of its samples from "
                f"{mean:.3g} to {once_capped:.3g}. Its point value stays {mean:.3g}. Use a "
                f"smaller error factor than {error_factor:g}, or another distribution."
            )
            SubElement(attributes, "attribute", name="warning", value=doubt)
            warn(doubt)
    else:
        _number(event, mean)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"

"""A study's HEP as a basic event in the Open-PSA Model Exchange Format."""

import hashlib
import math
import re
import unicodedata
from statistics import NormalDist
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from fuzzycream._core.results import printable
from fuzzycream._version import __version__
from fuzzycream.cream.study.result import StudyResult
from fuzzycream.errors import FuzzyCreamError, warn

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


def open_psa(result: StudyResult) -> bytes:
    """The event, and a one-gate fault tree so that a tool can run the file as it stands."""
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
    facts |= {f"note-{number}": note for number, note in enumerate(result.notes, start=1)}
    for key, value in facts.items():
        SubElement(attributes, "attribute", name=key, value=_plain(value))

    # The deviate takes a mean, so only a study that gives means has one.
    error_factor = result.task.dominant_step().error_factor if result.task else None
    if error_factor and error_factor > 1 and result.hep > 0:
        capped = SubElement(event, "min")  # tools refuse a tail that passes 1
        deviate = SubElement(capped, "lognormal-deviate")
        for argument in (result.hep, error_factor, 0.95):
            _number(deviate, argument)
        _number(capped, 1.0)
        sampled = capped_mean(result.hep, error_factor)
        if sampled < result.hep * (1 - _NOTABLE_LOSS):
            doubt = (
                f"the event's lognormal is capped at 1, which lowers the mean of its samples from "
                f"{result.hep:.3g} to {sampled:.3g}. Its point value stays {result.hep:.3g}. Use a "
                f"smaller error factor than {error_factor:g}, or another distribution."
            )
            SubElement(attributes, "attribute", name="warning", value=doubt)
            warn(doubt)
    else:
        _number(event, result.hep)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"

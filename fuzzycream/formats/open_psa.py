"""A study's HEP as a basic event in the Open-PSA Model Exchange Format."""

import re
import unicodedata
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from fuzzycream._core.results import printable
from fuzzycream._version import __version__
from fuzzycream.cream.study import StudyResult
from fuzzycream.errors import FuzzyCreamError

_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


def event_name(title: str) -> str:
    """An NCName with no dots, and no doubled or trailing hyphens."""
    unaccented = "".join(
        c for c in unicodedata.normalize("NFKD", title) if not unicodedata.combining(c)
    )
    name = "-".join(re.findall("[A-Za-z0-9_\u4e00-\u9fa5]+", unaccented)) or "human-error"
    return f"task-{name}" if name[0].isdigit() else name


def _number(parent: Element, value: float) -> None:
    SubElement(parent, "float", value=repr(float(value)))


def _plain(text: str) -> str:
    return _NOT_XML.sub("", printable(text)).strip()


def open_psa(result: StudyResult) -> bytes:
    """The event, and a one-gate fault tree so that a tool can run the file as it stands."""
    model, name = result.study.model, event_name(result.study.title)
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
    else:
        _number(event, result.hep)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"

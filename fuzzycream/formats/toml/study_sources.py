"""The other files that a study can name: its model, and tables of its steps and its experts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fuzzycream._core.names import Names, listed, quoted
from fuzzycream._core.sections import Section, as_list, item_place
from fuzzycream.cream.model import Model
from fuzzycream.errors import FuzzyCreamError, Place, located
from fuzzycream.formats.toml.model_file import bundled, locate, read_model
from fuzzycream.formats.toml.sections import check_path


@dataclass
class Sources:
    """Every path in a study is opened here, so with no `folder` none can be."""

    folder: Path | None  # what paths are relative to
    files: list[str]  # those read so far
    models: Mapping[str, Model] = field(default_factory=dict)  # stand-ins for model files

    def model(self, study: Section) -> Model:
        if isinstance(given := study.get("method"), Model):
            return given
        method = study.text("method")
        with located(key="method"):
            if self.folder is None:
                return self.models.get(method) or _built_in(method)
            name, path = locate(check_path(method), "models", "method", self.folder)
            self.files.append(str(path))
            return read_model(name, path)

    def items(
        self, study: Section, noun: str, model: Model, notes: list[str]
    ) -> list[tuple[Place, Any]]:
        """The keys of each "step" or each "expert", with the place that a message should name."""
        key, own_name = f"{noun}s", "id" if noun == "step" else "name"
        with study.at(key, []) as value:
            if isinstance(value, str):
                value = {"file": value}
            if not isinstance(value, Mapping):
                items = enumerate(as_list(value), start=1)
                return [(item_place(noun, at, item, own_name), item) for at, item in items]
            if own_name in value or "context" in value:
                raise FuzzyCreamError(f"write [[{key}]], in double brackets, before each {noun}.")
            source = Section(value, ["file", "sheet"])
            if self.folder is None:
                raise FuzzyCreamError(
                    f"they are in the file {quoted(source.text('file'))}, which cannot be read "
                    f"from here. Write them in the study as [[{key}]]."
                )
            from fuzzycream.formats.tables.ratings import read_experts
            from fuzzycream.formats.tables.step_table import read_steps

            self.files.append(path := str(self.folder / check_path(source.text("file"))))
            read = read_steps if noun == "step" else read_experts
            rows = enumerate(read(path, source.text("sheet", "") or None, model, notes), start=1)
            return [
                (place._replace(label=f"{path}: {place.label}", file=path, key=f"{key}.{at}"), item)
                for at, (place, item) in rows
            ]


def _built_in(method: str) -> Model:
    known = bundled("models")
    names = Names("method", known)
    if names.find(method) is None and (method.lower().endswith(".toml") or "/" in method):
        raise FuzzyCreamError(
            f"the model file {quoted(method)} cannot be read from here. Open that model first, "
            f"or choose one of: {listed(known)}."
        )
    name = names.labels[names.index(method)]
    return read_model(name, known[name])

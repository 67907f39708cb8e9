"""The other files that a study can name: its model, and tables of its steps and its experts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fuzzycream._core.names import Names, listed, quoted
from fuzzycream._core.notes import Note
from fuzzycream._core.sections import Section, as_list, as_text, item_place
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
        self, study: Section, noun: str, model: Model, notes: list[Note]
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
            source = table_source(value, key)
            if self.folder is None:
                raise FuzzyCreamError(
                    f"they are in the file {quoted(source.text('file'))}, which cannot be read "
                    f"from here. Write them in the study as [[{key}]]."
                )
            path = str(self.folder / check_path(source.text("file")))
            self.files.append(path)
            rows = enumerate(read_source(path, source, key, model, notes), start=1)
            return [
                (place._replace(label=f"{path}: {place.label}", file=path, key=f"{key}.{at}"), item)
                for at, (place, item) in rows
            ]


def table_source(value: Mapping[str, Any], key: str) -> Section:
    """The keys that name a table of "steps" or of "experts", and say how to read it."""
    of_rows = ["keep_rows", "drop_rows"] if key == "experts" else []
    return Section(value, ["file", "sheet", "encoding", *of_rows])


def read_source(
    path: str, source: Section, key: str, model: Model, notes: list[Note]
) -> list[tuple[Place, dict[str, Any]]]:
    """The rows of the table that a `table_source` names, which was found at `path`."""
    from fuzzycream.formats.tables.reading import Options
    from fuzzycream.formats.tables.study_tables import read_experts, read_steps

    options = Options(
        sheet=source.text("sheet", "") or None,
        encoding=source.text("encoding", "") or None,
        low_scores="warn",  # a stored study must still open
        keep_rows=_rows(source, "keep_rows"),
        drop_rows=_rows(source, "drop_rows"),
    )
    read = read_steps if key == "steps" else read_experts
    return read(path, model, options, notes)


def _rows(source: Section, key: str) -> list[str | int]:
    with source.at(key, []) as value:
        rows = as_list([value] if isinstance(value, str | int) else value)
        return [row if type(row) is int else as_text(row) for row in rows]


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

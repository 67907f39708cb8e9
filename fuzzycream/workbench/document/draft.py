"""A study or a fuzzy system, as it stands in the page."""

import copy
import dataclasses
import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fuzzycream._core.basics import lazy
from fuzzycream._core.names import Names, normalise
from fuzzycream.cream.model import Model
from fuzzycream.cream.study.study import Study
from fuzzycream.formats.toml.study_file import load_untrusted_study
from fuzzycream.system import System
from fuzzycream.workbench.document.toml_text import Data, parsed, rewritten
from fuzzycream.workbench.notes import heard

Path = tuple[str | int, ...]  # keys and list positions, such as ("steps", 0, "context", "C3")

BY_CONDITION = ("context", "reasons")
_ORDER = ("context", "reasons", "experts", "steps", "task", "plan")  # of the tables a file gains


def spelling(table: Mapping[str, Any], key: str) -> str:
    """The key as this table spells it. Files may write keys in any case."""
    return next((each for each in table if normalise(each) == normalise(key)), key)


def usual_name(value: Any, names: Names) -> Any:
    """The usual spelling of a name that a file may spell in its own way."""
    position = names.find(value) if isinstance(value, str) else None
    return value if position is None else names.labels[position]


def field_key(path: Path) -> str:
    """The path as an error's `key` gives it, with list positions counted from 1."""
    return ".".join(part if isinstance(part, str) else str(part + 1) for part in path)


def plain(value: Any) -> Any:
    """A rating or a number as a person would write it, without the noise of a sum of beliefs."""
    if isinstance(value, Mapping):
        return {level: _rounded(belief) for level, belief in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _rounded(belief: Any) -> Any:
    return float(f"{belief:.15g}") if isinstance(belief, float) else belief


class Row(NamedTuple):
    """A row of an opened table."""

    label: str
    context: Data
    reasons: dict[str, str]


@dataclass(frozen=True)
class Origin:
    """Where a study came from. All its drafts share this."""

    id: str = field(default_factory=lambda: secrets.token_hex(8))
    file: str | None = None  # the full path, if the study was named on the command line
    digest: str | None = None  # of that file, when it was read


@dataclass(frozen=True)
class StudyDraft:
    """A study file's text, with what was read from the files that it names.

    The text is the one record of the study: each result comes from it, and saving writes it. It may
    be unfinished, and then `study` raises the library's error.
    """

    name: str
    text: str
    model: Model
    linked: Mapping[str, list[Data]] = field(default_factory=dict)  # by key: steps, experts
    rows: tuple[Row, ...] = ()  # of the table that the study was made from
    row_experts: tuple[Data, ...] = ()  # the same rows, as [[experts]]
    notes: tuple[str, ...] = ()  # doubts about the files that were read
    newline: str = "\n"
    remark: str = ""  # to say once, when it is opened
    origin: Origin = field(default_factory=Origin, compare=False)
    shelved: tuple["Shelved", ...] = field(default=(), compare=False, repr=False)

    @lazy
    def _written(self) -> Data:
        return parsed(self.text)

    @lazy
    def data(self) -> Data:
        """What the text says, with each linked table in place of its file's name. Read only."""
        return self._with_linked(self.linked)

    def _with_linked(self, keys: Iterable[Any]) -> Data:
        linked = {spelling(self._written, k): self.linked[k] for k in keys if self.is_linked(k)}
        return self._written | linked

    def is_linked(self, key: str) -> bool:
        """Whether the steps, or the experts, are still those of a table that the text names."""
        written = self._written.get(spelling(self._written, key))
        return key in self.linked and isinstance(written, str | dict)

    @property
    def study(self) -> Study:
        return self._loaded[0]

    @property
    def doubts(self) -> list[str]:
        """The library's warnings about the files that were read, and about the study as it is."""
        return [*self.notes, *self._loaded[1]]

    @lazy
    def _loaded(self) -> tuple[Study, list[str]]:
        titled = {spelling(self.data, "title"): self.name.removesuffix(".toml")} | self.data
        with heard() as warned:
            return load_untrusted_study(titled, {self.get("method").strip(): self.model}), warned

    def get(self, *path: str | int, default: Any = None) -> Any:
        node: Any = self.data
        for at in range(len(path)):
            try:
                node = node[self._key(node, path[: at + 1])]
            except (LookupError, TypeError):
                return default
        return node

    def put(self, changes: Mapping[Path, Any]) -> "StudyDraft":
        """A draft with a new value at each path. None removes the value.

        An edit to a linked table's steps or experts copies them into the text.
        """
        data = copy.deepcopy(self._with_linked({path[0] for path in changes}))
        for path, value in changes.items():
            self._put(data, path, 1, value)
        if data == self._written:
            return self
        rank = {spelling(data, key): at for at, key in enumerate(_ORDER)}
        ordered = dict(sorted(data.items(), key=lambda item: rank.get(item[0], -1)))
        return dataclasses.replace(self, text=rewritten(self.text, ordered))

    def _put(self, node: Any, path: Path, depth: int, value: Any) -> None:
        key = self._key(node, path[:depth])
        is_new = isinstance(node, dict) and key not in node
        if is_new and value is None:
            return
        if depth < len(path):
            if is_new:
                node[key] = {}
            self._put(node[key], path, depth + 1, value)
            if not node[key] and path[depth - 1] in BY_CONDITION:
                del node[key]
        elif value is None:
            del node[key]
        else:
            node[key] = value

    def _key(self, node: Any, path: Path) -> Any:
        """The path's last part, as `node` spells it. A condition may go by any of its names."""
        if isinstance(path[-1], int) or not isinstance(node, dict):
            return path[-1]
        if len(path) > 1 and path[-2] in BY_CONDITION:
            names = self.model.scheme.names
            return next((k for k in node if names.find(k) == names.index(path[-1])), path[-1])
        return spelling(node, path[-1])

    def saved(self) -> bytes:
        return self.text.replace("\n", self.newline).encode()


class Shelved(NamedTuple):
    """A study as it last stood under another method, for a change back to that."""

    study: StudyDraft
    unedited: StudyDraft  # what it would be under the present method, had nothing been edited since


@dataclass(frozen=True)
class SystemDraft:
    """A fuzzy system, and the value of each of its inputs."""

    name: str
    system: System
    values: tuple[Any, ...]
    notes: tuple[str, ...] = ()

    def at(self, position: int, value: Any) -> "SystemDraft":
        values = (*self.values[:position], value, *self.values[position + 1 :])
        return dataclasses.replace(self, values=values)


Draft = StudyDraft | SystemDraft


def unused(stem: str, taken: Sequence[object]) -> str:
    """The first of "stem 1", "stem 2" and so on, counting on from those taken, that is free."""
    names = (f"{stem} {number}".strip() for number in range(len(taken) + 1, 2 * len(taken) + 2))
    return next(name for name in names if name not in map(str, taken))

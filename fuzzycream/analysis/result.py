"""What the results of all analyses share."""

from dataclasses import dataclass, field, fields
from typing import Any

from fuzzycream._core.results import Result
from fuzzycream.analysis.response import Response


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AnalysisResult(Result):
    """The result of an analysis.

    Its fields have neutral names, such as `value`. Each also answers to the name that its subject
    gives it, such as `hep` for a CREAM model, and that name is its key in `to_dict`.
    """

    model: Any  # the model or the system that was analysed
    response: Response = field(compare=False)

    def __getattr__(self, name: str) -> Any:
        neutral = self._neutral_names().get(name)
        if neutral is None:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(self, neutral)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._neutral_names()})

    def _neutral_names(self) -> dict[str, str]:
        """The neutral name of each field, by the subject's own name for it."""
        if "response" not in vars(self):  # pickle asks for attributes before it sets any
            return {}
        renamed = self.response.words.renamed
        return {renamed[each.name]: each.name for each in fields(self) if each.name in renamed}

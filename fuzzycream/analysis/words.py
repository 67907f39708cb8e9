"""What a response calls its inputs and its output, in sentences, tables and JSON."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Words(NamedTuple):
    """A subject's vocabulary. The defaults are those of a fuzzy system."""

    output: str
    entry: str = "input"  # one input's value, in a sentence
    point: str = "point"  # a value for every input
    valid: str = "in the input's range"  # completes "... is not"
    region: str = "region"
    step: str = "step"
    unit: str = ""  # of a distance
    region_of_inputs: str = "in these ranges"  # completes "For all inputs ..."
    means: str = "the moves that are allowed"  # completes "unreachable by ..."
    # The subject's own names for the fields of results, which are keys in JSON and attributes too.
    renamed: Mapping[str, str] = {}
    # The subject's own named tuples, each of which replaces a neutral one with the same fields.
    rows: Mapping[type, Any] = {}

    def key(self, neutral: str) -> str:
        return self.renamed.get(neutral, neutral)

    def keyed(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        return {self.key(name): value for name, value in fields.items()}

    def row(self, neutral: tuple[Any, ...]) -> Any:
        """A named tuple with the same values, under the subject's names for them."""
        own = self.rows.get(type(neutral))
        return own(*neutral) if own else neutral

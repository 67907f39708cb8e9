"""The output of fuzzycream assess, for a method of any kind."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fuzzycream._core.results import Table
from fuzzycream.cli.beside import free_names
from fuzzycream.cli.notes import note, notes
from fuzzycream.cli.output import Destination
from fuzzycream.cream.assessment.batch import Assessments
from fuzzycream.cream.assessment.single import BELIEF_KEYS
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.formats.tables.reader import InputTable

if TYPE_CHECKING:
    from fuzzycream.report.aim import Aim

_MOST_EXPLAINED_CONTEXTS = 100
_MOST_NOTES = 10
_RULES_SHOWN = 32


@dataclass
class Output:
    """Some results, with the table that they came from, if any."""

    results: Assessments
    table: InputTable | None
    destination: Destination
    explain: bool

    def send(self, aim: "Aim | None") -> None:
        if self.explain and len(self.results) > _MOST_EXPLAINED_CONTEXTS:
            raise FuzzyCreamError(
                f"--explain takes up to {_MOST_EXPLAINED_CONTEXTS} contexts, not "
                f"{len(self.results):,}."
            )
        self._give_notes()
        if aim:
            from fuzzycream.report.assessment_page import assessment_report

            self.destination.report(assessment_report(self.results, self.table, notes(), aim))
        if self.destination.format == "json":
            self.destination.json_list(self._records())
        elif self.destination.format == "table":
            self.destination.text(self._text())
        else:
            results = self.results
            fractions = [*(results.weights or ()), *results.model.mode_names]
            self.destination.send_table(self._whole_table(), results.model.provenance, fractions)

    def _give_notes(self) -> None:
        results = self.results
        if self.table is None:
            remarks = [*results[0].notes]
        else:
            remarks = [*results.notes[-_MOST_NOTES:], *results.notes_on_rows(self.table.row_name)]
        for remark in remarks:
            note(remark)

    def _reasons_at(self, row: int) -> dict[str, str]:
        return self.table.reasons_at(row) if self.table else {}

    def _result_columns(self) -> dict[str, Any]:
        """The ratings and the results, with each reason beside its rating."""
        reasons = self.table.reason_columns if self.table else {}
        columns = {}
        for name, column in self.results.main_table().columns.items():
            columns[name] = column
            if name in reasons:
                columns[f"{name} reason"] = reasons[name]
        return columns

    def _others(self, result_columns: dict[str, Any]) -> dict[str, Any]:
        """The user's other columns, under names that no result has in any format."""
        if self.table is None:
            return {}
        if self.results.scores is None:
            keys = ["context", "reasons", "effects", "notes", "interval", "weights", *BELIEF_KEYS]
        else:
            keys = ["activations", "scores", "memberships", "rules"]
            keys += BELIEF_KEYS if self.results.hep_rule else []
            keys += ["reasons"] if self.table.reason_columns else []
        others = self.table.label_columns(typed=self.destination.format == "xlsx")
        names = free_names(others, [*result_columns, *keys])
        return dict(zip(names, others.values(), strict=True))

    def _whole_table(self) -> Table:
        columns = self._result_columns()
        return Table("Results", self._others(columns) | columns)

    def _records(self) -> Iterator[dict[str, Any]]:
        others = self._others(self._result_columns())
        for row, record in enumerate(self.results.records()):
            record = {name: column[row] for name, column in others.items()} | record
            if self.table and self.table.reason_columns:
                record["reasons"] = self._reasons_at(row)
            if self.explain:
                record |= self._explanation_fields(row)
            yield record

    def _explanation_fields(self, row: int) -> dict[str, Any]:
        result = self.results[row]
        if not result.is_complete:
            return {}
        if result.scores is None:
            return {"effects": result.context_table(self._reasons_at(row)).records()}
        rules = [rule._asdict() for rule in result.rules]
        return {"memberships": result.memberships, "rules": rules}

    def _explanation_text(self, row: int) -> str:
        result = self.results[row]
        if not result.is_complete:
            return ""
        if result.scores is None:
            tables = [result.context_table(self._reasons_at(row))]
        else:
            tables = result.rule_tables(_RULES_SHOWN)
        return "\n\n".join(f"{table.title}\n{table.as_text()}" for table in tables)

    def _text(self) -> str:
        """The results for a terminal, followed by any explanations."""
        results = self.results
        rows = range(len(results))
        explained = [self._explanation_text(row) for row in rows] if self.explain else []
        if self.table is None:
            return "\n\n".join([repr(results[0]), *explained])
        row_name = self.table.row_name
        labels = self._others(self._result_columns())
        labels = labels or {"in the file": [row_name(row) for row in rows]}
        shown = results.result_columns()
        shown.pop("capped", None)
        if results.scores is None:
            shown |= results.detail_columns()
        parts = [f"== {row_name(row)}\n{text}" for row, text in enumerate(explained)]
        return "\n\n".join([Table("", labels | shown).as_text(), *parts])

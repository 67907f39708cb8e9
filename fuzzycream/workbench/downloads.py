"""The files that the page hands out. They are those that the command line writes."""

import io
import threading

from fuzzycream.cream.study import context_tables
from fuzzycream.formats.tables.result_workbook import provenance, write_result
from fuzzycream.report import study_report, system_report
from fuzzycream.report.aim import Aim
from fuzzycream.workbench.decisions import Decision, aim_of
from fuzzycream.workbench.document.draft import Draft, StudyDraft
from fuzzycream.workbench.document.session import Settings

_DRAWING = threading.Lock()  # Matplotlib's settings are global


def report(draft: Draft, settings: Settings) -> bytes:
    """Once the user has asked for a plan, the report's plan has the same aim."""
    with _DRAWING:
        if not isinstance(draft, StudyDraft):
            explained = draft.system.explain(list(draft.values))
            return system_report(draft.system, explained, None, draft.notes)
        decided = isinstance(settings.decision, Decision)
        aim = aim_of(draft, settings) if decided else Aim(within=settings.within)
        result = draft.study.run()
        return study_report(result, None, [*draft.doubts, *result.notes], aim)


def workbook(draft: StudyDraft) -> bytes:
    result, stream = draft.study.run(), io.BytesIO()
    about = [*provenance(result.study.model), *draft.doubts, *result.notes]
    write_result(result, stream, about, context_tables(result.study))
    return stream.getvalue()

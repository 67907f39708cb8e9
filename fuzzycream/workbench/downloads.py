"""The files that the page hands out. They are those that the command line writes."""

import io
import threading

from fuzzycream.formats.tables.result_workbook import write_result
from fuzzycream.report.aim import Aim
from fuzzycream.report.study_page import study_report
from fuzzycream.report.system_page import system_report
from fuzzycream.workbench.decisions import Decision, aim_of
from fuzzycream.workbench.document.draft import Draft, StudyDraft
from fuzzycream.workbench.document.session import Settings
from fuzzycream.workbench.notes import for_the_page

_DRAWING = threading.Lock()  # Matplotlib's settings are global


def report(draft: Draft, settings: Settings) -> bytes:
    """The HTML report. If the user has asked for a plan, the report's plan has the same aim."""
    with _DRAWING:
        if not isinstance(draft, StudyDraft):
            explained = draft.system.explain(list(draft.values))
            return system_report(draft.system, explained, None, for_the_page(draft.notes))
        aim = Aim(within=settings.within, chinese=settings.chinese).under(draft.study.plan)
        if isinstance(settings.decision, Decision):
            aim = aim_of(draft, settings)
        result = draft.study.run()
        return study_report(result, None, for_the_page([*draft.doubts, *result.notes]), aim)


def workbook(draft: StudyDraft) -> bytes:
    result = draft.study.run()
    about = [*result.provenance, *for_the_page([*draft.doubts, *result.notes])]
    stream = io.BytesIO()
    write_result(result, stream, about, result.rating_tables().values())
    return stream.getvalue()

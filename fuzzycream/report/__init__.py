"""The HTML report: one page that needs no other file and runs no script."""

from fuzzycream.report.contents import assessment_report, study_report

__all__ = ["assessment_report", "study_report"]

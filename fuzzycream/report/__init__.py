"""The HTML report: one page that needs no other file and runs no script."""

from fuzzycream.report.assessments import assessment_report
from fuzzycream.report.studies import study_report
from fuzzycream.report.system_page import system_report

__all__ = ["assessment_report", "study_report", "system_report"]

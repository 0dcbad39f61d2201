"""What a job did, line by line."""

from linefix.report.job import Report, counted
from linefix.report.line_log import LineLog
from linefix.report.lines import LineReport, LineStyle, place_json, style_json

__all__ = ["LineLog", "LineReport", "LineStyle", "Report", "counted", "place_json", "style_json"]

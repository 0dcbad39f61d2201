"""Make the PDF of a job that no CUPS filter has laid out: an SVG, or a document from `ippeveprinter`."""

from __future__ import annotations

from dataclasses import replace

from linefix.cups.chain import is_drawing, laid_out
from linefix.cups.job import Job
from linefix.cups.messages import tell
from linefix.files import Source


def as_job_pdf(job: Job, source: Source) -> Source:
    """`source` as a PDF with the job's pages and copies. One that is laid out already stays as it is."""
    is_svg = is_drawing(job, source.data)
    if not (is_svg or job.from_ipp):
        return source
    from linefix.cups.choices import duplex
    from linefix.cups.pdf_pages import collated
    from linefix.cups.ticket import copies, page_count, page_ranges

    if is_svg:
        source = _svg_as_pdf(source)
        if (pdf := laid_out(job, source.data)) is not None:
            return replace(source, data=pdf)
    pages, count = page_ranges(job, lambda: page_count(source)), copies(job)
    if pages is None and count == 1:
        return source
    return replace(source, data=collated(source.data, pages, count, two_sided=duplex(job) != "one-sided"))


def _svg_as_pdf(source: Source) -> Source:
    from linefix.jobs.fix.job import exported
    from linefix.settings import resolve

    pdf, warnings = exported(source, resolve({}, "fix"))
    for warning in warnings:
        tell("WARNING", warning)
    return pdf

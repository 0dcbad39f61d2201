from __future__ import annotations

from typing import Any

import click

import linefix
from linefix.cli import console, options


@click.command("print")
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@click.option("--output", "-o", metavar="OUT", required=True, help="The file to write, or a batch's folder.")
@click.option(
    "--format",
    type=options.choice("tiff", "pbm", "png", "pwg"),
    help="Where OUT does not say.  [default: tiff]",
)
@click.option("--no-fix", is_flag=True, help="Screen thin lines like anything else, to see the damage.")
@options.ink_options
@click.option(
    "--bits", type=click.Choice((1, 2, 8)), help="To a pixel; 8 leaves tints unscreened.  [default: 1]"
)
@options.report_option
@click.option("--region-map", metavar="FILE.png", help="Also write the kind of each pixel as a picture.")
@options.device_options
@options.method_options
@options.table_option
@options.colour_options
@options.read_options
@click.option(
    "--pwg-type", type=options.choice("black_1", "sgray_8", "cmyk_8"), help="[default: by inks and bits]"
)
@click.option("--duplex", type=options.choice("one-sided", "long-edge", "short-edge"), help="For PWG.")
@click.option(
    "--sheet-back",
    type=options.choice("normal", "flipped", "rotated", "manual-tumble"),
    help="For PWG: how the printer wants back sides.",
)
@click.option("--copies", type=int, metavar="N", help="For PWG.")
@options.batch_options
@options.quiet_option
def command(
    inputs: tuple[str, ...],
    output: str,
    no_fix: bool,
    report: str | None,
    scheduler: str | None,
    quiet: bool,
    **flags: Any,
) -> int:
    """Rasterize, separate and screen each page, and lay its thin lines down exactly.

    OUT ends in .tif, .pbm, .png or .pwg. With --inks cmyk, page.tif becomes page-C.tif, page-M.tif,
    page-Y.tif and page-K.tif. PNG takes a file for each page: page-1.png and so on.
    """
    given: dict[str, Any] = options.given(flags) | {"fix": not no_fix}
    if console.is_batch(inputs, output, scheduler):
        from linefix.cli.batch import run_batch

        console.refuse_in_batch(report=report, region_map=flags["region_map"])
        return run_batch(
            "print", inputs, output, given, jobs=given.pop("jobs", None), scheduler=scheduler, quiet=quiet
        )
    source, target = console.source_of(inputs[0]), console.output_of(output)
    given["progress"] = None if quiet else console.page_counter()
    console.run_job(lambda: linefix.print(source, target, **given), (inputs[0], output), report, quiet)
    return 0

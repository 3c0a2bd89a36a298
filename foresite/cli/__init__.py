"""The `foresite` command."""

import io
import sys

import typer

from foresite import __version__
from foresite.cli import calibration, commands, dashboard, roads
from foresite.cli.opportunity import opportunity
from foresite.cli.options import with_request, with_switches_spelt_out
from foresite.cli.printing import remark
from foresite.core.errors import ForesiteError

_BAD_INPUT = 2


def main(words: list[str] | None = None) -> None:
    """Run the command on these words, or on the process's own. Bad input exits with status 2."""
    words = sys.argv[1:] if words is None else words
    if words == ["--version"]:
        print(f"Foresite {__version__}")
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console's code page may lack a letter of a name
    if not words or (words[0].startswith("-") and words[0] not in ("--help", "-h")):
        words = ["app", *words]
    try:
        _application()(with_switches_spelt_out(words), prog_name="foresite")
    except ForesiteError as error:
        remark(str(error))
        sys.exit(_BAD_INPUT)
    except MemoryError:
        remark("Foresite ran out of memory. Merge customers, or keep fewer sites.")
        sys.exit(_BAD_INPUT)


def _application() -> typer.Typer:
    application = typer.Typer(
        help="Where to open sites when a rival will react. With no command, it opens the dashboard.",
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    application.command()(dashboard.app)
    fitting = (calibration.calibrate, calibration.today, calibration.robustness)
    for command in (commands.solve, commands.evaluate, commands.sweep, opportunity, *fitting):
        application.command()(with_request(command))
    application.command()(roads.travel)
    application.command()(roads.stores)
    return application

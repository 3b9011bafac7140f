"""The entry point: the subcommands, and turning a user's mistake into one message."""

import os
import sys

import typer

from asktell import ExhaustedError, __version__
from asktell.cli import compare, listing, solve

BAD_INPUT = 2

app = typer.Typer(
    help="Optimise engineering designs in few simulator runs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("solve")(solve.solve)
app.command("compare")(compare.compare)
app.command("list")(listing.list_all)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"asktell {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, help="Print the version."
    ),
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    try:
        app(arguments, prog_name="asktell")
    except BrokenPipeError:
        # The reader, such as `head`, has gone; keep Python from complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError, ExhaustedError, ImportError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)

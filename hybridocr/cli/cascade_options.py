"""The flags that choose the model and fill `Options`. Each has the name of its field."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from hybridocr.options import CAUTIONS, PRESETS, STAGES

Command = TypeVar("Command", bound=Callable[..., Any])

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_FLAGS = (
    click.option("--lang", metavar="CODE", help="The language, such as nl, en, de or fr. Default: detected."),
    click.option("--model", type=click.Path(path_type=Path), metavar="DIR", help="A model from `hybridocr train`."),
    click.option(
        "--preset",
        type=click.Choice(list(PRESETS)),
        default="default",
        metavar="NAME",
        help=f"One of {', '.join(PRESETS)}. novel also removes page numbers and running heads.",
    ),
    click.option(
        "--caution",
        type=click.Choice(CAUTIONS),
        default="normal",
        metavar="LEVEL",
        help=f"One of {', '.join(CAUTIONS)}. Higher makes fewer, safer changes.",
    ),
    click.option("--lexicon", type=_FILE, multiple=True, help="More valid words, one a line."),
    click.option("--names", type=_FILE, multiple=True, help="Names to protect and to repair, one a line."),
    click.option("--protect", multiple=True, metavar="REGEX", help="Never change text that matches."),
    click.option(
        "--skip",
        type=click.Choice(STAGES),
        multiple=True,
        metavar="STAGE",
        help=f"Leave out a stage: {', '.join(STAGES)}.",
    ),
    click.option("--keep-hyphens", is_flag=True, help="Leave words broken at a line end."),
    click.option("--reflow", is_flag=True, help="Write one line per paragraph."),
    click.option("--modernize", is_flag=True, help="Respell historical spelling."),
)


def cascade_options(command: Command) -> Command:
    """Adds --lang, --model and a flag for each field of `Options`."""
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command

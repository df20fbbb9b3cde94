"""--config: a TOML file that holds the defaults of a command's options."""

import difflib
from pathlib import Path
from typing import Any

import click

from hybridocr.errors import HybridOCRError
from hybridocr.formats.encoding import read_text

# What to do with existing files is decided for each run.
_NOT_SETTINGS = ("config", "force", "resume")
# So that `explain` can read the file that `correct` did.
_ONLY_FOR_A_RUN = (
    "output",
    "edits",
    "report",
    "images",
    "diff",
    "keep-original",
    "book",
    "jobs",
    "verify",
    "min-gain",
    "scheduler",
)


def read_config(context: click.Context, _: click.Parameter, path: Path | None) -> Path | None:
    if path is None:
        return None
    import tomllib

    try:
        table = tomllib.loads(read_text(path).replace("\r\n", "\n").replace("\r", "\n"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise HybridOCRError(
            f'{path}: not valid TOML ({error}). Write one setting a line, as in lang = "nl".'
        ) from None
    options = {
        option.name.replace("_", "-"): option
        for option in context.command.params
        if isinstance(option, click.Option) and option.name and option.name not in _NOT_SETTINGS
    }
    context.default_map = {}
    for key, value in table.items():
        if context.command.name == "explain" and key.replace("_", "-") in _ONLY_FOR_A_RUN:
            continue
        if not (option := options.get(key.replace("_", "-"))):
            close = difflib.get_close_matches(key, options, 1)
            remedy = f"Did you mean {close[0]!r}?" if close else f"The settings are: {', '.join(options)}."
            raise HybridOCRError(f"{path}: there is no setting {key!r}. {remedy}")
        try:
            context.default_map[option.name or key] = _checked(value, option, context, path.parent)
        except click.BadParameter as error:
            raise HybridOCRError(f"{path}: {key}: {error.message}") from None
    return path


def _checked(value: Any, option: click.Option, context: click.Context, folder: Path) -> Any:
    values = value if option.multiple and isinstance(value, list) else [value]
    types: list[type]
    if option.is_flag:
        wanted, types = "true or false", [bool]
    elif isinstance(option.type, click.types.IntParamType):
        wanted, types = "a whole number", [int]
    elif isinstance(option.type, click.types.FloatParamType):
        wanted, types = "a number", [int, float]
    else:
        wanted, types = "text in quotes" + (", or a list of such" if option.multiple else ""), [str]
    if any(type(item) not in types for item in values):
        raise click.BadParameter(f"this takes {wanted}.")
    if isinstance(option.type, click.Path):
        values = [str(folder / Path(item).expanduser()) for item in values]
    for item in values:
        option.type.convert(item, option, context)
    return values if option.multiple else values[0]

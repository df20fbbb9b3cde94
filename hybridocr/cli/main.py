"""The `hybridocr` command. Each subcommand is the `command` of the module of its name, imported on first use."""

import atexit
import gc
import importlib
from typing import Any

import click

from hybridocr.cli.interruption import interruptible
from hybridocr.errors import HybridOCRError
from hybridocr.version import VERSION

COMMANDS = (
    "correct", "explain", "apply", "evaluate", "quality", "train", "synth", "align", "tune", "reocr", "extract",
    "prepare",
)  # fmt: skip
_OBJECTS_BETWEEN_COLLECTIONS = 2_000_000


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f"hybridocr.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with interruptible():
                return super().invoke(ctx)
        except HybridOCRError as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise  # click ends quietly when the reader has gone
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(
                f"{place}{error.strerror or error}. Check the path, its permissions and the free space."
            ) from None


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, prog_name="hybridocr")
def main() -> None:
    """Correct OCR errors without making the text worse."""
    # The cascade fills its caches with millions of objects, and each collection of cycles would walk them all.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)

"""The flags that choose the model and fill `Options`. Each has the name of its field."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from hybridocr.options import CAUTIONS, MOST_READINGS, PRESETS, STAGES, Options

Command = TypeVar("Command", bound=Callable[..., Any])

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_FLAGS = (
    click.option("-l", "--lang", metavar="CODE", help="The language, such as nl, en, de or fr. Default: detected."),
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
    click.option(
        "--reviewed",
        type=click.Path(exists=True, path_type=Path),
        multiple=True,
        metavar="LOG",
        help="Follow the decisions in a log from a report, or in a folder of such logs.",
    ),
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
    click.option("--llm", metavar="URL", help="Ask an OpenAI-compatible chat server about passages in doubt."),
    click.option("--llm-model", metavar="NAME", help="That server's model. Any key comes from OPENAI_API_KEY."),
)


def _path_or_hub_name(_context: click.Context, _option: click.Parameter, value: str | None) -> Path | str | None:
    return Path(value) if value and Path(value).exists() else value


def _model_flag(name: str, help: str) -> Callable[[Any], Any]:
    return click.option(name, metavar="MODEL", callback=_path_or_hub_name, help=help)


device_option = click.option(
    "--device", default=Options.device, metavar="NAME", help="cpu, cuda, cuda:1 or mps. Default: cuda if present."
)
_NEURAL_FLAGS = (
    click.option("--neural", is_flag=True, help="Use the best neural models for the language. Downloads about 1 GB."),
    _model_flag("--masked-lm", "A masked model proposes words: a folder, a hub name, or robbert."),
    _model_flag("--reranker", "A causal or seq2seq model reranks readings; also a .gguf."),
    _model_flag("--seq2seq", "A model from `train --seq2seq` proposes words."),
    click.option(
        "--n-best",
        type=click.IntRange(2, MOST_READINGS),
        default=Options.n_best,
        metavar="N",
        help=f"Readings of a place to rerank. Default: {Options.n_best}.",
    ),
    device_option,
)


def neural_options(command: Command) -> Command:
    for flag in reversed(_NEURAL_FLAGS):
        command = flag(command)
    return command


def cascade_options(command: Command) -> Command:
    """Adds --lang, --model and the flags of `Options`."""
    command = neural_options(command)
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command

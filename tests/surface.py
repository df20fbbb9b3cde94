"""The public names, arguments, commands and flags, as lines that can be compared between releases."""

import inspect

import click

import hybridocr
from hybridocr.cli.main import main
from hybridocr.options import Options


def surface():
    for name in hybridocr.__all__:
        yield f"name {name}"
    callables = hybridocr.correct, hybridocr.Corrector, hybridocr.Corrector.correct, hybridocr.Edit, hybridocr.Result
    for each in *callables, Options:
        for place, argument in enumerate(inspect.signature(each).parameters.values()):
            where = place if argument.kind == argument.POSITIONAL_OR_KEYWORD else argument.kind.name.lower()
            default = "" if argument.default is argument.empty else f" = {argument.default!r}"
            yield f"argument {each.__qualname__} {where} {argument.name}{default}"
    context = click.Context(main)
    for name in main.list_commands(context):
        for parameter in main.get_command(context, name).params:
            kind = "flag" if getattr(parameter, "is_flag", False) else "values" if parameter.multiple else "value"
            for spelling in *parameter.opts, *parameter.secondary_opts:
                yield f"command {name} {spelling} {kind}"
            for choice in getattr(parameter.type, "choices", ()):
                yield f"command {name} {parameter.opts[-1]} takes {choice}"

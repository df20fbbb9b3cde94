"""The steps that make the built-in model, in order."""

import shutil
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from hybridocr.model.folder import PARTS, open_model
from hybridocr.model.ngram.names import NAMES
from hybridocr.opinions import masked, names, readings, reranker
from hybridocr.runtime.atomic import atomic_folder
from hybridocr.runtime.cores import available_cores
from hybridocr.runtime.progress import notify
from hybridocr.training.built_in.assembly import assemble
from hybridocr.training.built_in.channels import build_channels
from hybridocr.training.built_in.examples import build_rows, fold_paths
from hybridocr.training.built_in.names import build_names
from hybridocr.training.built_in.opinions import build_opinion_rows, opinion_tasks
from hybridocr.training.built_in.recipe import FOLDS, HELD_OUT, Recipe
from hybridocr.training.built_in.sources import describe_sources
from hybridocr.training.built_in.synthetic import build_synthetic
from hybridocr.training.built_in.words import build_words
from hybridocr.training.draft import Draft
from hybridocr.training.gate.anchors import ANCHORS, write_anchors
from hybridocr.training.gate.fitting import train_gates
from hybridocr.training.gate.opinions import train_opinion_trees
from hybridocr.training.gate.rows import Rows, read_rows
from hybridocr.training.workers import in_workers


def build(root: Path, data: Path, work: Path) -> None:
    recipe = Recipe.read(root / "moses-configs" / "recipe.toml", data, work)
    runs = {f"synthetic/{run}": partial(build_synthetic, run) for run in range(1, recipe.sizes["print_runs"] + 1)}
    for steps, doing in ({"words": build_words}, "Counting words"), (runs, "Reading pages"):
        tasks = [(recipe, name, step, lang) for name, step in steps.items() for lang in recipe.languages]
        in_workers(_of_language, tasks, available_cores(), doing)
    _once(work / "sources", describe_sources, recipe)
    _once(work / "channels", build_channels, recipe)
    _once(work / "names", build_names, recipe)
    (root / "lm").mkdir(exist_ok=True)
    shutil.copyfile(work / "names" / NAMES, root / "lm" / NAMES)
    _once(recipe.gate.root, _train_gate, recipe)
    _once(work / "held-out-gate", _train_held_out_gate, recipe)
    _once(work / "opinions", _train_opinions, recipe)
    for lang in recipe.languages:
        _once(recipe.paths("final", lang).root, assemble, recipe, lang)
        for part in PARTS:
            shutil.rmtree(root / part / lang, ignore_errors=True)
            shutil.copytree(work / "final" / lang / part / lang, root / part / lang)
        shutil.copytree(recipe.gate.config(""), root / "moses-configs" / lang, dirs_exist_ok=True)
    shutil.copyfile(recipe.gate.root / ANCHORS, root / "moses-configs" / ANCHORS)
    shutil.copytree(work / "opinions", root / "moses-configs", dirs_exist_ok=True)


def _once(folder: Path, step: Callable[..., object], *arguments: object) -> None:
    if not folder.exists():
        notify(f"Making {folder}.")
        with atomic_folder(folder) as unfinished:
            step(*arguments, unfinished)


def _of_language(task: tuple[Recipe, str, Callable[[Recipe, str, Path], None], str]) -> None:
    recipe, name, step, lang = task
    _once(recipe.paths(name, lang).root, step, recipe, lang)


def _rows(recipe: Recipe, folds: Iterable[int]) -> list[Rows]:
    tasks = [
        (recipe, lang, fold, recipe.work / "rows" / f"{lang}-{fold}.npz")
        for fold, lang in product(folds, recipe.languages)
    ]
    in_workers(build_rows, [task for task in tasks if not task[-1].exists()], available_cores(), "Correcting each fold")
    rows = (part for file in sorted(task[-1] for task in tasks) for part in read_rows(file))
    return [replace(part, weight=part.weight * recipe.weights[part.kind]) for part in rows]


def _train_gate(recipe: Recipe, root: Path) -> None:
    rows = _rows(recipe, range(FOLDS))
    train_gates(rows, replace(recipe.gate, root=root), None, 1, real=True)
    write_anchors(root, rows)


def _train_held_out_gate(recipe: Recipe, root: Path) -> None:
    """A gate is too sure of the text that it learned from. There, no outside opinion would seem to add anything."""
    gate = replace(recipe.gate, root=root)
    train_gates(_rows(recipe, set(range(FOLDS)) - {HELD_OUT}), gate, None, 1, real=True)
    for lang, fold in product(recipe.languages, range(FOLDS)):
        Draft.of(open_model(fold_paths(recipe, lang, fold))).use_gates(gate)


def _train_opinions(recipe: Recipe, root: Path) -> None:
    tasks = [task for task in opinion_tasks(recipe) if not task.file.exists()]
    in_workers(build_opinion_rows, tasks, available_cores(), "Hearing other sources")
    for source in readings, names, masked, reranker:
        train_opinion_trees(source.KIND, sorted((recipe.work / "opinion-rows").glob("*.npz")), root)

"""The clean text that no model has read, by genre. Every third passage belongs to the same fold."""

import json
import random
import re

from hybridocr.formats.files import find_texts, plain_text
from hybridocr.training.augmentation.passages import draw_passages
from hybridocr.training.built_in.recipe import Recipe

PASSAGES = "passages.json"
DIALECTS = "dialect", "speech"
_RARE_WORD = re.compile(r"\b[a-z]{6,14}\b|(?<=[a-z,] )[A-Z][a-z]{3,12}\b")
_LONGEST_IN_DIALECT = 13_000


def passages_of(recipe: Recipe, lang: str) -> dict[str, list[str]]:
    return {**_withheld(recipe, lang), "dialect": _dialect(recipe, lang)}


def words_from_abroad(recipe: Recipe, lang: str) -> list[str]:
    """Names and terms are made of these."""
    others = (_withheld(recipe, code) for code in recipe.languages if code != lang)
    texts = (text for passages in others for genre in passages if genre not in DIALECTS for text in passages[genre])
    return sorted(set(_RARE_WORD.findall(" ".join(texts))))


def _withheld(recipe: Recipe, lang: str) -> dict[str, list[str]]:
    return json.loads((recipe.paths("words", lang).root / PASSAGES).read_bytes())


def _dialect(recipe: Recipe, lang: str) -> list[str]:
    folders = (recipe.data / "text" / lang / name for name in recipe.languages[lang]["dialect"])
    texts, choose = [plain_text(file) for folder in folders for file in find_texts(folder)], random.Random(1)
    drawn = (
        draw_passages(text.replace("_", ""), recipe.sizes["dialect"] / len(texts), choose, most_share=1.0)
        for text in texts
    )
    return [passage for passages in drawn for passage in passages if len(passage) < _LONGEST_IN_DIALECT]

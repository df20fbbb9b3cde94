"""The settings of a correction run."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import regex

from hybridocr.errors import HybridOCRError

# What each stage does, with the names of its sources as the edit log has them.
STAGE_HELP = {
    "spaces": "Closes spaced letters (letter-spacing), and joins and parts words (splits-and-joins, run-ons).",
    "hyphens": "Joins words broken at a line end.",
    "pages": "Finds page numbers and running heads, to read across them.",
    "punctuation": "Repairs specks and marks (marks, scraps, closing-quotes, guilder-signs), letters in "
    "numbers (digits), and accents beside their letters (loose-accents).",
    "lexicon": "Accepts compounds and old spellings, keeps repairs from respelling, and fills lost ligatures (holes).",
    "smt": "Proposes spellings by character-level translation, also of names that no list has.",
    "fallback": "The main source, despite its name: the nearest listed words (lexicon-search, one-edit), the "
    "web's names (names), figures for letters (numbers), and what a misread stood for in training (remembered).",
    "profile": "Reads a second time under the document's own noise, confusions and words (own-words).",
    "context": "Weighs candidates among their neighbours. It proposes none, but real-word errors need it.",
}
STAGES = tuple(STAGE_HELP)

# The stages that each preset leaves out.
PRESETS: dict[str, tuple[str, ...]] = {
    "default": (),
    "novel": (),
    "light": ("smt", "context"),
    "rules": ("smt", "fallback", "profile", "context"),
    "lexicon": ("smt", "profile", "context"),
    "smt": ("fallback", "profile", "context"),
    "intersect": ("smt", "fallback", "profile", "context"),
    "seq2seq": STAGES,
    "symspell": STAGES,
    "llm": STAGES,
}
PRESET_HELP = {
    "default": "All stages.",
    "novel": "All stages, and removes page numbers and running heads.",
    "light": "For small machines: no smt or context, short sections, and rare words are not proposed.",
    "rules": "Spaces, hyphens, pages and marks. No word is exchanged for another.",
    "lexicon": "As rules, with the lexicon search (fallback), out of context.",
    "smt": "As rules, with character-level translation, out of context.",
    "intersect": "A baseline: as rules, and believes --masked-lm among a word's nearest neighbours.",
    "seq2seq": "A baseline: believes --seq2seq.",
    "symspell": "A baseline: the nearest word for each unknown one. It does much harm.",
    "llm": "A baseline: believes the chat model.",
}
# The baselines that are one neural model, and the option that names it.
_NEURAL_PRESETS = {"intersect": "masked_lm", "seq2seq": "seq2seq"}
NEURAL_MODELS = ("masked_lm", "reranker", "seq2seq")
# The baselines that take the cascade's place, what each does, and the options that go beyond that.
_STAND_INS = {"symspell": "only looks words up", "llm": "only believes the chat model"}
_BEYOND_STAND_INS = ("reflow", "modernize", "reviewed", "neural", *NEURAL_MODELS)
_WITHOUT_READINGS = (*_STAND_INS, *_NEURAL_PRESETS)
MOST_READINGS = 128
_PATHS = ("lexicon", "names", "reviewed")

CAUTIONS = ("low", "normal", "high", "highest")


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is a keyword of `Corrector` and, but for the two `known_` ones, a flag of `hybridocr correct`."""

    preset: str = "default"
    skip: tuple[str, ...] = ()
    caution: str = "normal"
    lexicon: tuple[Path, ...] = ()
    names: tuple[Path, ...] = ()
    known_words: tuple[str, ...] = ()
    known_names: tuple[str, ...] = ()
    reviewed: tuple[Path, ...] = ()
    protect: tuple[str, ...] = ()
    keep_hyphens: bool = False
    reflow: bool = False
    modernize: bool = False
    neural: bool = False
    masked_lm: str | None = None
    reranker: str | None = None
    seq2seq: str | None = None
    n_best: int = 8
    device: str = "auto"
    llm: str | None = None
    llm_model: str | None = None

    def __post_init__(self) -> None:
        for name in "skip", "protect", "known_words", "known_names", *_PATHS:
            kind = Path if name in _PATHS else str
            given = getattr(self, name)
            values = [given] if isinstance(given, str | Path) else given
            object.__setattr__(self, name, tuple(map(kind, values)))
        _check_choice("preset", self.preset, tuple(PRESETS))
        _check_choice("caution", self.caution, CAUTIONS)
        for stage in self.skip:
            _check_choice("stage", stage, STAGES)
        self._check_neural()
        self._check_llm()
        if self.preset in _STAND_INS and (beyond := [name for name in _BEYOND_STAND_INS if getattr(self, name)]):
            flag = "--" + beyond[0].replace("_", "-")
            raise HybridOCRError(
                f"The preset {self.preset} {_STAND_INS[self.preset]}. Leave out {flag}, or the preset."
            )
        for pattern in self.protect:
            try:
                regex.compile(pattern)
            except regex.error as error:
                raise HybridOCRError(
                    f"protect: {pattern!r} is not a regular expression ({error}). Put \\ before a literal mark."
                ) from None

    def _check_neural(self) -> None:
        named = [name for name in NEURAL_MODELS if getattr(self, name)]
        for name in named:
            object.__setattr__(self, name, str(getattr(self, name)))
        if (needed := _NEURAL_PRESETS.get(self.preset)) and (named != [needed] or self.neural):
            flag = "--" + needed.replace("_", "-")
            raise HybridOCRError(f"The preset {self.preset} takes {flag} MODEL, and no other neural model.")
        if not 2 <= self.n_best <= MOST_READINGS:
            raise HybridOCRError(f"n_best is {self.n_best}. Give a number from 2 to {MOST_READINGS}.")

    def _check_llm(self) -> None:
        if (self.llm or self.llm_model or self.preset == "llm") and not (self.llm and self.llm_model):
            raise HybridOCRError("A chat model needs both --llm URL and --llm-model NAME. Give both.")
        if self.llm and self.preset != "llm" and not self.weighs_readings:
            raise HybridOCRError(f"The preset {self.preset} cannot use a chat model. Leave out --llm, or the preset.")
        if self.llm:
            _check_address(self.llm)

    @property
    def weighs_readings(self) -> bool:
        return self.preset not in _WITHOUT_READINGS

    @property
    def has_networks(self) -> bool:
        return self.neural or any(getattr(self, name) for name in NEURAL_MODELS)

    @property
    def revises(self) -> bool:
        """Whether the gate's doubts get a second opinion."""
        return bool(self.names or self.known_names or self.has_networks)

    @property
    def saves_memory(self) -> bool:
        return self.preset == "light"

    def with_absolute_paths(self) -> "Options":
        """A worker may start in another folder."""
        paths: dict[str, Any] = {name: map(Path.absolute, getattr(self, name)) for name in _PATHS}
        named = {name: Path(given) for name in NEURAL_MODELS if (given := getattr(self, name))}
        paths |= {name: path.absolute() for name, path in named.items() if path.exists()}
        return replace(self, **paths)

    def runs(self, stage: str) -> bool:
        return stage not in self.skip and stage not in PRESETS[self.preset]


def _check_address(url: str) -> None:
    """The address is shown in summaries, so it may hold no secret. A refused one is not repeated, for that reason."""
    if any(mark in regex.sub(r"\?api-version=[\w.-]+\Z", "", url) for mark in "@?#"):  # Azure needs that one.
        raise HybridOCRError("--llm takes an address without a password or a query. Put the key in OPENAI_API_KEY.")
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and (parts.hostname or "").encode("idna") and parts.port != 0
    except ValueError:
        is_sound = False
    if not (is_sound and regex.fullmatch(r"[!-~]+", url)):
        raise HybridOCRError("--llm takes a server's address. Give one such as http://localhost:8080/v1.")


def _check_choice(kind: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise HybridOCRError(f"There is no {kind} {value!r}. Choose from: {', '.join(choices)}.")

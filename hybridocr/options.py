"""The settings of a correction run."""

from dataclasses import dataclass
from pathlib import Path

import regex

from hybridocr.errors import HybridOCRError

STAGES = ("spaces", "hyphens", "pages", "punctuation", "lexicon", "smt", "fallback", "profile", "context")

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
}
# The baselines that are one neural model, and the option that names it.
_NEURAL_PRESETS = {"intersect": "masked_lm", "seq2seq": "seq2seq"}
NEURAL_MODELS = ("masked_lm", "reranker", "seq2seq")
_BEYOND_SYMSPELL = ("reflow", "modernize", *NEURAL_MODELS)
MOST_READINGS = 128

CAUTIONS = ("low", "normal", "high", "highest")


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is a keyword of `Corrector` and a flag of `hybridocr correct`."""

    preset: str = "default"
    skip: tuple[str, ...] = ()
    caution: str = "normal"
    lexicon: tuple[Path, ...] = ()
    names: tuple[Path, ...] = ()
    protect: tuple[str, ...] = ()
    keep_hyphens: bool = False
    reflow: bool = False
    modernize: bool = False
    masked_lm: str | None = None
    reranker: str | None = None
    seq2seq: str | None = None
    n_best: int = 8
    device: str = "auto"

    def __post_init__(self) -> None:
        for name, kind in ("skip", str), ("protect", str), ("lexicon", Path), ("names", Path):
            given = getattr(self, name)
            values = [given] if isinstance(given, str | Path) else given
            object.__setattr__(self, name, tuple(map(kind, values)))
        _check_choice("preset", self.preset, tuple(PRESETS))
        _check_choice("caution", self.caution, CAUTIONS)
        for stage in self.skip:
            _check_choice("stage", stage, STAGES)
        self._check_neural()
        if self.preset == "symspell" and (beyond := [name for name in _BEYOND_SYMSPELL if getattr(self, name)]):
            flag = "--" + beyond[0].replace("_", "-")
            raise HybridOCRError(f"The preset symspell only looks words up. Leave out {flag}, or the preset.")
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
        if (needed := _NEURAL_PRESETS.get(self.preset)) and named != [needed]:
            flag = "--" + needed.replace("_", "-")
            raise HybridOCRError(f"The preset {self.preset} takes {flag} MODEL, and no other neural model.")
        if not 2 <= self.n_best <= MOST_READINGS:
            raise HybridOCRError(f"n_best is {self.n_best}. Give a number from 2 to {MOST_READINGS}.")

    @property
    def revises(self) -> bool:
        """Whether the gate's doubts get a second opinion."""
        return bool(self.names or self.masked_lm or self.reranker or self.seq2seq)

    @property
    def saves_memory(self) -> bool:
        return self.preset == "light"

    def runs(self, stage: str) -> bool:
        return stage not in self.skip and stage not in PRESETS[self.preset]


def _check_choice(kind: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise HybridOCRError(f"There is no {kind} {value!r}. Choose from: {', '.join(choices)}.")

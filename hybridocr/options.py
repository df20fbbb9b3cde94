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
}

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

    def __post_init__(self) -> None:
        for name, kind in ("skip", str), ("protect", str), ("lexicon", Path), ("names", Path):
            given = getattr(self, name)
            values = [given] if isinstance(given, str | Path) else given
            object.__setattr__(self, name, tuple(map(kind, values)))
        _check_choice("preset", self.preset, tuple(PRESETS))
        _check_choice("caution", self.caution, CAUTIONS)
        for stage in self.skip:
            _check_choice("stage", stage, STAGES)
        for pattern in self.protect:
            try:
                regex.compile(pattern)
            except regex.error as error:
                raise HybridOCRError(
                    f"protect: {pattern!r} is not a regular expression ({error}). Put \\ before a literal mark."
                ) from None

    def runs(self, stage: str) -> bool:
        return stage not in self.skip and stage not in PRESETS[self.preset]


def _check_choice(kind: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise HybridOCRError(f"There is no {kind} {value!r}. Choose from: {', '.join(choices)}.")

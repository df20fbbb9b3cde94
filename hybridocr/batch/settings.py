"""Everything that decides what a run writes, in a form that can be sent to a worker."""

import hashlib
import shlex
from dataclasses import asdict, dataclass, field, fields
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hybridocr.corrector import Corrector
from hybridocr.errors import HybridOCRError
from hybridocr.formats.options import FormatOptions
from hybridocr.options import Options
from hybridocr.version import VERSION

if TYPE_CHECKING:
    from hybridocr.evaluation.quality.rating import Rater


@dataclass(frozen=True, kw_only=True)
class Settings:
    lang: str | None = None
    model: Path | None = None
    book: bool = False
    min_gain: float | None = None
    second_reading: tuple[Path, ...] = ()
    options: Options = field(default_factory=Options)
    formats: FormatOptions = field(default_factory=FormatOptions)

    @classmethod
    def from_flags(cls, **flags: Any) -> "Settings":
        """Paths become absolute, since a worker may start in another folder."""
        from hybridocr.model.language_choice import chosen_language

        if Path("-") in flags.get("second_reading", ()):
            raise HybridOCRError("A second reading cannot come from standard input. Give a file or a folder.")
        flags["model"] = Path(flags["model"]) if flags.get("model") else None
        flags = {name: _absolute(value) for name, value in flags.items()}
        flags["lang"] = flags.get("lang") and chosen_language(flags["lang"], flags["model"])
        own = {own.name: flags.pop(own.name) for own in fields(cls) if own.name in flags}
        formats = {own.name: flags.pop(own.name) for own in fields(FormatOptions) if own.name in flags}
        return cls(**own, options=Options(**flags), formats=FormatOptions(**formats))

    def flags(self) -> str:
        """The options that differ from their defaults, as they are typed."""
        given, defaults = _flatten(self), _flatten(Settings(lang=self.lang, model=self.model))
        words = []
        for name, value in given.items():
            if value != defaults[name]:
                flag = "--" + name.replace("_", "-")
                for item in value if isinstance(value, tuple) else [value]:
                    words += [flag] if item is True else [flag, str(item)]
        return shlex.join(words)

    def fingerprint(self) -> str:
        """Changes with the release, the model, a word list or an option."""
        described = VERSION, self.lang, self.flags(), load_corrector(self)._fingerprint()
        return hashlib.sha256(repr(described).encode()).hexdigest()


def _flatten(settings: Settings) -> dict[str, Any]:
    values = asdict(settings)
    return values.pop("options") | values.pop("formats") | values


def _absolute(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_absolute, value))
    return value.absolute() if isinstance(value, Path) else value


@lru_cache(maxsize=1)
def load_corrector(settings: Settings) -> Corrector:
    return Corrector(settings.lang, settings.model, **asdict(settings.options))


def take_unanswered(settings: Settings) -> int:
    """How many passages the chat model left out in this process, since this was last asked."""
    chat = load_corrector(settings)._chat if settings.options.llm else None
    return chat.take_unanswered() if chat else 0


@lru_cache(maxsize=1)
def load_rater(settings: Settings) -> "Rater":
    from hybridocr.evaluation.quality.rating import Rater

    return Rater(settings.lang, settings.model)

"""A language's spelling patterns and word formation, read from its language.toml."""

import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import regex

from hybridocr.runtime.packed import read_packed, reading


@dataclass(frozen=True)
class Language:
    code: str
    name: str = ""
    compounds: bool = False
    capitalises_nouns: bool = False
    links: tuple[str, ...] = ()
    prefixes: tuple[str, ...] = ()
    endings: tuple[str, ...] = ()
    number_endings: tuple[str, ...] = ()
    conjunctions: tuple[str, ...] = ()
    hyphenated_prefixes: tuple[str, ...] = ()
    hyphen_between: tuple[str, ...] = ()
    well_formed: tuple[str, ...] = ()
    misread_spellings: tuple[tuple[str, str], ...] = ()
    spellings: tuple[tuple[str, str], ...] = ()

    @cached_property
    def patterns(self) -> list[tuple[re.Pattern[str], str]]:
        return [(re.compile(old), new) for old, new in self.spellings]

    def neutral(self, text: str) -> str:
        """Lower-case text in a form that its old and new spellings share. It need not be a spelling itself."""
        for pattern, new in self.patterns:
            text = pattern.sub(new, text)
        return text


def read_language(code: str, path: Path) -> Language:
    text = read_packed(path)
    with reading(path):
        settings = tomllib.loads(text)
        settings |= {key: tuple(value) for key, value in settings.items() if isinstance(value, list)}
        language = Language(code, **settings)
        try:
            language.neutral("")
            for pattern in language.well_formed:
                regex.compile(pattern)
        except (re.error, regex.error) as error:
            raise ValueError(f"a pattern is not a regular expression: {error}") from None
    return language

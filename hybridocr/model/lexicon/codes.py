"""The code of a language, however the user writes it."""

import tomllib
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from importlib.util import find_spec

from hybridocr.runtime.builtin_files import BUILT_IN


def language_code(given: str, own: Collection[str] = ()) -> str:
    """`nl` for NL, nld, dut, nl-BE, nl_NL.UTF-8, Dutch or Nederlands. What names no language stays as it is.

    `own` are a model's languages. Whoever trained it chose their codes, so these come first.
    """
    if given in own:
        return given
    code = _standard(given)
    spelled_alike = (each for each in own if each.lower() == given.lower())
    meaning_alike = (each for each in own if code not in own and _standard(each) == code)
    return next(spelled_alike, None) or next(meaning_alike, code)


def _standard(given: str) -> str:
    name = given.strip()
    if len(name) == 2 and name.isascii() and name.isalpha():
        return name.lower()
    import langcodes

    tag = name.partition(".")[0].partition("@")[0].replace("_", "-").partition("-")[0]
    if len(tag) <= 3 and tag.isalpha() and langcodes.tag_is_valid(tag):
        return langcodes.Language.get(tag).language or given
    return _names().get(name.casefold()) or _found_by_langcodes(name) or given


@cache
def _names() -> dict[str, str]:
    listed = tomllib.loads((BUILT_IN / "lexicons" / "language-names.toml").read_text(encoding="utf-8"))
    return {name.casefold(): code for code, names in listed.items() for name in names}


def _found_by_langcodes(name: str) -> str | None:
    """Any name in any language, for those who have its 24 MB of them."""
    import langcodes

    with suppress(LookupError):
        return langcodes.find(name).language if find_spec("language_data") else None
    return None

import tomllib
from pathlib import Path

import pytest

from hybridocr import Corrector
from hybridocr.text.document import apply_edits

HERE = Path(__file__).parent
REPAIRS = tomllib.loads((HERE / "repairs.toml").read_text(encoding="utf-8"))
TRAPS = tomllib.loads((HERE / "traps.toml").read_text(encoding="utf-8"))
KNOWN_FAILURES = tomllib.loads((HERE / "known_failures.toml").read_text(encoding="utf-8"))


def listed(name, *arguments):
    known = [pytest.mark.xfail(reason=KNOWN_FAILURES[name], strict=True)] if name in KNOWN_FAILURES else []
    return pytest.param(*arguments, marks=known)


@pytest.mark.parametrize("kind", [listed(kind, kind) for kind in REPAIRS])
def test_repairs(kind):
    case = REPAIRS[kind]
    result = Corrector(**{"lang": "nl"} | case.get("options", {})).correct(case["read"])
    assert result.text in case.get("accepted", [case.get("printed")])
    assert apply_edits(case["read"], result.edits) == result.text


@pytest.mark.parametrize(
    ("lang", "kind"), [listed(f"{lang}-{kind}", lang, kind) for lang in TRAPS for kind in TRAPS[lang]]
)
def test_traps_stay(lang, kind):
    assert Corrector(lang).correct(TRAPS[lang][kind]).edits == ()

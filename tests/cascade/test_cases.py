import tomllib
from pathlib import Path

import pytest

from hybridocr import Corrector
from hybridocr.text.document import apply_edits

HERE = Path(__file__).parent
REPAIRS = tomllib.loads((HERE / "repairs.toml").read_text(encoding="utf-8"))
TRAPS = tomllib.loads((HERE / "traps.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("kind", REPAIRS)
def test_repairs(kind):
    case = REPAIRS[kind]
    result = Corrector(**{"lang": "nl"} | case.get("options", {})).correct(case["read"])
    assert result.text in case.get("accepted", [case.get("printed")])
    assert apply_edits(case["read"], result.edits) == result.text


@pytest.mark.parametrize(("lang", "kind"), [(lang, kind) for lang in TRAPS for kind in TRAPS[lang]])
def test_traps_stay(lang, kind):
    assert Corrector(lang).correct(TRAPS[lang][kind]).edits == ()

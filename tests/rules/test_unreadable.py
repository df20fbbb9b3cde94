import random

from support import ROOT

from hybridocr import Corrector


def test_garbage_is_left_alone_with_a_notice_and_the_text_around_it_is_repaired(capsys):
    choose = random.Random(1)
    garbage = " ".join("".join(choose.choices("iIl1rnmvw.,;'^~", k=choose.randint(1, 8))) for _ in range(800))
    prose = (ROOT / "examples" / "page.truth.txt").read_text(encoding="utf-8")
    result = Corrector("nl").correct(f"De rninister sprak. {prose}\n\n{garbage}\n\n{prose}")
    assert garbage in result.text
    assert result.text.startswith("De minister sprak")
    assert "unreadable" in capsys.readouterr().err


def test_a_text_in_a_neighbouring_language_gets_a_notice(capsys):
    text = "Ek het nie geweet dat hulle vandag sal kom nie, maar ons is baie bly om vir hulle te sien. " * 3
    assert Corrector("nl").correct(text).text == text
    assert "another language" in capsys.readouterr().err

import re

from support import ROOT

import hybridocr


def test_the_first_example_is_real_output():
    block = re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    page = (ROOT / "examples" / "page.txt").read_text(encoding="utf-8")
    corrected = hybridocr.correct(page, lang=None, keep_hyphens=True)
    read, repaired = map("\n".join, zip(*(re.split(" {3,}", line) for line in block.splitlines()), strict=True))
    assert read != repaired
    assert page.startswith(read + "\n")
    assert corrected.startswith(repaired + "\n")

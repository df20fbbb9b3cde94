import re

from support import ROOT

import hybridocr


def test_the_first_example_is_real_output():
    block = re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    page = (ROOT / "examples" / "page.txt").read_text(encoding="utf-8")
    corrected = hybridocr.correct(page, lang=None)
    for line in block.splitlines():
        read, repaired = re.split(" {3,}", line)
        assert read != repaired
        assert read in page.splitlines()
        assert repaired in corrected.splitlines()

import re
import shutil

import pytest

from hybridocr.text.document import Edit, apply_edits
from hybridocr.text.result import Result

OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="session")
def corrected():
    """Makes a Result from {before: after} or {before: (after, confidence, *alternatives)}, so no model is needed."""

    def result(text, changes):
        found = []
        for match in re.finditer("|".join(map(re.escape, changes)), text) if changes else ():
            change = changes[match[0]]
            after, confidence, *others = (change, 0.99) if isinstance(change, str) else change
            found.append(Edit(*match.span(), match[0], after, "smt", confidence, tuple(others)))
        edits = tuple(edit for edit in found if edit.after != edit.before)
        return Result(apply_edits(text, edits), edits, "nl", tuple(edit for edit in found if edit not in edits))

    return result


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="the package playwright is not installed")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("the program chromium is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def tab(browser):
    """A fresh tab. A script error, or a request for anything but a local page, fails the test."""
    context = browser.new_context(offline=True)
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request",
        lambda request: re.match(r"file:.*\.(html(#.*)?|webp)$|blob:|data:", request.url) or faults.append(request.url),
    )
    yield page
    context.close()
    assert not faults

"""CPU time of the review page for a 100,000-word text, in Python and on the main thread of headless Chromium.

    python benchmarks/report_speed.py

The text and its changes are made up, so no model is needed. Needs playwright, and chromium on PATH.
"""

import random
import re
import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from hybridocr.review.page import write_page
from hybridocr.text.document import Document, Edit, apply_edits
from hybridocr.text.result import Result

WORDS = 100_000
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def novel(changes: int) -> tuple[Document, Result]:
    chance = random.Random(1)
    vocabulary = ["".join(chance.choices("aeioudnrstklm", k=chance.randint(2, 8))) for _ in range(10_000)]
    words = chance.choices(vocabulary, [1 / rank for rank in range(1, 10_001)], k=WORDS)
    text = "\n".join(" ".join(words[start : start + 10]) for start in range(0, WORDS, 10))
    spans = sorted(chance.sample([match.span() for match in re.finditer(r"\w+", text)], changes))
    edits = tuple(Edit(a, b, text[a:b], text[a:b] + "e", "smt", chance.random(), ("ander",)) for a, b in spans)
    return Document(text), Result(apply_edits(text, edits), edits, "nl")


def time_actions(page: Page, report: Path) -> dict[str, float]:
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent() -> float:
        page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    actions = {
        "open": lambda: page.goto(report.as_uri()),
        "reject one": lambda: page.keyboard.press("r"),
        "list series": lambda: page.evaluate("order.value = 'words'; order.onchange()"),
        "reject the largest series": lambda: page.evaluate("document.querySelector('#list li').lastChild.click()"),
        "list least sure first": lambda: page.evaluate("order.value = 'unsure'; order.onchange()"),
        "jump to the next": lambda: page.keyboard.press("j"),
    }
    seconds, before = {}, 0.0
    for name, action in actions.items():
        action()
        seconds[name] = spent() - before
        before += seconds[name]
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        for changes in 2_000, 20_000:
            document, result = novel(changes)
            report, start = Path(folder, "report.html"), time.process_time()
            write_page(report, "novel.txt", [document], [result])
            seconds = {"write": time.process_time() - start} | time_actions(browser.new_page(), report)
            times = ", ".join(f"{name} {value:.2f} s" for name, value in seconds.items())
            print(f"{changes:,} changes, {report.stat().st_size / 1e6:.1f} MB: {times}")


if __name__ == "__main__":
    main()

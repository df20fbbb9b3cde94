"""Makes docs/report.png, the report of the example page. Needs playwright, and chromium on PATH.

python benchmarks/report_picture.py
"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright
from report_speed import OFFLINE

from hybridocr import Corrector
from hybridocr.review.page import write_page
from hybridocr.text.document import Document

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    document = Document((ROOT / "examples" / "page.txt").read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        report = Path(folder, "report.html")
        write_page(report, "page.txt", [document], [Corrector("nl").correct(document)])
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        page = browser.new_page(viewport={"width": 1000, "height": 570}, device_scale_factor=1.5)
        page.goto(report.as_uri())
        page.click(".mark:has-text('mecster')")
        page.eval_on_selector(".mark.current", "mark => mark.scrollIntoView({block: 'center'})")
        page.eval_on_selector("#text", "text => text.scrollBy(0, 93)")
        picture = Image.open(io.BytesIO(page.screenshot()))
    picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(ROOT / "docs" / "report.png", optimize=True)


if __name__ == "__main__":
    main()

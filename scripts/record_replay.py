"""Redraws the README's replay from a report of gb: python scripts/record_replay.py RESULTS/report.html"""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

TARGET = Path(__file__).parent.parent / "docs" / "replay.gif"


def main(report: Path) -> None:
    frames = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": 1150, "height": 1000})
        page.goto(report.absolute().as_uri())
        page.locator("#reset").click()
        page.evaluate("document.querySelector('.controls').scrollIntoView()")
        bottom = page.evaluate("document.querySelector('#paths').getBoundingClientRect().bottom")
        for _ in range(int(page.locator("#year").get_attribute("max") or 0)):
            shot = page.screenshot(clip={"x": 0, "y": 0, "width": 1150, "height": bottom + 8})
            frames.append(Image.open(io.BytesIO(shot)).convert("RGB"))
            page.locator("#step").click()
    # The outcome comes first, for viewers that do not animate.
    frames[-1].save(
        TARGET, save_all=True, append_images=frames[:-1], duration=[3000, *[900] * (len(frames) - 1)], loop=0
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))

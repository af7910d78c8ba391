"""Adds up the files that a browser loads until a dashboard's first chart is drawn."""

import shutil
import sys
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from playwright.sync_api import sync_playwright


def main(site: Path) -> None:
    addresses = set()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        page.on("request", lambda request: addresses.add(request.url))
        page.goto((site / "index.html").resolve().as_uri())
        page.wait_for_selector(".js-plotly-plot .trace")
        browser.close()
    files = [Path(url2pathname(urlsplit(url).path)) for url in addresses if url.startswith("file:")]
    size = sum(file.stat().st_size for file in files if file.name != "plotly.min.js")
    print(f"{size / 1e6:.2f} MB in {len(files) - 1} files, beside plotly.js")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

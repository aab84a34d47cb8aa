"""The report in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

pytestmark = pytest.mark.slow

# A frame can be as narrow as a phone, which Chromium's own window cannot.
HARNESS = """<iframe style="width: WIDTHpx; height: 800px; border: 0" srcdoc="PAGE"></iframe>
<pre></pre><script>
onload = () => {
  const page = frames[0].document, images = [...page.images];
  document.querySelector("pre").textContent = JSON.stringify({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    broken: images.filter(image => !image.naturalWidth).length,
    narrowest: Math.min(...images.map(image => image.width)),
    columns: new Set(images.map(image => image.x)).size,
    answers: page.querySelector(".answer").offsetTop,
    fetched: frames[0].performance.getEntriesByType("resource").length,
  });
};
</script>"""
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --dump-dom"
)


def measure(page, width, folder):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not browser:
        pytest.skip("needs chromium on the PATH")
    harness = folder / "harness.html"
    content = html.escape(page.read_text(encoding="utf-8"))
    harness.write_text(HARNESS.replace("WIDTH", str(width)).replace("PAGE", content), "utf-8")
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    command = [browser, *FLAGS.split(), *as_root, f"--user-data-dir={folder / 'profile'}"]
    shown = subprocess.run(
        [*command, harness.as_uri()], capture_output=True, timeout=120, check=True
    )
    return json.loads(re.search(rb"<pre>(.+?)</pre>", shown.stdout)[1])


@pytest.mark.parametrize(("width", "columns"), [(1280, 2), (360, 1)])
def test_the_report_fits_a_desktop_and_a_phone(written, tmp_path, width, columns):
    found = measure(written / "report.html", width, tmp_path)
    assert (found["overflow"], found["broken"], found["fetched"]) == (0, 0, 0)
    assert found["columns"] == columns
    assert found["narrowest"] >= 300
    assert found["answers"] < 400  # on the first screen

"""Runs the manual's examples in the working folder's unpacked archive, and follows its links.

The arguments are the languages to run.
"""

import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BLOCK = re.compile(r"^```(sh|python|r)\n(.*?)^```\n(?:\n```\n(.*?)^```\n)?", re.M | re.S)
RUNNERS = {"sh": ["bash", "-eo", "pipefail", "-c"], "python": [sys.executable, "-c"], "r": ["Rscript", "-e"]}
PATIENCE = 60


def example(language: str, code: str, shown: str) -> str | None:
    """Returns what is wrong, if anything. A service gets time to catch up."""
    deadline = time.monotonic() + (PATIENCE if "curl" in code else 0)
    while True:
        run = subprocess.run([*RUNNERS[language], code.replace("\n\n", "\n")], capture_output=True, text=True)
        printed = [line.split() for line in (run.stdout + run.stderr).splitlines()]
        absent = [line for line in shown.splitlines() if line.split() and line.split() not in printed]
        if run.returncode == 0 and not absent:
            return None
        if time.monotonic() > deadline:
            return f"{code}ended with {run.returncode}, lacking {absent}:\n{run.stdout}{run.stderr}"
        time.sleep(1)


def anchors(page: Path) -> set[str]:
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def check(page: Path) -> list[str]:
    text = page.read_text()
    faults: list[str | None] = []
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", text):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            faults.append(f"the link {path}#{anchor} leads nowhere")
    services = []
    try:
        for language, code, shown in BLOCK.findall(text):
            is_example = language != "sh" or (code.startswith("bin/panelstream") and "examples/" in code)
            if not is_example or language not in sys.argv[1:]:
                continue
            if code.startswith("bin/panelstream serve"):
                services.append(subprocess.Popen(code.split(), stdout=subprocess.DEVNULL))
            else:
                faults.append(example(language, code, shown))
    finally:
        for service in services:
            service.terminate()
            service.wait()
    return [f"{page}: {fault}" for fault in faults if fault]


if __name__ == "__main__":
    pages = [Path("README.md"), *sorted(Path("docs").rglob("*.md"), reverse=True)]
    with ThreadPoolExecutor(2) as pool:
        found = [fault for faults in pool.map(check, pages) for fault in faults]
    sys.exit("\n".join(found) or 0)

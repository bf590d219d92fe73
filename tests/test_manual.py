"""The README and the manual are run: each command, the output that it shows, and each program."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import require_tool, ROOT, slow_but

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
ENVIRONMENT = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def runnable(page):
    return [
        b for b in BLOCK.findall(page.read_text("utf-8")) if b[0] or b[1] in ("console", "python")
    ]


@pytest.mark.parametrize(
    "page",
    slow_but([*filter(runnable, PAGES)], "calculating.md", key=lambda page: page.name),
    ids=lambda page: page.name,
)
def test_a_page_runs_as_it_says(page, tmp_path):
    require_tool("cc")
    for file, language, text in runnable(page):
        if file:
            (tmp_path / file).write_text(text, "utf-8")
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True)
        for entry in text.split("$ ")[1:] if language == "console" else ():
            command, *shown = entry.splitlines()
            done = subprocess.run(
                command,
                shell=True,
                cwd=tmp_path,
                env=os.environ | ENVIRONMENT,
                capture_output=True,
                text=True,
            )
            printed = " ".join((done.stdout + done.stderr).split())
            assert done.returncode == int(command.partition("# exits ")[2] or 0), printed
            assert [line for line in shown if " ".join(line.split()) not in printed] == [], printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_sections_find_their_headings(page):
    def anchors(path):
        headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.MULTILINE)
        return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]

    links = re.findall(r"\]\(([^)#]*)#([^)]+)\)", page.read_text("utf-8"))
    lost = [(to, at) for to, at in links if at not in anchors(page.parent / to if to else page)]
    assert lost == []


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in PAGES) <= 21_750

"""Runs every example in the README and the manual.

A block after `<!-- file: NAME -->` is saved. In a console block, each `$` line must succeed
and print the lines below it, where `...` stands for any. Other YAML is a recipe for the
block after `<!-- base -->`.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import ccmu_cli

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (base|file: \S+) -->\n)?```(\w+)\n(.*?)```", re.S)


def tidy(text):
    return "".join(line.rstrip() + "\n" for line in re.sub(r"\d+\.\d\d s\)", "", text).splitlines())


def run_console(block):
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    environment = {"PATH": path, "COLUMNS": "80", "PYTHONUTF8": "1", "PYTHONPATH": str(ROOT)}
    environment["CCMU_NO_FORK"] = os.environ.get("CCMU_NO_FORK", "")
    for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
        command, _, shown = step.partition("\n")
        run = subprocess.run(
            ["bash", "-c", command],
            capture_output=True,
            encoding="utf-8",
            env=environment,
            check=False,
        )
        assert run.returncode == 0, f"{command}\n{run.stdout}{run.stderr}"
        pattern = ".*".join(map(re.escape, tidy(shown).split("...\n")))
        assert re.match(pattern, tidy(run.stdout), re.S), f"{command}\n{run.stdout}"


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    base, names = {}, {}
    for mark, language, block in BLOCK.findall(page.read_text("utf-8")):
        if mark == "base":
            base = yaml.safe_load(block)
        elif mark:
            Path(mark.removeprefix("file: ")).write_text(block, "utf-8")
        elif language == "yaml":
            assert ccmu_cli.solve(base | yaml.safe_load(block)).status == "optimal", block
        elif language == "python":
            exec(block, names)
        elif language == "console":
            run_console(block)
        else:
            # The make targets are what runs this test.
            assert all(
                f"\n{line.split()[1]}:" in (ROOT / "Makefile").read_text()
                for line in block.splitlines()
            )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]

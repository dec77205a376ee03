"""The examples of the README and the docs run, and their links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import mistune
import pytest
from bs4 import BeautifulSoup

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "instances" / "README.md"]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    """The page's examples as Python statements, whose tracebacks point at the page's own lines."""
    text = page.read_text(encoding="utf-8")
    for fence in FENCE.finditer(text):
        indent, language, code = fence.groups()
        code = re.sub(f"(?m)^{indent}", "", code)
        if language == "python":
            in_place = "\n" * text.count("\n", 0, fence.start(3)) + code
            yield f"exec(compile({in_place!r}, {str(page)!r}, 'exec'))"
        elif language == "sh":
            for line in re.findall(r"(?m)^dckmst .*", code.replace("\\\n", " ")):
                command = f"{shlex.quote(sys.executable)} -m {line}"
                yield f"__import__('subprocess').run({command!r}, shell=True, check=True)"


def run_examples(page, folder):
    shutil.copytree(ROOT / "instances", folder / "instances")
    settings = {"PYTHONPATH": str(ROOT), "MPLBACKEND": "agg", "PIP_NO_INDEX": "1", "UV_OFFLINE": "1"}
    command = [sys.executable, "-c", "\n".join(examples(page))]
    return subprocess.run(command, cwd=folder, env=os.environ | settings, capture_output=True, text=True)


def rendered(page):
    return BeautifulSoup(mistune.html(page.read_text(encoding="utf-8")), "html.parser")


def anchors(page):
    """The headings' anchors, as GitHub makes them."""
    headings = rendered(page).find_all(re.compile(r"^h\d$"))
    return {re.sub(r"[^\w -]", "", heading.text.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each relative link or image as (address, file, anchor)."""
    for tag in rendered(page).select("a[href], img[src]"):
        address = tag.get("href") or tag["src"]
        parts = urlsplit(address)
        if not parts.scheme:
            file = (page.parent / unquote(parts.path)).resolve() if parts.path else page
            yield address, file, unquote(parts.fragment)


def broken_links(page):
    return [
        address
        for address, file, anchor in links(page)
        if not file.exists() or (anchor and file.suffix == ".md" and anchor not in anchors(file))
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=page_name)
def test_the_examples_run(page, tmp_path):
    done = run_examples(page, tmp_path)
    if done.returncode and "could not download" in done.stderr:
        pytest.skip("the page needs TSPLIB, which is not on this machine")
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-3000:]


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_and_images_lead_somewhere(page):
    assert broken_links(page) == []


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_no_example_hides_under_another_fence(page):
    languages = {language for _, language, _ in FENCE.findall(page.read_text(encoding="utf-8"))}
    assert not languages & {"py", "python3", "pycon", "bash", "shell", "console"}


def test_the_readme_lists_every_page():
    assert set(ROOT.glob("docs/*.md")) <= {file for _, file, _ in links(ROOT / "README.md")}


@pytest.mark.parametrize(
    ("example", "complaint"),
    [
        ("```python\nx = 0\n```\n\n```python\n1 / x\n```\n", 'page.md", line 6'),
        ("```sh\ndckmst solve instances/towns.csv \\\n  -k 41\n```\n", "k = 41 is more than"),
    ],
    ids=["python", "sh"],
)
def test_a_faulty_example_is_noticed(example, complaint, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(example)
    done = run_examples(page, tmp_path)
    assert done.returncode != 0
    assert complaint in done.stderr


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text('# A `b`?\n\n[1](#a-b) [2](page.md#c) [3](gone.md) ![4](gone.png) <img src="lost.png">\n')
    assert broken_links(page) == ["page.md#c", "gone.md", "gone.png", "lost.png"]

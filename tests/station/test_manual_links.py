"""Whatever the manual points at is there: pages, headings, files, benchmarks and modules."""

import re
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
PAGES = {page: page.read_text(encoding="utf-8") for page in (README, *sorted(ROOT.glob("docs/*.md")))}
SOURCE_FOLDERS = ("core", "groundstation", "resources", "tests", "packaging")
READERS_OWN_FILES = {"feed.py"}


def prose(text):
    return re.sub(r"^```.*?^```", "", text, flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)$", prose(PAGES[page]), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(PAGES[page])):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def mentions(pattern):
    return {(page.name, found) for page, text in PAGES.items() for found in re.findall(pattern, text)}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = [
        (page.name, target.name, anchor)
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_contents_list_has_every_page():
    assert set(PAGES) - {target for target, _ in links(README)} == {README}


def test_every_source_file_that_is_named_exists():
    """A page may leave out the leading folders."""
    sources = [path.as_posix() for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*.py")]
    missing = [
        (page, name)
        for page, name in mentions(r"[\w/]+\.py\b")
        if name not in READERS_OWN_FILES and not any(source.endswith(f"/{name}") for source in sources)
    ]
    folders = mentions(rf"[ `]((?:{'|'.join(SOURCE_FOLDERS)})/[\w/.]*\w)")
    assert missing + [(page, name) for page, name in folders if not (ROOT / name).exists()] == []


def test_every_module_that_is_run_or_imported_exists():
    modules = mentions(r"(?:-m |from )((?:tests|formation_core|formation_station)(?:\.[a-z_]+)+)(?![.\w])")
    assert modules
    assert [(page, name) for page, name in modules if find_spec(name) is None] == []

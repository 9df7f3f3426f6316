# SPDX-License-Identifier: MIT
"""The manual's links lead somewhere, and its index is complete."""

import re

import pytest
from tools import ROOT

INDEX = ROOT / "docs/README.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them from the headings."""
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.M)]


def relative_links(page):
    """Each as a path and an anchor, which may be empty."""
    for link in re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_resolve(page):
    for path, anchor in relative_links(page):
        assert path.exists()
        assert not anchor or anchors(path).count(anchor) == 1, f"{path}#{anchor}"


def test_index_lists_every_page():
    assert set(MANUAL) - {path for path, _ in relative_links(INDEX)} == {INDEX}

"""Links between pages lead somewhere."""

import re
from urllib.parse import unquote, urlsplit

import pytest

from support.manual import PAGES, tokens


def links(page):
    """Each local link's file and anchor."""
    for token in tokens(page):
        address = urlsplit(token.attrs.get("href") or token.attrs.get("src") or "")
        if (address.path or address.fragment) and not address.scheme:
            target = (page.parent / unquote(address.path)).resolve() if address.path else page
            yield target, unquote(address.fragment)


def anchors(page):
    """As GitHub makes them."""
    found = list(tokens(page))
    titles = [found[at + 1].content for at, t in enumerate(found) if t.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = [
        f"{target.name}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken


def test_every_page_can_be_reached_from_the_readme():
    reached = [PAGES[0]]
    for page in reached:
        reached += {target for target, _ in links(page) if target in PAGES} - set(reached)
    assert not [page.name for page in PAGES if page not in reached]

"""The HTML reports, in a real browser."""

import os
import shutil

import pytest

MARKUP = '</script><img src=x onerror="document.title=1">'


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None and not os.environ.get("CCMU_NEEDS_BROWSER"):
        pytest.skip("no Chromium is on the PATH, so the HTML reports are not tested")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


@pytest.fixture
def visit(browser, tmp_path):
    """Fails the test if the page asks for anything or logs anything."""
    page, noise = browser.new_page(viewport={"width": 390, "height": 800}), []
    page.on("request", lambda request: request.is_navigation_request() or noise.append(request.url))
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", noise.append)

    def open_page(name):
        page.goto((tmp_path / name).as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        return page

    yield open_page
    page.close()
    assert noise == []


def rows(page, table):
    return [row.split("\t") for row in page.locator(f"#{table} tbody tr").all_inner_texts()]


def test_the_report_has_true_figures_and_markup_stays_text(ccmu, write, tiny, visit):
    tiny["items"].append({"id": MARKUP, "groups": [MARKUP]})
    tiny |= {"words": {"item": MARKUP, "platform": MARKUP}, "unconfirmed": [MARKUP]}
    ccmu(
        "solve",
        write("a.json", tiny | {"name": MARKUP, "rules": [{"platform": "field", "max": 1}]}),
        "-o",
        "r.html",
    )
    page = visit("r.html")
    assert (page.title(), page.locator("img").count()) == (MARKUP, 0)
    assert page.inner_text(".verdict").startswith("Optimal.")
    assert [row[:2] for row in rows(page, "loads")] == [["field", "1 of 1"], ["lab", "2 of 2"]]
    assert rows(page, "groups")[:2] == [
        ["Everyone", "4", "75%", "2", "1", "0", "3.67"],
        ["women", "2", "100%", "2", "0", "0", "4.5"],
    ]
    assert MARKUP in page.inner_text("#unassigned")
    assert MARKUP in page.inner_text("#unconfirmed")
    page.fill("#search", "unassigned")
    assert [row[0] for row in rows(page, "assignment")] == [MARKUP]
    page.fill("#search", "LAB")
    assert [row[:4] for row in rows(page, "assignment")] == [
        ["ana", "lab", "1st", "5"],
        ["bo", "lab", "2nd", "2"],
    ]


def test_the_rosters_and_the_search_know_names_and_print(ccmu, write, visit):
    write("class.csv", 'No,Full name,Wish\ns1,"Lee, Adá",Kiln\ns2,Bo Park,Kiln\ns3,Cy Ray,Loom\n')
    instance = {
        "items": {"file": "class.csv", "id": "No"},
        "platforms": ["Kiln", "Loom", {"id": "Forge", "min": 4, "or_none": True}],
        "edges": [["s1", "Kiln", 2], ["s2", "Kiln", 2], ["s3", "Loom", 1], ["s3", "Forge", 2]],
        "threshold": "max",
    }
    assert ccmu("solve", write("a.yaml", instance), "-o", "r.html").code == 0
    page = visit("r.html")
    assert [card.split("\n") for card in page.locator(".roster").all_inner_texts()] == [
        ["Forge", "closed"],
        ["Kiln", "2", "s1 Lee, Adá", "s2 Bo Park"],
        ["Loom", "1", "s3 Cy Ray"],
    ]
    assert [row[:2] for row in rows(page, "choices")][:2] == [
        ["1st choice", "2"],
        ["2nd choice", "1"],
    ]
    page.fill("#search", "ada lee")
    assert rows(page, "assignment") == [["s1 Lee, Adá", "Kiln", "1st", "2"]]
    page.fill("#search", "")
    page.emulate_media(media="print")
    assert (page.is_visible("#rosters"), page.is_visible("#people")) == (True, False)


def test_a_large_report_is_searchable(ccmu, visit):
    ccmu(
        "generate",
        "--items",
        100_000,
        "--platforms",
        1000,
        "--choices",
        3,
        "--tables",
        "-o",
        "g.yaml",
    )
    assert ccmu("solve", "g.yaml", "--method", "lp", "-o", "r.html").code == 0
    page = visit("r.html")
    assert page.inner_text("#found") == "Showing 100 of 100,000 rows."
    page.fill("#search", "i9999")
    assert [row[0] for row in rows(page, "assignment")][:2] == ["i9999", "i99990"]


def test_the_frontier_page(ccmu, write, tiny, visit):
    points = ccmu("frontier", write("a.yaml", tiny), "-o", "f.html", "--json").json["points"]
    assert [float(row[0]) for row in rows(visit("f.html"), "points")] == [
        point["utility"] for point in points
    ]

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
    ccmu(
        "solve",
        write("a.json", tiny | {"name": MARKUP, "rules": [{"platform": "field", "max": 1}]}),
        "-o",
        "r.html",
    )
    page = visit("r.html")
    assert (page.title(), page.locator("img").count()) == (MARKUP, 0)
    assert page.inner_text(".verdict").startswith("Optimal.")
    assert [row[:2] for row in rows(page, "loads")] == [["field", "1"], ["lab", "2 / 2"]]
    assert rows(page, "groups")[:2] == [
        ["Everyone", "4", "75%", "3.67", "2", "1", "0"],
        ["women", "2", "100%", "4.5", "2", "0", "0"],
    ]
    assert MARKUP in page.inner_text("#unassigned")
    page.fill("#search", "unassigned")
    assert [row[0] for row in rows(page, "assignment")] == [MARKUP]
    page.fill("#search", "LAB")
    assert [row[:4] for row in rows(page, "assignment")] == [
        ["ana", "lab", "5", "first"],
        ["bo", "lab", "2", "second"],
    ]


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

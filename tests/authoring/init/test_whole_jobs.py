"""Five jobs, from a form's export to the published list, with no edit of the instance."""

import csv
import json
import random
from collections import Counter
from itertools import combinations, product
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("forked")

FIRST = ["Ada", "Bo", "Cy", "Di", "Eli", "Fay", "Gus", "Hal"]
NAMES = [f"{first} {last}" for last, first in product(["King", "Lee", "Moss"], FIRST)]
SENT = "2026/09/14 9:00:00"


def save(name, rows):
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def read(name):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))


def start(ccmu, *arguments):
    started = ccmu("init", *arguments, "-o", "job.yaml", "--json").json
    return " ".join(started["doubts"])


def publish(ccmu, command="solve", *flags):
    run = ccmu(command, "job.yaml", "--public", "--people", "public.csv", "-q", *flags)
    assert run.code == 0, run.out
    return read("public.csv")


def test_projects_with_sponsors_and_friends(ccmu):
    lots, projects = random.Random(0), ["Robots", "Solar", "Water", "Drones", "Maps", "Rail"]
    mail = {name: f"s{k}@uni.example" for k, name in enumerate(NAMES[:16])}
    friends = {"Ada King": "bo king and Cy Lee", "Di King": "Eli Lee, Fay Lee", "Gus Lee": "N/A"}
    form = [["Timestamp", "Email", "Your name", "First choice", "Second choice", "Work with?"]]
    for name in NAMES[:15]:
        form.append([SENT, mail[name], name, *lots.sample(projects, 2), friends.get(name, "")])
    roster = [["Surname", "First name", "Email"], *([*n.split()[::-1], mail[n]] for n in mail)]
    save("form.csv", form)
    save("roster.csv", roster)
    offers = ([name, ["Acme", "Zeta"][k % 2], 2, 5] for k, name in enumerate(projects))
    save("projects.csv", [["Project", "Sponsor", "Min size", "Max size"], *offers])
    save("sponsors.csv", [["Sponsor", "Max projects"], ["Acme", 2], ["Zeta", 2]])
    assert "no table lists" not in start(
        ccmu, "form.csv", "roster.csv", "projects.csv", "sponsors.csv"
    )

    assert ccmu("solve", "job.yaml", "-o", "first.json", "--people", "list.csv").code == 0
    rows = read("list.csv")
    sizes = Counter(row["Assigned project"] for row in rows)
    assert (sizes.total(), min(sizes.values()) >= 2, max(sizes.values()) <= 5) == (16, True, True)
    assert sorted(projects.index(name) % 2 for name in sizes) == [0, 0, 1, 1]
    story = ccmu("explain", "job.yaml", "--solution", "first.json", "--item", "Ada King").out
    assert f"would like to be with {mail['Cy Lee']} and {mail['Bo King']}" in " ".join(
        story.split()
    )

    closed = next(name for name in projects if name not in sizes)
    save(
        "list.csv",
        [rows[0], *(r.values() for r in [*rows[:-1], rows[-1] | {"Assigned project": closed}])],
    )
    assert ccmu("validate", "job.yaml", "--solution", "list.csv").code == 3

    leaver = next(k for k, row in enumerate(rows[::-1]) if sizes[row["Assigned project"]] > 2)
    save("roster.csv", roster[: 16 - leaver] + roster[17 - leaver :])
    save("form.csv", form[: 16 - leaver] + form[17 - leaver :])
    after = publish(ccmu, "solve", "--keep", "first.json", "--max-moves", "least")
    places = [{r["Email"]: r["Assigned project"] for r in one}.items() for one in (after, rows)]
    assert len(after) == 15
    assert places[0] < places[1]


def test_classes_with_friends_named_as_children_name_them(ccmu):
    names = [*NAMES[:11], "Ivy Moss"]
    friends = [
        "Bo K",
        "ada k.",
        "Di",
        "King, Cy",
        "Fay",
        "Eli",
        "Hal",
        "Gus",
        "Ivy",
        "Cy L",
        "Bo L",
        "Ada",
    ]
    pupils = [["Forename", "Surname", "Gender", "SEN", "Friend 1"]]
    for k, name in enumerate(names):
        pupils.append([*name.split(), "FM"[k % 2], "Y" * (k in (0, 2)), friends[k]])
    save("pupils.csv", pupils)
    save(
        "classes.csv",
        [["Class", "Teacher", "Max pupils"], ["Oak", "Mr Ash", 6], ["Elm", "Ms Bay", 6]],
    )
    save("apart.csv", [["Pupil", "Keep apart from"], ["Eli", "Gus King"], ["Ivy", "Bo Lee"]])
    tables = "pupils.csv", "classes.csv"
    assert "'Ada' fits 'Ada King' and 'Ada Lee'" in start(ccmu, *tables, "apart.csv")
    start(ccmu, *tables, "apart.csv", "--role", "apart=Pupil", "--role", "apart=Keep apart from")

    rows = publish(ccmu)
    home = {next(iter(row.values())): row["Assigned class"] for row in rows}
    assert Counter(home.values()) == {"Oak": 6, "Elm": 6}
    assert all(home[a] != home[b] for a, b in [names[0:3:2], names[4:7:2], (names[9], names[11])])
    assert all(home[names[k]] == home[names[k + 1]] for k in (0, 2, 4, 6))
    assert "SEN" not in rows[0]
    save("pupils.csv", pupils[:-1])
    assert len(publish(ccmu)) == 11


def test_teams_over_three_rounds(ccmu):
    students = [[name, "FM"[k % 2], "Yes" * (k < 4)] for k, name in enumerate(NAMES[:16])]
    save("class.csv", [["Student", "Gender", "Leader?"], ["Points Possible", "", ""], *students])
    assert start(ccmu, "class.csv", "--team-size", 4, "--rounds", 3, "--ignore", "Gender") == ""

    rows = publish(ccmu)
    met = Counter()
    for column in ("Round 1", "Round 2", "Round 3"):
        assert len({row[column] for row in rows if row["Student"] in NAMES[:4]}) == 4
        met.update(
            (a["Student"], b["Student"]) for a, b in combinations(rows, 2) if a[column] == b[column]
        )
    assert (len(rows), len(met), met.total()) == (16, 72, 72)


def test_an_activity_week_with_seats_for_each_day_and_priorities(ccmu):
    seats = {("Kayak", "Mon"): 2, ("Chess", "Mon"): 12, ("Kayak", "Tue"): 3, ("Drama", "Tue"): 12}
    offers = (
        [*offer, n, "Year 8, Year 9" if offer[0] == "Kayak" else "All"]
        for offer, n in seats.items()
    )
    save("activities.csv", [["Activity", "Day", "Places", "Year groups"], *offers])
    questions = [f"{day} - {n} choice" for day in ("Monday", "Tuesday") for n in ("1st", "2nd")]
    form = [["Timestamp", "Name", "Year group", *questions, "Did you miss out last year?"]]
    for k, name in enumerate(NAMES[:12]):
        choices = "Kayak", "Chess", "Kayak", "Drama"
        form.append([SENT, name, f"Year {7 + k % 3}", *choices, "Yes" if k < 5 else "No"])
    save("form.csv", form)
    flag = "merit=Did you miss out last year?"
    assert flag in start(ccmu, "form.csv", "activities.csv")
    start(ccmu, "form.csv", "activities.csv", "--role", flag)

    rows = publish(ccmu)
    counts = Counter(row[day] for row in rows for day in ("Monday", "Tuesday"))
    assert counts == {"Kayak Mon": 2, "Chess Mon": 10, "Kayak Tue": 3, "Drama Tue": 9}
    paddlers = {NAMES.index(row["Name"]) for row in rows if "Kayak" in row["Assigned activity"]}
    assert len(paddlers) == 5
    assert paddlers >= {1, 2, 4}
    assert all(k % 3 for k in paddlers)


def test_a_lottery_gives_siblings_a_chance_each_and_nobody_two(ccmu):
    form = [["Timestamp", "Parent's email", "Child's name", "Did they miss out last year?"]]
    for k in [*range(12), 11]:
        form.append([SENT, f"p{max(k, 2)}@mail.example", NAMES[k], "Yes" if k < 2 else "No"])
    save("form.csv", form)
    assert "--panel N" in ccmu("init", "form.csv", "--capacity", 7, "-o", "job.yaml").err
    assert "merit=Did they" in start(ccmu, "form.csv", "--panel", 7)
    start(ccmu, "form.csv", "--panel", 7, "--role", "merit=Did they*")

    drawn = ccmu("lottery", "job.yaml", "--seed", "4 1 6", "--waiting", "next.csv", "--json").json
    chances = {one["item"]: one["chance"] for one in drawn["chances"]}
    assert chances == pytest.approx({n: 1 if k < 2 else 0.5 for k, n in enumerate(NAMES[:12])})
    rows = publish(ccmu, "lottery", "--seed", "4 1 6")
    left_out = {row["Child's name"] for row in rows if not row["Assigned panel"]}
    assert left_out == {row["item"] for row in read("next.csv")}
    assert len(left_out) == 5


def test_seats_in_a_column_for_each_day_and_limits_on_age(ccmu):
    offers = [["Kayak", "10+", 1, 2], ["Chess", "8-9", 3, 4], ["Drama", "Any", 5, 6]]
    save("offers.csv", [["Activity", "Ages", "Monday places", "Tuesday places"], *offers])
    questions = [f"{day} choice {n}" for day in ("Monday", "Tuesday") for n in (1, 2, 3)]
    rows = ([NAMES[k], 8 + k, *["Kayak", "Chess", "Drama"] * 2] for k in range(4))
    save("form.csv", [["Name", "Age", *questions], *rows])
    assert "If each is for its own question" in start(ccmu, "form.csv", "offers.csv")
    start(ccmu, "form.csv", "offers.csv", "--role", "seats=* places")

    ccmu("export", "job.yaml", "-o", "read.json")
    instance = json.loads(Path("read.json").read_text())
    seats = {one["id"]: one["capacity"] for one in instance["platforms"]}
    assert [seats[f"{one[0]} (Tuesday)"] for one in offers] == [2, 4, 6]
    assert [seats[f"{one[0]} (Monday)"] for one in offers] == [1, 3, 5]
    bans = {(NAMES.index(who), place.split()[0]) for who, place in instance["forbidden"]}
    assert bans == {(0, "Kayak"), (1, "Kayak"), (2, "Chess"), (3, "Chess")}


def test_friends_in_a_form_beside_the_class_list(ccmu):
    save("class.csv", [["Surname", "Forename"], *(name.split()[::-1] for name in NAMES[:6])])
    rows = ([SENT, NAMES[k].lower(), NAMES[k + 3]] for k in range(3))
    save("form.csv", [["Timestamp", "Your name", "Name a friend"], *rows])
    assert start(ccmu, "form.csv", "class.csv", "--teams", 3) == ""
    ccmu("solve", "job.yaml", "--people", "list.csv")
    teams = {row["Forename"]: row["Assigned team"] for row in read("list.csv")}
    assert [teams[name] for name in FIRST[:3]] == [teams[name] for name in FIRST[3:6]]

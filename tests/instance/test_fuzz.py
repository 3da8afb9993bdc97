"""Any input gives an answer or a clear refusal, and never another exception."""

import tempfile
from contextlib import suppress
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

import ccmu_cli
from ccmu_cli.commands.main import main
from tests.authoring.test_importers import HEADER
from tests.authoring.test_init import FORM, ROOMS
from tests.files.test_tables import BIDS
from tests.files.test_yaml_json import CLEAN

ODD = st.sampled_from(
    [
        *"\n\t\r,;:\"'{}[]#*&!|%@-.0 \0\xa0é²",
        "1e999",
        "-1",
        "nan",
        "inf",
        "null",
        "99999999999999999999",
        "<<",
        "\\ud800",
        "- ",
        "? ",
        "max",
        "x",
    ]
)
SCALARS = st.one_of(
    ODD,
    st.none(),
    st.booleans(),
    st.integers(-2, 3),
    st.floats(),
    st.sampled_from(["a", "p", "g", "*", "x^2", "all", "50%"]),
)
KEYS = st.sampled_from(
    [
        "id",
        "groups",
        "takes",
        "capacity",
        "item",
        "platform",
        "utility",
        "group",
        "cost",
        "min",
        "max",
        "platforms",
        "file",
        "layout",
        "values",
    ]
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)
SECTIONS = st.sampled_from(
    [
        "version",
        "name",
        "threshold",
        "items",
        "platforms",
        "edges",
        "takes",
        "default_utility",
        "assign",
        "costs",
        "rules",
        "pinned",
        "forbidden",
        "pools",
    ]
)
FORMULAS = st.recursive(
    st.sampled_from(
        ["x", "0", "1", "2.5", "1e300", "1e-300", "capacity", "share", "groups", "platforms"]
    ),
    lambda inner: (
        st.builds("{}({})".format, st.sampled_from(["-", "abs", "sqrt", "exp", "log"]), inner)
        | st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("max({},{})".format, inner, inner)
    ),
    max_leaves=5,
)
BASE = {
    "threshold": 2,
    "items": [{"id": "a", "groups": ["g"]}, {"id": "b", "groups": ["g"]}, "c"],
    "platforms": [{"id": "p", "capacity": 3}],
    "edges": [["a", "p", 1], ["b", "p", 2], ["c", "p", 1]],
}


@st.composite
def mangled(draw, text):
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(text)))
        text = text[:start] + draw(ODD | st.just("")) + text[start + draw(st.integers(0, 6)) :]
    return text.encode()


def ends_well(files, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        return main([f"{folder}/{word}" if "." in word else word for word in arguments]) in (
            0,
            2,
            3,
        )


def solves_or_is_refused(instance):
    with suppress(ccmu_cli.InvalidInputError):
        return ccmu_cli.solve(instance, gap=0).status in ("optimal", "infeasible")
    return True


@given(st.sampled_from(["platform", "group"]), FORMULAS)
def test_formulas(key, formula):
    assert solves_or_is_refused(BASE | {"costs": {key: formula}})


@given(
    st.lists(ODD | FORMULAS | st.sampled_from("()^*"), max_size=5).map("".join),
    st.sampled_from(["cost", "min", "max"]),
)
def test_text_in_place_of_a_formula(text, key):
    assert solves_or_is_refused(BASE | {"rules": [{key: text}]})


@given(SECTIONS, VALUES)
def test_any_value_under_any_key(key, value):
    assert solves_or_is_refused(BASE | {key: value})


@given(mangled(CLEAN) | st.binary(max_size=40))
def test_instance_files(content):
    assert ends_well({"a.yaml": content}, "solve", "a.yaml", "--json")


@given(
    mangled(BIDS) | st.binary(max_size=40),
    st.sampled_from(["list", "matrix", "ranked, choices: [platform]"]),
)
def test_tables(content, layout):
    instance = f"threshold: 1\nedges: {{file: b.csv, layout: {layout}}}".encode()
    assert ends_well({"a.yaml": instance, "b.csv": content}, "solve", "a.yaml")


@given(mangled(FORM), mangled(ROOMS))
def test_init(form, rooms):
    assert ends_well({"a.csv": form, "b.csv": rooms}, "init", "a.csv", "b.csv", "-o", "c.yaml")


@given(mangled(HEADER.format("toi") + "2: 1,{2,3}\n1: 3\n"))
def test_preflib(content):
    assert ends_well({"a.toi": content}, "import", "preflib", "a.toi", "-o", "a.yaml")


RESULT = (
    '{"status": "optimal", "cost": 2, "bound": 2, "gap": 0, "threshold": 7, "assignment": '
    '[{"item": "bo", "platform": "lab"}], "unassigned": ["a"], '
    '"certificate": {"utility_price": 1, "prices": []}}'
)


@given(mangled(RESULT) | mangled("item,platform\nzoë,lab\nbo,field\n"))
def test_solutions(content):
    assert ends_well(
        {"a.yaml": CLEAN.encode(), "r.txt": content}, "validate", "a.yaml", "--solution", "r.txt"
    )

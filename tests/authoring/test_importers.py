"""PrefLib, MovieLens and the generator, on made-up files."""

import json

import pytest

HEADER = "# DATA TYPE: {}\n# NUMBER ALTERNATIVES: 3\n" + "".join(
    f"# ALTERNATIVE NAME {k}: {name}\n" for k, name in enumerate("abc", 1)
)


@pytest.mark.parametrize(
    ("kind", "lines", "flags", "edges"),
    [
        ("soi", "2: 3,1\n", [], [["v1", "c", 2], ["v1", "a", 1], ["v2", "c", 2], ["v2", "a", 1]]),
        (
            "toi",
            "1: {1, 2},3\r\n",
            ["--scores", "5,0.5"],
            [["v1", "a", 5], ["v1", "b", 5], ["v1", "c", 0.5]],
        ),
        ("cat", "1: {},2,{1,3}\n", ["--scores", "2,1,forbidden", "--swap"], [["b", "v1", 1]]),
    ],
)
def test_preflib(ccmu, write, tmp_path, kind, lines, flags, edges):
    assert (
        ccmu(
            "import",
            "preflib",
            write(f"a.{kind}", HEADER.format(kind) + lines),
            *flags,
            "-o",
            "a.json",
        ).code
        == 0
    )
    assert json.loads((tmp_path / "a.json").read_text())["edges"] == edges
    assert ccmu("solve", "a.json").code == 0


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("1: 1,4", "no alternative 4"),
        ("1: 1,1", "twice"),
        ("1: 1 2", "not a line"),
        ("1,2,3", "not a line"),
        ("", "no preferences"),
        ("999999999: 1", "limit"),
    ],
)
def test_a_faulty_preflib_file(ccmu, write, lines, words):
    run = ccmu("import", "preflib", write("a.soi", HEADER.format("soi") + lines), "-o", "a.yaml")
    assert run.code == 2
    assert words in run.err


def test_movielens_keeps_the_most_rated_with_ties_to_the_lower_id(ccmu, write, tmp_path):
    write("u.user", "1|14|M|x|0\n2|15|F|x|0\n3|60|F|x|0\n")
    write("u.data", "1\t9\t5\t0\n2\t9\t4\t0\n3\t8\t3\t0\n3\t7\t2\t0\n")
    assert ccmu("import", "movielens", ".", "--top", 2, "-o", "m.json").code == 0
    made = json.loads((tmp_path / "m.json").read_text())
    assert made["edges"] == [["1", "9", 5], ["2", "9", 4], ["3", "7", 2]]
    assert [item["groups"] for item in made["items"]] == [["under-15"], ["15-29"], ["60-up"]]
    assert made["costs"] == {"platform": "x^2", "group": "x^2"}
    assert (
        "not convex"
        in ccmu(
            "import", "movielens", ".", "--top", 2, "--platform-cost", "sqrt(x)", "-o", "n.json"
        ).err
    )


@pytest.mark.parametrize(
    ("flags", "structure"),
    [
        ([], "disjoint"),
        (["--groups", 0], "none"),
        (["--depth", 3], "laminar"),
        (["--overlap", 2, "--tables"], "overlapping"),
        (["--groups", 0, "--tables"], "none"),
    ],
)
def test_generate(ccmu, flags, structure):
    assert ccmu("generate", "--items", 80, "--platforms", 4, *flags, "-o", "g.yaml").code == 0
    found = ccmu("validate", "g.yaml", "--json").json
    assert (found["items"], found["platforms"], found["structure"]) == (80, 4, structure)

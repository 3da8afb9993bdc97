"""--max-moves and --waiting, as a coordinator uses them."""

import json
import shlex

import pytest

import ccmu_cli
from ccmu_cli.report.verdicts import verdict

CLUBS = {
    "items": ["ana", "bo", "cy", "di"],
    "platforms": [{"id": "kiln", "capacity": 1}, {"id": "loom", "capacity": 3}],
    "edges": [
        [name, club, score]
        for name, kiln in (("ana", 9), ("bo", 5), ("cy", 4), ("di", 3))
        for club, score in (("kiln", kiln), ("loom", 1))
    ],
    "merit": [["bo", "kiln", 1], ["cy", "kiln", 2], ["di", "kiln", 3]],
    "assign": "all",
    "threshold": "max",
}
IN_LOOM = [(name, "loom") for name in ("ana", "bo", "cy")]


def test_moves_that_were_not_forced_are_pointed_out():
    old = [*IN_LOOM, ("di", "kiln")]
    result = ccmu_cli.solve(CLUBS, keep=old)
    assert (len(result.revision.moves), result.revision.forced_moves) == (2, 0)
    assert "No assignment has fewer moves" not in verdict(result)[1]
    assert ccmu_cli.solve(CLUBS, keep=old, max_moves="least").revision.moves == []


def test_the_suggested_command_runs_and_its_workbook_records_the_limit(ccmu, write):
    write("clubs.json", CLUBS | {"forbidden": [["bo", "kiln"]]})
    write("last year.csv", "item,platform\nana,loom\nbo,loom\ndi,kiln\n")
    out = ccmu("solve", "clubs.json", "--keep", "last year.csv").out
    command = shlex.split(next(line for line in out.splitlines() if "ccmu solve" in line))
    assert command[2:] == ["clubs.json", "--keep", "last year.csv", "--max-moves", "least"]
    assert ccmu(*command[1:], "-o", "new.xlsx", "-o", "new.json").code == 0
    for file in ("new.xlsx", "new.json"):
        # cy is new, so only the limit keeps the threshold as low as 6.
        assert ccmu("validate", "clubs.json", "--solution", file, "--json").json["threshold"] == 6
        asked = ("explain", "clubs.json", "--solution", file, "--json")
        losses = [letter["losses"].get("kiln") for letter in ccmu(*asked, "--all").json["letters"]]
        assert (losses[0], losses[2]) == ("moves", "moves")
        assert losses[1] in (None, "rule")
    assert (
        "--max-moves allows." in ccmu(*asked, "--item", "ana").json["item"]["options"][0]["message"]
    )


def test_a_limit_that_cannot_hold_gives_the_least_that_can():
    result = ccmu_cli.solve(CLUBS, keep=[*IN_LOOM, ("di", "loom")], max_moves=0)
    assert result.status == "infeasible"
    assert "at least 1 move" in result.reasons[0]


@pytest.mark.parametrize(("keep", "limit"), [(None, 1), (IN_LOOM, -1), (IN_LOOM, "few")])
def test_a_bad_limit_is_refused(keep, limit):
    with pytest.raises(ccmu_cli.InvalidInputError, match="--max-moves"):
        ccmu_cli.solve(CLUBS, keep=keep, max_moves=limit)


def test_the_waiting_list_goes_by_merit_and_the_letters_agree(tmp_path):
    (file := tmp_path / "clubs.json").write_text(json.dumps(CLUBS))
    result = ccmu_cli.solve(file)
    ccmu_cli.write(file, result, waiting=tmp_path / "waiting.csv")
    lines = (tmp_path / "waiting.csv").read_text("utf-8-sig").split()
    assert lines == ["platform,position,item", "kiln,1,di", "kiln,2,cy", "kiln,3,bo"]
    letters = ccmu_cli.explain(file, result, everyone=True).letters
    assert [letter.waiting.get("kiln") for letter in letters] == [None, 3, 2, 1]
    assert "you are 3rd for kiln" in letters[1].paragraph
    with pytest.raises(ccmu_cli.InvalidInputError, match="--waiting"):
        ccmu_cli.write(file, result, people=tmp_path / "a.csv", waiting=tmp_path / "a.csv")

"""Version-1 files, which every later release must open whole. Never edit tests/frozen."""

import json
from pathlib import Path

import pytest
import yaml

FROZEN = Path(__file__).parent / "frozen"
RESULTS = {
    "v1-inline.yaml": "v1-result",
    "v1-tables.yaml": "v1-result",
    "rules-inline.yaml": "rules-result",
    "tables-every-key.yaml": "tables-result",
    "rows-in-order.yaml": "rows-result",
    "priced-sums.yaml": "priced-result",
    "pools-every-key.yaml": "pools-result",
    "stable-merit.yaml": "stable-result",
    "combined-times.yaml": "combined-result",
    "meetings.yaml": "meetings-result",
    "wishes.yaml": "wishes-result",
    "year-bans.yaml": "year-result",
    "renamed.yaml": "renamed-result",
}


@pytest.mark.parametrize("instance", RESULTS)
def test_an_old_instance_keeps_its_fingerprint_its_cost_and_its_fields(ccmu, instance):
    old = json.loads((FROZEN / f"{RESULTS[instance]}.json").read_text())
    new = ccmu("solve", FROZEN / instance, "--gap", 0, "--json").json
    assert (new["fingerprint"], new["cost"]) == (old["fingerprint"], pytest.approx(old["cost"]))
    # After ordered steps, the LP depends on how far they have narrowed the program.
    if instance.startswith("v1"):
        assert new["lp_bound"] == pytest.approx(old["lp_bound"])
    assert old.keys() <= new.keys()


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("name", ["v1-inline.yaml", "rules-inline.yaml"])
def test_an_old_result_is_verified_and_can_be_kept(ccmu, name, suffix):
    instance, result = FROZEN / name, FROZEN / f"{RESULTS[name]}.{suffix}"
    audit = ccmu("validate", instance, "--solution", result, "--json").json
    assert (audit["status"], audit["lp_bound"] is not None) == ("feasible", suffix == "json")
    assert ccmu("solve", instance, "--keep", result, "--json").json["revision"]["moves"] == []


def test_old_prices_of_sums_still_prove_their_bound(ccmu):
    result = FROZEN / "priced-result.json"
    audit = ccmu("validate", FROZEN / "priced-sums.yaml", "--solution", result, "--json").json
    assert audit["lp_bound"] == pytest.approx(50, rel=1e-2)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_an_old_limit_on_moves_still_holds(ccmu, suffix):
    files = FROZEN / "renamed.yaml", "--solution", FROZEN / f"renamed-max-moves.{suffix}"
    assert ccmu("validate", *files, "--json").json["threshold"] == 6
    assert ccmu("explain", *files, "--all", "--json").json["letters"][0]["losses"] == {
        "kiln": "moves"
    }


def test_an_old_capped_lottery_is_verified_and_explained(ccmu):
    files = FROZEN / "lottery.yaml", "--solution", FROZEN / "lottery-capped-result.json"
    assert ccmu("validate", *files).code == 0
    old = json.loads((FROZEN / "lottery-capped-letters.json").read_text())["letters"]
    new = ccmu("explain", *files, "--all", "--json").json["letters"]
    assert [letter["losses"] for letter in new] == [letter["losses"] for letter in old]


def keys_in(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys_in, value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


def test_every_key_of_an_instance_is_in_a_frozen_file(ccmu):
    schema = ccmu("schema", "instance").json
    sections = (schema, *schema["$defs"].values())
    known = {key for section in sections for key in section.get("properties", ())}
    used = keys_in([yaml.safe_load(path.read_text()) for path in FROZEN.glob("*.yaml")])
    assert known - used == {"$schema"}

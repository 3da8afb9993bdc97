"""Version-1 files, which every later release must open whole. Never edit tests/frozen."""

import json
from pathlib import Path

import pytest

FROZEN = Path(__file__).parent / "frozen"


@pytest.mark.parametrize("instance", ["v1-inline.yaml", "v1-tables.yaml"])
def test_an_old_instance_keeps_its_fingerprint_its_cost_and_its_fields(ccmu, instance):
    old = json.loads((FROZEN / "v1-result.json").read_text())
    new = ccmu("solve", FROZEN / instance, "--gap", 0, "--json").json
    assert (new["fingerprint"], new["cost"], new["lp_bound"]) == (
        old["fingerprint"],
        pytest.approx(old["cost"]),
        pytest.approx(old["lp_bound"]),
    )
    assert old.keys() <= new.keys()


@pytest.mark.parametrize("result", ["v1-result.json", "v1-result.csv", "v1-result.xlsx"])
def test_an_old_result_is_verified_and_can_be_kept(ccmu, result):
    audit = ccmu(
        "validate", FROZEN / "v1-inline.yaml", "--solution", FROZEN / result, "--json"
    ).json
    assert (audit["status"], audit["lp_bound"] is not None) == ("feasible", result.endswith("json"))
    assert (
        ccmu("solve", FROZEN / "v1-inline.yaml", "--keep", FROZEN / result, "--json").json[
            "revision"
        ]["moves"]
        == []
    )

"""The outputs, from Python."""

import pytest

import ccmu_cli


def test_the_api_writes_what_the_commands_do(ccmu, write, tiny, tmp_path):
    path = write("a.yaml", tiny)
    ccmu("solve", path, "-o", "1.csv", "-o", "1.html", "--people", "1p.csv")
    ccmu("explain", path, "--solution", "1.csv", "--all", "-o", "1e.csv")
    result = ccmu_cli.solve(path)
    written = ccmu_cli.write(path, result, "2.csv", "2.html", people="2p.csv")
    written += ccmu_cli.write(path, ccmu_cli.explain(path, result, everyone=True), "2e.csv")
    assert len(written) == 4
    for file in written:
        assert file.read_bytes() == (tmp_path / file.name.replace("2", "1")).read_bytes()
    assert ccmu_cli.write(path, ccmu_cli.solve(path, threshold=99), "3.csv") == []


def test_the_api_refuses_what_would_mislead(write, tiny, tmp_path):
    result = ccmu_cli.solve(path := write("a.json", tiny))
    with pytest.raises(ccmu_cli.InvalidInputError, match="replace an input"):
        ccmu_cli.write(path, result, path)
    with pytest.raises(ccmu_cli.InvalidInputError, match="another instance"):
        ccmu_cli.write(tiny | {"takes": 2}, result, tmp_path / "r.html")
    with pytest.raises(ccmu_cli.InvalidInputError, match="A guess"):
        ccmu_cli.load(tiny | {"unconfirmed": ["A guess."]}, strict=True)

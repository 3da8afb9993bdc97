import pytest

DOUBT = "1 is taken as the best rank."
COMMANDS = [
    "solve -o out.json --people out.csv",
    "greedy -o out.json",
    "frontier -o out.json",
    "bench -o out.json",
    "export -o out.json",
    "validate",
    "validate --solution r.json",
    "explain --solution r.json --all -o out.csv",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_warning_stops_a_strict_run_before_it_writes(ccmu, write, tiny, tmp_path, command):
    name, *flags = command.split()
    assert ccmu("solve", write("a.yaml", tiny), "-o", "r.json", "--strict").code == 0
    write("a.yaml", tiny | {"unconfirmed": [DOUBT]})
    run = ccmu(name, "a.yaml", *flags, "--strict", "-q")
    assert (run.code, DOUBT in run.err, list(tmp_path.glob("out.*"))) == (2, True, [])
    record = ccmu(name, "a.yaml", *flags, "--strict", "--json").json
    assert (record["status"], record["errors"][0]["message"]) == ("invalid", DOUBT)
    run = ccmu(name, "a.yaml", *flags)
    assert (run.code, DOUBT in run.err) == (0, True)

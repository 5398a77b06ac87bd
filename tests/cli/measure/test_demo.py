"""`daq demo`."""

import math
import re


def test_the_demo_tells_the_truth_and_can_be_run_twice(cli):
    first = cli("demo --json").json
    assert [one["name"] for one in first["series"]] == ["demo-reference", "demo-shaft", "demo-drifting"]
    assert first["series"][2]["stability"]["alarms"]
    assert first["comparison"]["means_agree"] is False
    (rho,) = first["derived"]["outputs"]
    truth = 10.00012 / 0.0082 * math.pi * 12.46e-3**2 / 4 / 0.1  # of the twins
    assert abs(rho["value"] - truth) < rho["result"]["expanded"] < 0.005 * truth
    assert rho["budget"][0]["input"] == "d"

    story = cli("demo")
    assert len(story.out.splitlines()) < 40
    assert story.err == ""
    shown = re.findall(r"\$ daq (.*)\n+  (.*)", story.out.replace("\\\n", ""))
    assert [command.split()[0] for command, _ in shown] == ["derive", "compare"]
    for command, answer in shown:
        assert "demo-reference-2" in command
        assert cli(command).out.startswith(answer)
    cli("delete demo-reference --yes")  # nothing has come to depend on it
    cli("check")

"""sigrok-cli, whose drivers were written against real meters, reads the twins."""

import re
import shutil
import subprocess

import pytest

import daq_sim

pytestmark = [pytest.mark.peers, pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")]


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("hp-34401a", {}),
        ("keysight-34465a", {}),
        # sigrok's list of models has no 34461A, so its owners set the meter to identify as a 34401A.
        ("keysight-34461a", {"language": "34401A"}),
    ],
)
def test_sigrok_reads_the_twin(model, options):
    with daq_sim.serve_tcp(daq_sim.Twin(model, value=1.25, noise=0, **options)) as served:
        host, port = served.address.split("::")[1:3]
        command = ["sigrok-cli", "--driver", f"scpi-dmm:conn=tcp-raw/{host}/{port}", "--samples", "3"]
        printed = subprocess.run(command, capture_output=True, text=True, timeout=15, check=True).stdout
    assert [float(number) for number in re.findall(r"P1: (\S+) V DC", printed)] == [1.25] * 3

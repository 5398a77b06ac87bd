import pytest

from tests.calibration.runs import HANDHELD


@pytest.fixture
def handheld(cli, tmp_path):
    """Runs a handheld with a bias beside a bench meter, and gives the run's name."""

    def run(name="job", bias=0.0, status=0, text=HANDHELD):
        (tmp_path / "hh.toml").write_text(text.replace("BIAS", str(bias)), encoding="utf-8")
        cli("run hh.toml --sim --name", name, status=status)
        return name

    return run

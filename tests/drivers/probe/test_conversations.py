"""Every file in `conversations` is a regression test. CONTRIBUTING.md tells how one gets there."""

from pathlib import Path

import pytest

import daq
from daq_drivers.probe.conversation import Conversation
from daq_drivers.probe.probing import replay
from tests.drivers.rig import MODELS

FILES = sorted(Path(__file__).with_name("conversations").glob("*.jsonl"))


@pytest.mark.parametrize("path", [*FILES, None], ids=lambda path: path.stem if path else "twin")
def test_the_driver_still_makes_the_same_of_what_an_instrument_said(path, tmp_path):
    if path is None:
        daq.probe("sim:hp-34401a", yes=True, function="res4", output=(path := tmp_path / "twin.jsonl"))
    then, now = replay(path)
    assert any(trial.agrees for trial in then.trials)
    broken = [
        (str(new), new.problem) for old, new in zip(then.trials, now.trials, strict=True) if old.agrees > new.agrees
    ]
    assert broken == []


def test_a_model_is_marked_as_tried_on_hardware_only_with_a_real_conversation_that_agrees():
    tried = {Conversation.read(path).heading.model for path in FILES if (now := replay(path)[1]).agrees > now.simulated}
    assert {name for name, model in MODELS.items() if "hardware" in model.basis} <= tried

import time
from itertools import islice

import numpy as np
import pytest

from daq_drivers import Flag
from daq_drivers.errors import BadReply, FunctionChanged, InputError, InstrumentError
from daq_sim import Twin
from tests.commands import wait_until
from tests.drivers.rig import BENCH, LINKS, MODELS, connected, for_each, persistently, tamper
from tests.drivers.wire import SHORT, kinds

WITH_MEMORY = [name for name in BENCH if "memory" in MODELS[name].options]


def joined(pieces):
    return np.concatenate([piece.values for piece in pieces])


def quickly(name):
    nplc = MODELS[name].options["nplc"]
    return {
        "burst": True,
        "range": next(r for r in MODELS[name].functions["dcv"] if r >= 10),
        "nplc": min(nplc.get("choices", [0.1])),
    }


@pytest.mark.parametrize("kind", LINKS)
def test_a_burst_gives_every_reading_in_order_in_bounded_pieces(kind):
    def check(name):
        twin, most = Twin(name, value=1, noise=0.5, seed=3), MODELS[name].options["memory"]["piece"]
        count = most + 7 if kind == "tcp" else 30
        with connected(twin, kind, **quickly(name)) as meter:
            pieces = list(meter.burst(count))
            assert joined(pieces).tolist() == twin.sent[-count:]
            assert max(len(piece.values) for piece in pieces) <= most
            assert all((piece.flags == Flag.INTERPOLATED).all() and not piece.overrun for piece in pieces)
            assert {piece.range for piece in pieces} == {meter.settings.range}
            assert len(joined(meter.burst(1))) == 1
            assert meter.read().value == twin.sent[-1]

    for_each(WITH_MEMORY, check)


def test_under_autorange_a_trial_reading_fixes_the_range():
    with connected(Twin("keysight-34461a", value=5), burst=True) as meter:
        assert (meter.settings.range, kinds(meter)) == (10, ["warning"])
        assert next(meter.burst(3)).range == 10
    with connected(Twin("keysight-34461a")) as meter, pytest.raises(InputError, match="needs a fixed range"):
        next(meter.burst(3))


def test_a_meter_that_pauses_between_pieces_says_so():
    with connected(Twin("hp-34401a"), **quickly("hp-34401a")) as meter:
        list(meter.burst(512))
        assert kinds(meter) == []
        assert len(list(islice(meter.burst(), 3))) == 3
        assert "after every 512 readings" in meter.take_notices()[0].message


def test_overwritten_readings_are_an_overrun_and_the_count_is_still_met():
    twin = Twin("keysight-34465a", value=1, drift=1e-3, noise=0, realtime=1, memory=20)
    pieces = []
    with connected(twin, burst=True, range=10, nplc=0.02) as meter:
        for piece in meter.burst(100):
            pieces.append(piece)
            if len(pieces) == 1:
                time.sleep(0.05)  # at least 60 readings
        assert "gap" in kinds(meter)
    steps = np.round((joined(pieces) - 1) / 1e-3)
    first_overrun = next(place for place, piece in enumerate(pieces) if piece.overrun)
    sound = sum(len(piece.values) for piece in pieces[:first_overrun])
    assert len(steps) == 100
    assert steps[:sound].tolist() == list(range(sound))
    assert np.diff(steps).min() == 1
    assert steps[-1] > 100


def test_an_overrun_and_the_interpolated_times_reach_the_store(cli, store):
    spec = "sim:keysight-34465a,realtime=1,memory=2"
    assert cli(f"record {spec} --burst --range 10 --nplc 0.02 --count 10 --name b --json").json["n_total"] == 10
    assert any("overran" in event.message for event in store.series("b").events())
    assert cli("sql 'select distinct flags from readings' --json").json == [{"flags": Flag.INTERPOLATED}]


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("keysight-34461a", lambda data: data.replace(b"#247", b"#248")),
        ("keysight-34461a", lambda data: data.replace(b"#247", b"")),
        ("keysight-34461a", lambda data: data[:20] + data[36:]),
        ("keysight-34461a", lambda data: data.replace(b"E+00,", b"E+0x,", 1)),
        ("hp-34401a", lambda data: data[16:]),
        ("hp-34401a", lambda data: data[:16] + data),
        ("hp-34401a", lambda data: data[:20] + data[21:]),
    ],
)
def test_a_damaged_piece_is_refused_whole(name, damage):
    with connected(Twin(name, value=1, noise=0), **quickly(name)) as meter:
        tamper(meter.link, lambda data: damage(data) if data.count(b"E+00,") == 2 else data)
        with pytest.raises(BadReply):
            next(meter.burst(3))


@pytest.mark.parametrize("fault", ["silence", "late", "half", "garbage", "drop", "power-cycle"])
def test_a_burst_after_a_failed_one_holds_only_new_readings(fault):
    def check(name):
        twin = Twin(name, value=1, drift=0.01, noise=0, late=1.5 * SHORT, reboot=0, fault=f"{fault}@2")
        with connected(twin, "tcp", timeout=SHORT, **quickly(name)) as meter:
            with pytest.raises(InstrumentError):
                list(meter.burst(5))
            assert persistently(lambda: joined(meter.burst(5))).tolist() == twin.sent[-5:]

    for_each(["hp-34401a", "keysight-34461a", "keithley-2000"], check)


@pytest.mark.parametrize("name", ["hp-34401a", "keysight-34461a"])
def test_a_piece_of_another_function_is_not_handed_over(name):
    with connected(Twin(name, fault="dial@2"), **quickly(name)) as meter, pytest.raises(FunctionChanged):
        next(meter.burst(5))


def test_an_abandoned_burst_stops_the_meter():
    twin = Twin("keysight-34465a")
    with connected(twin, "tcp", **quickly("keysight-34465a")) as meter:
        next(meter.burst())
        meter.close()
        wait_until(lambda: twin.commands[-2:] == ["ABOR", "SYST:LOC"])


def test_the_wait_for_a_piece_grows_with_its_count():
    with connected(Twin("hp-34401a"), burst=True, range=10, nplc=1) as meter:
        deadlines, ask = {}, meter.link.ask
        meter.link.ask = lambda *query: (deadlines.update({query[0]: query[1]}), ask(*query))[1]
        asked = time.monotonic()
        next(meter.burst(250))
    assert deadlines[b"FETC?\n"] - asked > 250 * 2 / 50

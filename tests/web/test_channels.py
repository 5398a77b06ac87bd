"""The channels of one scanner, started and stopped one by one."""

from daq.bench.file import load_bench
from daq.web.bench import setups_of
from daq_sim import Twin, serve_tcp
from tests.commands import wait_until
from tests.web.serving import served


def bench(address):
    table = '[instruments.c{n}]\naddress = "{at}"\nmodel = "hp-34970a"\nchannel = {n}\ninterval = "20ms"\nnplc = 0.2\n'
    return "".join(table.format(n=n, at=address) + f"sim = {{ value = {n - 100}, noise = 0 }}\n" for n in (101, 102))


def test_one_channel_stops_and_starts_while_the_other_goes_on(tmp_path, store):
    scanner = Twin("hp-34970a")
    for n in (101, 102):
        scanner.plug(Twin("hp-34970a", channel=n, value=n - 100, noise=0))
    with serve_tcp(scanner) as twin, served(tmp_path, bench(twin.address)) as web:
        web.command("c101", "start", name="steady")
        for name in ("first", "second"):
            web.command("c102", "start", name=name)
            wait_until(lambda name=name: store.series(name).n >= 2)
            web.command("c102", "stop")
        before = store.series("steady").n
        wait_until(lambda: store.series("steady").n > before)
        web.command("c101", "stop")
    assert [set(store.series(name).values()) for name in ("steady", "first", "second")] == [{1}, {2}, {2}]
    assert not any(event.kind == "gap" for event in store.series("steady").events())


def test_with_sim_the_channels_are_on_one_twin(tmp_path):
    (tmp_path / "bench.toml").write_text(bench("COM3"))
    first, second = setups_of(load_bench(tmp_path / "bench.toml"), sim=True)
    with first.open() as one, second.open() as two:
        assert (one.read().value, two.read().value) == (1, 2)
        assert one.twin.mainframe is two.twin.mainframe

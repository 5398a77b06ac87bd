"""A multimeter's procedure: against a calibrator, or beside a better meter."""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from textwrap import fill

from daq.bench.procedures.levels import SOURCED, Block, Level, blocks_of
from daq.bench.procedures.limits import LEAST_RATIO, is_too_coarse
from daq.bench.schema import Ceiling
from daq.common.errors import InputError
from daq.text.calibration.table import prefixed
from daq_drivers.functions import AC, OHMS, QUANTITIES
from daq_drivers.model import Model

_STANDBY = 'send = ["STBY", "OPER?"]\nexpect = 0'
_TOO_COARSE = f"  # the reference is not {LEAST_RATIO} times as accurate here"
_SIDE_BY_SIDE = ("dcv", "acv", "dci", "aci")
_HIGH_CURRENT = 3.0  # amperes; ranges above it have terminals of their own
_WIRING = {
    "V": "the voltage terminals",
    "A": "the current terminals for this range",
    "ohm": "the resistance terminals",
    "res4": "the input and sense terminals, with four wires",
}
_HEAD = """\
# Calibration of a {name}. The points are after EURAMET cg-15, and the limits are the model's own.
#   Try it:    daq run THIS_FILE --sim --name trial
#   Then:      daq certificate trial
# Before a real run, fill in the addresses and {wanted}.
# Delete the steps of what you do not need before you start. A certificate covers the points that stay.
# Points above {volts:g} V and {amps:g} A are commented out. --max-volts and --max-amps write a file with them.
"""
_CALIBRATOR = """
# The commands are those of a Fluke 5500A or 5520A. A 5700A's resistors are not at their nominal values: give
# `reference` what OUT? says of them. Add your calibrator's commands for four-wire sensing and lead compensation.
[sources.calibrator]
address = "GPIB0::4::INSTR"
timeout = 15  # *OPC? answers only once the output has settled
# A file that sets more than this is refused. A calibrator gives up to 1000 V, which can kill.
ceiling = {{ volts = {volts:g}, amps = {amps:g} }}
"""


def meter_procedure(model: Model, name: str, ceiling: Ceiling, reference: tuple[Model, str] | None) -> str:
    """`name` is the model as a bench file names it, and so is the reference's."""
    blocks = [block for block in blocks_of(model, ceiling) if block.levels]
    if reference:
        blocks = [shared for block in blocks if (shared := _shared(reference[0], model, block)).levels]
    if reference and any(block.levels for block in blocks) and all(x.remark for b in blocks for x in b.levels):
        raise InputError(
            f"{reference[0].name} is nowhere {LEAST_RATIO} times as accurate as {model.name}. "
            "Name the better meter with --reference."
        )
    if not any(level.allowed for block in blocks for level in block.levels):
        lacking = f"{model.name} and {reference[0].name} have no" if reference else f"{model.name} has no"
        raise InputError(f"{lacking} accuracy table to make test points from. Write the points by hand, with accuracy.")
    wanted = "the reference's certificate" if reference else "every reference_accuracy"
    parts = [_HEAD.format(name=" ".join(model.name.split()), wanted=wanted, **ceiling.model_dump())]
    covered = {block.function for block in blocks}
    if lacking := ", ".join(QUANTITIES[f][0] for f in model.functions if f in QUANTITIES and f not in covered):
        why = (
            "both meters need a table for it, and must be able to share the signal" if reference else "it has no table"
        )
        parts.append(fill(f"No points for {lacking}: {why}.", 118, initial_indent="# ", subsequent_indent="# ") + "\n")
    if not reference:
        parts.append(_CALIBRATOR.format(**ceiling.model_dump()))
    parts += _instruments(model, name, reference)
    if not reference:
        parts.append(_step(_STANDBY))
    parts.append(_step('prompt = "Serial number of the meter?"\nanswer = "serial_number"'))
    parts.append(_step('prompt = "Let everything warm up for as long as its manual asks."'))
    for function, group in groupby(blocks, lambda block: block.function):
        parts.append(f"\n# ---- {QUANTITIES[function][0]} ----\n")
        is_wired = False
        for block in group:
            is_rewired = (
                model.kind != "bench" or not is_wired or (block.unit == "A" and (block.range or 0) > _HIGH_CURRENT)
            )
            text = "".join(_block(model, block, is_rewired, bool(reference)))
            is_used = any(level.allowed for level in block.levels)
            is_wired |= is_used
            parts.append(text if is_used else "".join(f"# {line}".rstrip() + "\n" for line in text.splitlines()))
    if reference:
        parts.append(_step('prompt = "Switch the source off."\nsection = true'))
    else:
        parts.append(f"\n# Sent however the run ends, and read back.\n[[finally]]\n{_STANDBY}\n")
    return "".join(parts)


def _shared(reference: Model, device: Model, block: Block) -> Block:
    """Two meters can share a voltage or a current, but not a resistor."""
    tables = reference.accuracy.tables if reference.accuracy else ()
    has_table = any(block.function in table.functions for table in tables)
    top = max(reference.functions.get(block.function) or [0])
    levels = block.levels if has_table and block.function in _SIDE_BY_SIDE else []
    judged = [
        replace(level, allowed=False, remark=_TOO_COARSE)
        if is_too_coarse(reference, device, block.function, block.range, level.value, level.hertz)
        else level
        for level in levels
        if abs(level.value) <= top
    ]
    return replace(block, levels=judged)


def _instruments(model: Model, name: str, reference: tuple[Model, str] | None) -> Iterator[str]:
    yield f"\n[instruments.dut]\naddress = {_address(model, 22, 0)}\nmodel = {json.dumps(name)}\ncount = 5\n"
    yield 'outliers = "none"  # a wild reading is a finding too\n'
    if not reference:
        yield '# reference_certificate = { name = "Fluke 5520A, no. 1234", id = "K-2041", due = 2030-06-30 }\n'
        return
    yield 'reference = "ref"  # read at the same time\n'
    yield f"\n[instruments.ref]\naddress = {_address(reference[0], 23, 1)}\nmodel = {json.dumps(reference[1])}\n"
    yield '# certificate = { id = "K-2041", due = 2030-06-30 }\n'


def _address(model: Model, gpib: int, port: int) -> str:
    return f'"GPIB0::{gpib}::INSTR"' if model.kind == "bench" else f'"/dev/ttyUSB{port}"'


def _step(keys: str) -> str:
    return f"\n[[steps]]\n{keys}\n"


def _block(model: Model, block: Block, is_rewired: bool, side_by_side: bool) -> Iterator[str]:
    is_sourced = block.function in SOURCED and not side_by_side
    if is_rewired:
        if not side_by_side:
            yield _step(_STANDBY)
        yield _step(f"prompt = {json.dumps(_rewiring(model, block, side_by_side), ensure_ascii=False)}\nsection = true")
    rounds = "".join(_round(block, level, side_by_side) for level in block.levels)
    steps = "".join(f"  {{ {step} }},\n" for step in (_sourced(block) if is_sourced else _prompted(block)))
    keys = [f'record = "dut", name = "{{point}}", function = "{block.function}"']
    keys += [f"range = {block.range or 0:.12g}"] * bool(block.range) + ['frequency = "{hertz}"'] * (
        block.function in AC
    )
    panel = ['value = "{level}"'] * (not is_sourced)
    if model.kind != "bench":  # the twin's dial and RANGE key
        panel.append(f'function = "{block.function}"')
        panel.append(f"range = {block.range:.12g}" if block.range else 'range = "auto"')
    keys += [f"sim = {{ {', '.join(panel)} }}"] * bool(panel)
    stated = 'reference = "{level}", reference_accuracy = "{reference_accuracy}"'
    keys.append('about = "{level}"' if side_by_side else stated)
    yield _step(f"repeat = [\n{rounds}]\nsteps = [\n{steps}  {{ {', '.join(keys)} }},\n]")


def _round(block: Block, level: Level, side_by_side: bool) -> str:
    figures = ((block.range, block.unit), (level.value, block.unit), (level.hertz, "Hz"))
    words = (prefixed(value, unit) for value, unit in figures if value is not None)
    name = "_".join([block.function, *words]).replace(" ", "").replace("µ", "u").replace("Ω", "ohm").replace("/", "")
    hertz = f", hertz = {level.hertz:g}" if level.hertz else ""
    is_sent = block.function in SOURCED and not side_by_side  # a command takes base units, and a person prefixes
    value = f"{level.value:.12g}" if is_sent else f'"{prefixed(level.value, block.unit)}"'
    blank = ', reference_accuracy = ""' * (not side_by_side)
    return f'  {"# " * (not level.allowed)}{{ point = "{name}", level = {value}{hertz}{blank} }},{level.remark}\n'


def _sourced(block: Block) -> list[str]:
    """The frequency is always sent, or the last one would stay. A setting that is refused shows in *ESR?."""
    hertz = "" if block.function in OHMS else ", {hertz} HZ" if block.function in AC else ", 0 HZ"
    return [
        f'send = ["STBY", "*CLS", "OUT {{level}} {block.unit.upper()}{hertz}", "*ESR?"], expect = 0',
        'send = ["OPER", "*OPC?", "OPER?"], expect = 1',
        'wait = "5s"',
    ]


def _prompted(block: Block) -> list[str]:
    hertz = " at {hertz} Hz" * (block.function in AC)
    about = "about " * (block.function in SOURCED)
    return [f'prompt = "Apply {about}{{level}}{hertz}, and let it settle."']


def _rewiring(model: Model, block: Block, side_by_side: bool) -> str:
    quantity = QUANTITIES[block.function][0]
    on_range = f", {prefixed(block.range, block.unit)} range" if block.range else ""
    dial = f" Set the meter to {quantity}{on_range}." * (model.kind != "bench")
    if side_by_side:
        how = "in series with" if block.unit == "A" else "in parallel to"
        return f"Switch the source off.{dial} Connect both meters {how} the source, at {_WIRING[block.unit]}."
    if block.function not in SOURCED:
        return f"Disconnect the calibrator.{dial} Connect a standard of {quantity}."
    terminals = _WIRING.get(block.function) or _WIRING[block.unit]
    purpose = dial or f" Next is {quantity}{on_range * (block.unit == 'A')}."
    return f"The calibrator is in standby.{purpose} Connect the calibrator to {terminals}."

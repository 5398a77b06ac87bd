"""Lets commands share flags. A parameter annotated with a dataclass of options stands for a flag for each."""

import copy
import functools
import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Annotated, get_args

import typer

from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.declaration import Declared
from daq.metrology.inputs.notation import parse_number
from daq.options.declared import Declaration, declared
from daq.options.keywords import make

_Debug = Annotated[bool, typer.Option("--debug", help="Show tracebacks and the traffic on the wire.")]
_KEYWORD = inspect.Parameter.KEYWORD_ONLY


class Only(tuple[str, ...]):
    """`Annotated[Options, Only(names)]` gives a command just these flags of a group."""


def flatten(command: Callable[..., int | None]) -> Callable[..., int | None]:
    """The command as Typer needs it: groups spread out, and `--debug` added. It may return its exit status.

    A flag that two groups declare, such as --unit, is shown as the first has it and goes to both.
    """
    parameters: list[inspect.Parameter] = []
    groups: dict[str, tuple[type, list[str]]] = {}
    own = inspect.signature(command, eval_str=True).parameters
    for name, parameter in own.items():
        kind, only, *_ = *get_args(parameter.annotation), parameter.annotation, None
        if isinstance(kind, type) and is_dataclass(kind):
            flags = [_flag(each) for each in declared(kind) if not isinstance(only, Only) or each.name in only]
            groups[name] = kind, [flag.name for flag in flags]
            parameters += [flag for flag in flags if flag.name not in {known.name for known in parameters}]
        else:
            parameters = [*(known for known in parameters if known.name != name), parameter]
    parameters.append(inspect.Parameter("debug", _KEYWORD, default=False, annotation=_Debug))
    parameters = [_as_typed(parameter).replace(kind=_KEYWORD) for parameter in parameters]

    @functools.wraps(command)
    def flat(debug: bool, **values: object) -> int | None:
        if debug:
            _log_wire()
        made = {name: _made(kind, {key: values[key] for key in keys}) for name, (kind, keys) in groups.items()}
        return command(**{name: made[name] if name in made else values[name] for name in own})

    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat


def _flag(each: Declaration) -> inspect.Parameter:
    """Its default is None, so that a flag that is left out does not override what a series was recorded with."""
    name = each.name.replace("_", "-")
    names = f"--{name}/--no-{name}" if each.kind is bool and each.default is None else f"--{name}"
    shown = typer.Option(
        names,
        metavar=each.option.metavar or None,
        help=each.help,
        rich_help_panel=each.option.heading,
        show_default=False,
    )
    kind = list[str] if each.repeated else each.kind
    return inspect.Parameter(each.name, _KEYWORD, default=None, annotation=Annotated[kind | None, shown])


def _as_typed(parameter: inspect.Parameter) -> inspect.Parameter:
    """Every flag that takes a number takes a decimal comma too."""
    kind = next(iter(get_args(parameter.annotation)), None)
    if kind not in (float, float | None):
        return parameter
    with_parser = copy.copy(get_args(parameter.annotation)[1])
    with_parser.parser = _number
    return parameter.replace(annotation=Annotated[kind, with_parser])


def _number(text: str | float) -> float:
    try:
        return parse_number(str(text))
    except ValueError as error:
        problem = str(error) if isinstance(error, MetrologyError) else f"{text!r} is not a number."
        raise typer.BadParameter(problem) from None


def _made(kind: type, values: dict[str, object]) -> object:
    given = {name: value for name, value in values.items() if value not in (None, [])}
    return make(kind, given) if issubclass(kind, Declared) else kind(**given)


def _log_wire() -> None:
    import logging

    logging.basicConfig(format="%(relativeCreated)8.0f ms %(message)s")
    logging.getLogger("daq").setLevel(logging.DEBUG)

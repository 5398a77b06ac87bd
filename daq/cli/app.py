"""Assembles the commands, and turns errors into a message and an exit status."""

import atexit
import gc
import inspect
import os
import signal
import sys
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from daq.cli.commands import COMMANDS
from daq.cli.groups import flatten
from daq.cli.help import BRIEF, Command, Group
from daq.cli.terminal import output
from daq.files.question import Question
from daq_drivers.errors import DaqError, InputError

_HELP = ("-h", "--help")
BAD_INPUT, FAILURE, INTERRUPTED = 2, 3, 130


def _print_version(asked: bool) -> None:
    if asked:
        import daq

        output.say(f"benchdaq {daq.__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    """Record multimeters and calipers, and get a result with its uncertainty.

    Start with `daq demo`, which needs no hardware. `daq COMMAND -h` gives examples and the common flags,
    and `daq COMMAND --help` all flags.
    """


def build(only: str | None = None) -> typer.Typer:
    """The application. To start faster, it has just the command `only` if that is one, and no flags for --help."""
    app = typer.Typer(
        cls=Group,
        callback=_top,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": list(_HELP), "max_content_width": 110},
    )
    for name in [only] if only in COMMANDS else COMMANDS:
        module = import_module(f"daq.cli.{COMMANDS[name].module}")
        function = getattr(module, f"{name}_", None) or getattr(module, name)
        register = app.command(name, cls=Command, help=inspect.getdoc(function))
        register((lambda: None) if only in _HELP else flatten(function))
    return app


def main() -> NoReturn:
    """The entry point."""
    # Threads of the linear algebra library are of no use here, and starting them delays every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(20_000)  # imports make many objects and no garbage: at the usual 700, the searches delay the start
    atexit.register(gc.freeze)  # a last search of every imported module for garbage would take 0.1 s
    if sys.argv[1:2] in (["analyze"], ["import"]):  # a file's rows are many, and hold no cycles to search for
        gc.set_threshold(200_000)
    output.prepare()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        application, wanted = build(arguments[0] if arguments else None), BRIEF if "-h" in arguments else None
        status = application(arguments, prog_name="daq", standalone_mode=False, obj=wanted)
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except Question as question:
        return _answered(question, arguments)
    except Exception as error:
        return _report(error, arguments)
    return status if isinstance(status, int) else 0


def _answered(question: Question, arguments: list[str]) -> int:
    """Run the command again with the flag that the user picks. Standard input can be read only once."""
    from daq.cli.terminal.asking import answer

    command = getattr(typer.main.get_command(build(arguments[0])), "commands", {})[arguments[0]]
    flags = [] if "-" in arguments else [flag for parameter in command.params for flag in parameter.opts]
    try:
        picked = answer(question, flags)
    except KeyboardInterrupt:
        return INTERRUPTED
    end = arguments.index("--") if "--" in arguments else len(arguments)
    return run([*arguments[:end], *picked, *arguments[end:]]) if picked else _report(question, arguments)


def _report(error: Exception, arguments: list[str]) -> int:
    if hasattr(error, "format_message"):  # Typer's usage errors, whose class differs between its versions
        command = f"daq {arguments[0]}" if arguments and arguments[0] in COMMANDS else "daq"
        message = error.format_message()
        if command == "daq run":
            import_module("daq.cli.measure.run").void_junit(arguments, output.without_password(message))
        stop = "." * (not message.endswith((".", "?")))
        _tell(f"Error: {message}{stop} See `{command} --help`." if arguments else message)
        return BAD_INPUT
    if "--debug" in arguments:
        import traceback

        _tell("".join(traceback.format_exception(error)))
    if isinstance(error, DaqError | OSError):
        _tell(f"Error: {error}")
    else:
        _tell(f"Error: something unforeseen went wrong: {error!r}\nRun it again with --debug, and report that.")
    return BAD_INPUT if isinstance(error, InputError) else FAILURE


def _tell(message: str) -> None:
    output.tell(output.without_password(message))

"""Writes a page for each command from its help, and one for each package from its public names."""

import inspect
import re
import textwrap
from importlib import import_module
from pathlib import Path
from typing import is_typeddict

import typer
from pages import GENERATED, toctree
from sphinx.application import Sphinx

from daq.cli import app as cli
from daq.cli.commands import JOBS
from daq.cli.help import Command, summary

_PACKAGES = ("daq", "daq_sim", "daq_drivers")


def _escaped(text: str) -> str:
    """Help is plain text, but for its `code`. Flags are set as code too."""
    parts = re.split(r"(`[^`]*`|(?<![\w-])--[a-z][\w-]*)", text)
    return "".join(
        f"`{part.strip('`')}`" if n % 2 else re.sub(r"([\\*_<>\[\]|])", r"\\\1", part) for n, part in enumerate(parts)
    )


def _paragraph(text: str) -> str:
    if not text.startswith("\b"):
        return _escaped(" ".join(text.split()))
    title, _, lines = text.removeprefix("\b\n").partition("\n")
    if title.startswith(" ") or not title.endswith(":"):
        title, lines = "", f"{title}\n{lines}"
    return f"{_escaped(title)}\n\n```text\n{textwrap.dedent(lines)}\n```"


def _command_page(name: str, command: Command) -> str:
    context = command.context_class(command, info_name=name, help_option_names=["-h", "--help"])
    first, *others = inspect.cleandoc(command.help or "").split("\n\n")
    usage = " ".join(["daq", name, *command.collect_usage_pieces(context)])
    parts = [f"# daq {name}", _paragraph(first), f"```text\n{usage}\n```", *map(_paragraph, others)]
    for title, rows in command.sections(context).items():
        table = ["| Write | Meaning |", "|---|---|"]
        table += ["| `" + flag.replace("|", r"\|") + f"` | {_escaped(text)} |" for flag, text in rows]
        parts += [f"## {title}", "\n".join(table)]
    return "\n\n".join(parts) + "\n"


def _command_pages() -> dict[str, str]:
    commands = typer.main.get_command(cli.build()).commands
    parts = ["# Command reference", toctree([f"daq-{name}" for name in commands])]
    for job, names in JOBS.items():
        rows = [f"| [`daq {name}`](daq-{name}.md) | {_escaped(summary(commands[name].help))} |" for name in names]
        parts += [f"## {job}", "\n".join(["| Command | Does |", "|---|---|", *rows])]
    pages = {f"daq-{name}.md": _command_page(name, command) for name, command in commands.items()}
    return pages | {"commands.md": "\n\n".join(parts) + "\n"}


def _keywords(function: object) -> list[str]:
    """The keys of `**options: Unpack[Keywords]`, which the signature does not show."""
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            kind = parameter.annotation
            if isinstance(kind, str):
                kind = vars(inspect.getmodule(function)).get(kind.removeprefix("Unpack[").removesuffix("]"))
            else:
                (kind,) = getattr(kind, "__args__", [None])
            return list(kind.__annotations__) if is_typeddict(kind) else []
    return []


def _add_keywords(app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]) -> None:
    if what in ("function", "method") and inspect.isfunction(thing) and (keys := _keywords(thing)):
        lines += ["", "Keywords, named after the flags: " + ", ".join(f"``{key}``" for key in keys) + "."]


def _package_page(name: str) -> str:
    package = import_module(name)
    parts = [f"{name}\n{'=' * len(name)}", summary(package.__doc__), f".. currentmodule:: {name}"]
    for public in sorted(package.__all__, key=lambda each: (each[0].isupper(), each)):
        thing = getattr(package, public)
        if not inspect.isclass(thing):
            parts.append(f".. autofunction:: {public}")
        elif name != "daq" and thing is getattr(import_module("daq"), public, None):
            parts.append(f"``{public}`` is :py:class:`daq.{public}`.")
        elif issubclass(thing, Exception):
            parts.append(f".. autoexception:: {public}")
        else:
            inherited = "\n   :inherited-members: int, tuple, Flag" * (name == "daq")
            parts.append(f".. autoclass:: {public}\n   :members:\n   :undoc-members:{inherited}")
    return "\n\n".join(parts) + "\n"


def _write(app: Sphinx) -> None:
    pages = _command_pages() | {f"{name}.rst": _package_page(name) for name in _PACKAGES}
    links = "\n".join(f"- [{name}]({name}.rst)" for name in _PACKAGES)
    pages["packages.md"] = f"# Python reference\n{toctree(list(_PACKAGES))}\n{links}\n"
    for name, text in pages.items():
        Path(app.srcdir, GENERATED, name).write_text(text, encoding="utf-8")


def _link(app: Sphinx, name: str, source: list[str]) -> None:
    if name == app.config.root_doc:
        pages = [f"{GENERATED}/commands", f"{GENERATED}/packages"]
        source[0] += (
            f"\n## Generated from the code\n\n[The command reference]({pages[0]}.md) has every flag, and "
            f"[the Python reference]({pages[1]}.md) every public name.\n{toctree(pages, 'Reference')}"
        )


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _write)
    app.connect("source-read", _link)
    app.connect("autodoc-process-docstring", _add_keywords)

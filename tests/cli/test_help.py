"""The help: its layout, its names, and its examples, which run."""

import io
import re
import shlex
import shutil
import sys
import time
from collections import defaultdict
from contextlib import contextmanager

import pytest
import typer

from daq.cli import app
from daq.cli.commands import COMMANDS, JOBS
from daq.cli.terminal import live


@pytest.fixture(scope="module")
def commands():
    return typer.main.get_command(app.build()).commands


@pytest.fixture(scope="module")
def after_demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "daq.db"
    assert app.run(["demo", "--db", str(path)]) == 0
    return path


def block(text, title):
    """The lines that stand under a title of the help."""
    found = re.search(rf"^  {title}.*:\n((?:    .*\n)+)", text, re.MULTILINE)
    return [line.strip() for line in found[1].replace("\\\n", " ").splitlines()] if found else []


@pytest.fixture
def ctrl_c(monkeypatch):
    """A server is stopped as soon as it waits for its clients."""

    @contextmanager
    def at_once():
        yield lambda: True

    def interrupt(seconds, sleep=time.sleep):
        if seconds >= 3600:
            raise KeyboardInterrupt
        sleep(seconds)

    monkeypatch.setattr(live, "stop_signals", at_once)
    monkeypatch.setattr(time, "sleep", interrupt)
    monkeypatch.setenv("PYTHONSAFEPATH", "")  # which `daq serve` sets


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_run(name, cli, commands, after_demo, tmp_path, monkeypatch, request):
    """Those under "With ..." need the user's instrument, files or server, and are only parsed."""
    text = cli(f"{name} --help").out
    for line in block(text, "With "):
        commands[name].make_context(name, shlex.split(line)[2:])
    examples = block(text, "Example")
    assert name == "scan" or any(f"daq {name}" in line for line in examples)
    assert not re.search(r"::|://|/dev/|\bCOM\d|--host|daq scan", " ".join(examples)), "Tests reach twins only."
    if "after `daq demo`" in text:
        shutil.copy(after_demo, tmp_path)
    if bench := block(text, "The smallest file"):
        (tmp_path / "bench.toml").write_text("\n".join(bench), encoding="utf-8")
    if name in ("sim", "serve"):
        request.getfixturevalue("ctrl_c")
    for line in examples:
        if "--pty" in line and sys.platform == "win32":
            continue
        piped, command = re.fullmatch(r"(?:echo (.*) \| )?daq (.*?)(?: > \S+)?", line).groups()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((piped or "").encode())))
        assert name != "run" or "--sim" in command
        cli(re.sub(r"--tcp \d+", "--tcp 0", command) + " --port 0" * (name == "serve"))


def test_commands_stand_under_their_jobs_with_whole_summaries(cli, commands, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = cli("--help").out
    for job, names in JOBS.items():
        rows = re.search(rf"^{job}:\n((?:  .*\n)+)", text, re.MULTILINE)[1].splitlines()
        assert [row.split(None, 1) for row in rows] == [[name, commands[name].help.splitlines()[0]] for name in names]


def test_the_short_help_has_the_common_flags_and_counts_the_others(cli, commands):
    short, whole = (re.findall(r"^  (?:-\w, )?(--[\w-]+)", cli(f"record {h}").out, re.M) for h in ("-h", "--help"))
    assert sorted(whole) == sorted(["--help", *(p.opts[0] for p in commands["record"].params[1:])])
    assert short[:3] == whole[:3] == ["--name", "--model", "--function"]
    assert "--nplc" not in short
    assert f"has {len(whole) - len(short)} more" in cli("record -h").out


def test_a_flag_takes_the_same_thing_in_every_command(commands):
    takes = defaultdict(set)
    for command in commands.values():
        for flag in (p for p in command.params if p.param_type_name == "option"):
            takes[flag.opts[0]].add(re.sub(r"\[NAME=\]|[\[\]]", "", flag.metavar or ""))
    assert {flag: kinds for flag, kinds in takes.items() if len(kinds) > 1} == {
        "--correction": {"X", "N"},  # to add one, and which to withdraw
        "--name": {"NAME", "RUN"},
        "--reference": {"VALUE", "MODEL"},  # as a bench file's key, which is a value or a meter
    }

"""Plain help: commands by job, and flags by purpose. Rich's help would double the start-up time."""

import re
from typing import TYPE_CHECKING

from typer.core import TyperCommand, TyperGroup

from daq.cli.commands import COMMANDS, JOBS

if TYPE_CHECKING:
    from typer._click import Context, HelpFormatter

Sections = dict[str, list[tuple[str, str]]]

BRIEF = "brief"  # the context's object, for the help that -h asks for
_ARGUMENTS, _COMMON, _GENERAL = "Arguments", "Common options", "General options"
_GENERAL_FLAGS = ("explain", "json", "db", "debug", "help")
_MOST_IN_BRIEF = 16


def summary(text: str | None) -> str:
    """A help text's first paragraph, on one line."""
    return " ".join((text or "").partition("\n\n")[0].split())


class Group(TyperGroup):
    def format_options(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        longest = max(map(len, COMMANDS))
        for job, names in JOBS.items():
            with formatter.section(job):
                formatter.write_dl([(name.ljust(longest), summary(self.commands[name].help)) for name in names])
        with formatter.section("Options"):
            formatter.write_dl([record for each in self.get_params(ctx) if (record := each.get_help_record(ctx))])


class Command(TyperCommand):
    def parse_args(self, ctx: "Context", args: list[str]) -> list[str]:
        """Arguments go behind `--`, so that one which starts with a negative number is not taken for a flag."""
        options = [each for each in self.get_params(ctx) if each.param_type_name == "option"]
        with_value = {name for each in options if not getattr(each, "is_flag", False) for name in each.opts}
        flags, arguments, words = list[str](), list[str](), iter(args)
        for word in words:
            if word == "--":
                arguments += words
            elif word in with_value:
                if (value := next(words, None)) is None:
                    return super().parse_args(ctx, [word])  # which says that the value is missing
                flags += [word, value]
            elif re.match(r"-(?![.,]?\d).", word):
                flags.append(word)
            else:
                arguments.append(word)
        has_negative = any(re.match(r"-[.,]?\d", word) for word in arguments)
        return super().parse_args(ctx, [*flags, "--", *arguments] if has_negative else args)

    def collect_usage_pieces(self, ctx: "Context") -> list[str]:
        arguments = [parameter for parameter in self.get_params(ctx) if parameter.param_type_name == "argument"]
        return [*(str(parameter.metavar) for parameter in arguments), "[OPTIONS]"]

    def sections(self, ctx: "Context") -> Sections:
        """Each argument and flag with its help, under its heading."""
        common = COMMANDS[str(self.name)].common.split()
        found: Sections = {_ARGUMENTS: [], _COMMON: []}
        flags = {}
        for each in self.get_params(ctx):
            if each.param_type_name == "argument":
                found[_ARGUMENTS].append((re.sub(r"[\[\]]", "", str(each.metavar)), getattr(each, "help", None) or ""))
            else:
                flags[max(each.opts, key=len).removeprefix("--")] = each
        headings = dict.fromkeys(common, _COMMON)
        for name, each in flags.items():
            if name not in _GENERAL_FLAGS:
                headings.setdefault(name, getattr(each, "rich_help_panel", None) or _COMMON)
        for name, heading in (headings | {name: _GENERAL for name in _GENERAL_FLAGS if name in flags}).items():
            if record := flags[name].get_help_record(ctx):
                found.setdefault(heading, []).append((record[0], record[1].replace("  [required]", " Required.")))
        return {title: rows for title, rows in found.items() if rows}

    def format_options(self, ctx: "Context", formatter: "HelpFormatter") -> None:
        sections = self.sections(ctx)
        is_brief = ctx.obj == BRIEF and sum(map(len, sections.values())) > _MOST_IN_BRIEF
        further = [title for title in sections if is_brief and title not in (_ARGUMENTS, _COMMON, _GENERAL)]
        for title, rows in sections.items():
            if title not in further:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=26)
        if further:
            formatter.write_paragraph()
            count = sum(len(sections[title]) for title in further)
            formatter.write_text(f"`{ctx.command_path} --help` has {count} more: {'; '.join(further)}.")

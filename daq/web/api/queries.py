"""What requests may say. An unknown name is refused: a misspelt option must not pass for one that was left out."""

from collections.abc import Collection
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Literal

from fastapi import Path
from pydantic import BaseModel, ConfigDict, Field, create_model

from daq.acquisition.plan import Plan
from daq.common.json import JsonObject
from daq.metrology.inputs.options import Options
from daq.options.declared import declared
from daq.store.records import LONGEST_NAME

MOST_SERIES = 20
LONGEST_PAGE = 10_000
LAST_SEQ = 10**15

Text = Annotated[str, Field(max_length=LONGEST_NAME)]
Seq = Annotated[int, Field(ge=0, le=LAST_SEQ)]
SeriesKey = Annotated[
    str, Path(max_length=LONGEST_NAME, description="A series' name, id or UUID; `id:7` or `name:7` if both fit.")
]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    def given(self, *without: str) -> JsonObject:
        return self.model_dump(exclude_none=True, exclude_unset=True, exclude=set(without))


class Window(Strict):
    since: Text | None = Field(None, description="From this time: an ISO date or time, or how long ago (`2h`).")
    until: Text | None = Field(None, description="Before this time.")


def parameters(options: type, *, in_body: bool = False, only: Collection[str] | None = None) -> type[Strict]:
    """A field for each declared option. Its declaration checks the value, in the words that the command line uses."""
    fields: JsonObject = {}
    for each in declared(options):
        if only is not None and each.name not in only:
            continue
        kinds = [Text if kind is str else kind for kind in (each.kinds if in_body else [each.kind])]
        kind = Annotated[list[Text], Field(max_length=20)] if each.repeated else reduce(or_, kinds)
        fields[each.name] = kind | None, Field(None, description=each.help)
    return create_model(options.__name__, __base__=Strict, **fields)


if TYPE_CHECKING:

    class Analysis(Strict): ...

    class Rules(Strict): ...

else:
    Analysis, Rules = parameters(Options), parameters(Plan, in_body=True)


class Several(Strict):
    series: list[Text] = Field(min_length=1, max_length=MOST_SERIES, description="Names, ids or UUIDs.")


class SeriesFilter(Window):
    name: Text | None = Field(None, description="A part of the name, or a pattern with * and ?, in any case.")
    tag: list[Text] = Field([], max_length=20, description="`KEY=VALUE`, or `KEY` for any value.")
    model: Text | None = None
    serial_number: Text | None = None
    state: Literal["recording", "complete", "stopped", "failed", "interrupted"] | None = None
    newest_first: bool = False
    after: int | None = Field(None, ge=0, lt=2**31, description="The last id of the page before.")
    limit: int = Field(1000, ge=1, le=1000)


class Start(Strict):
    start: Seq = Field(0, description="The first reading's `seq`.")


class ReadingsQuery(Window, Start):
    limit: int = Field(1000, ge=1, le=LONGEST_PAGE)


class OverviewQuery(Window, Start):
    stop: Seq | None = Field(None, description="The `seq` after the last reading.")
    points: int = Field(1000, ge=1, le=5000, description="The most points to return.")


class ResultQuery(Analysis, Window):
    running: bool = Field(False, description="Answer at once from the summaries, with no search for gross errors.")


class ComparisonQuery(Analysis, Several):
    split: int | None = Field(None, ge=2, le=100, description="Cut one series into this many consecutive parts.")
    random_effects: bool = Field(False, description="Combine even if the means differ.")


class ReportQuery(Analysis, Window, Several):
    random_effects: bool = Field(False, description="Combine several series even if their means differ.")
    explain: bool = Field(False, description="Add the working, step by step.")


class ExportQuery(Window, Several):
    format: Literal["csv", "jsonl", "parquet", "xlsx"] = "csv"
    decimal_comma: bool = Field(False, description="For CSV: decimal commas and semicolons.")


class StartRequest(Rules):
    """What is left out comes from the bench file. A stop rule given here replaces all of the file's."""

    model_config = ConfigDict(strict=True, json_schema_extra={"examples": [{"name": "monday", "count": 200}]})

    name: Text | None = Field(None, description="The series' name.")
    tags: dict[Text, Text] | None = Field(None, max_length=20)

"""The shapes of the replies, for the OpenAPI page. Routes send the library's own documents, unfiltered by these."""

from pydantic import BaseModel, Field

from daq.web.controller import STATES

Object = dict[str, object]
Number = float | None


class Problem(BaseModel):
    detail: str = Field(description="The cause and the next step.")


class Recording(BaseModel):
    series_id: int
    name: str
    taken: int
    stored: int = Field(description="Readings of this series that are on the disk.")
    elapsed: float = Field(description="Seconds.")
    rate: float = Field(description="Readings a second.")
    done: Number = Field(description="From 0 to 1, where the end can be foreseen.")


class Instrument(BaseModel):
    name: str
    resource: str
    model: str | None
    simulated: bool
    state: str = Field(json_schema_extra={"enum": list(STATES)})
    error: str | None
    plan: dict[str, Number] = Field(description="The interval and the stop rules, with times in seconds.")
    recording: Recording | None = Field(description="The present recording, or the last one since the service began.")


class Statistics(BaseModel):
    name: str
    unit: str
    n: int = Field(description="The readings that count in the statistics.")
    n_total: int
    mean: Number
    std: Number
    min: Number
    max: Number


class Series(Statistics):
    """As `daq list --json` prints it. The statistics are of the readings as indicated."""

    id: int
    uuid: str
    state: str
    quantity: str
    model: str
    serial_number: str
    resource: str
    started: str
    ended: str | None
    origin: str | None = Field(description="The bench that a synced series came from.")
    tags: dict[str, str]
    identity: dict[str, str]
    settings: Object
    n_withdrawn: int
    simulated: bool = Field(description="Whether a twin gave the readings.")
    verdict: str | None = Field(description="On its own tolerance, if it has been judged as it now stands.")


class Reading(BaseModel):
    seq: int
    time: str | None = Field(description="ISO 8601, in UTC.")
    value: Number
    range: Number
    flags: int
    status: str = Field(description="ok, or why it is left out of results: overload, invalid, hold or withdrawn.")


class Readings(BaseModel):
    readings: list[Reading]
    next: int | None = Field(description="The `start` of the next page, or null on the last.")


class Overview(BaseModel):
    """For each run of consecutive readings: its first `seq` and time, and the statistics of its `n` observations."""

    seq: list[int]
    time_ns: list[int | None]
    n: list[int]
    mean: list[Number]
    min: list[Number]
    max: list[Number]


class Event(BaseModel):
    time: str
    time_ns: int
    seq: int | None
    kind: str
    message: str
    data: Object | None


class Statement(BaseModel):
    method: str
    confidence: float
    u: float
    dof: Number
    k: Number
    expanded: float
    text: str = Field(examples=["(10.00012 ± 0.00040) V"])


class Result(Statistics):
    type_a: Object
    type_b: Object | None
    result: Statement | None
    outliers: list[Object]
    normality: Object | None
    stability: Object
    conformity: Object | None
    warnings: list[dict[str, str]]
    simulated: bool


class SeriesResult(Result):
    """As `daq show --json` prints it."""

    series: Series
    events: list[Event]
    window: Object | None = Field(None, description="With `since` or `until`: its ends, and its readings' times.")


class Comparison(BaseModel):
    """As `daq compare --json` prints it."""

    unit: str
    series: list[Result]
    means_agree: bool | None
    variances_agree: bool | None
    tests: dict[str, Object]
    offsets: list[Object]
    combined: Object | None
    warnings: list[dict[str, str]]
    simulated: bool


class StoredRun(BaseModel):
    uuid: str
    name: str
    origin: str | None = Field(description="The bench that a synced run came from.")
    file: str
    simulated: bool
    started: str
    ended: bool = Field(description="False while it is under way, and after a kill.")
    verdict: str | None = Field(description="Null also if its series have changed since: ask for its result.")


class Saved(BaseModel):
    """A derived quantity's definition, as `daq list --json` prints it."""

    name: str
    uuid: str
    formulas: list[str]
    unit: str
    simulated: bool
    needs: list[str] = Field(description="The UUIDs of the series and derived quantities that are its inputs.")


class Output(BaseModel):
    name: str
    formula: str
    unit: str
    value: float
    result: Statement
    budget: list[Object] = Field(description="A line for each input, the largest share first.")
    monte_carlo: Object | None
    conformity: Object | None
    warnings: list[dict[str, str]]


class Derivation(BaseModel):
    """As `daq derive --json` prints it."""

    outputs: list[Output]
    correlation: list[list[Number]] = Field(description="Of the outputs.")
    inputs: list[Object]
    paired: list[Object] = Field(description="The inputs that were read together, and the time between their readings.")
    simulated: bool
    name: str | None

"""Running the steps of the file that `daq serve --allow-run` was given. Nothing here takes a path or a command."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field

from daq.store.records import LONGEST_TEXT
from daq.web.api.queries import Strict, Text
from daq.web.api.replies import Object
from daq.web.running.runner import STATES
from daq.web.service import TheService

router = APIRouter(prefix="/run", tags=["run"])

_STOP_WAIT = 15.0


class Prompt(BaseModel):
    id: str = Field(description="Goes back with the answer.")
    text: str
    answer: str | None = Field(description="The name of what is asked for; null where it is only to be confirmed.")
    default: str | None
    choices: dict[str, str] = Field(description="In an `inspect` step: each answer that it takes, and what that does.")


class Run(BaseModel):
    file: str
    state: str = Field(json_schema_extra={"enum": list(STATES)})
    simulated: bool
    blind: bool = Field(description="The operators are not to see the values.")
    id: str | None = Field(description="New at each start, also of a resumed run.")
    name: str | None
    verdict: str | None
    prompt: Prompt | None
    log: list[Object] = Field(description="The last lines of progress, each with `number`, `text` and `tone`.")
    derived: list[str] = Field(description="The running results of the derived quantities.")
    outcome: Object | None = Field(description="Once it has ended, what `daq run --json` prints.")


class RunRequest(Strict):
    model_config = ConfigDict(strict=True, json_schema_extra={"examples": [{"name": "lot-42"}]})

    name: Text | None = Field(None, description="Begins each series' name. Default: the file and the time.")
    resume: bool = Field(False, description="Continue the interrupted run with this name.")


class AnswerRequest(Strict):
    model_config = ConfigDict(strict=True)

    prompt: Text = Field(description="The `id` of the prompt that this answers.")
    answer: str = Field("", max_length=LONGEST_TEXT, description="Empty to confirm, or to take the default.")


@router.get("", response_model=Run)
def get_run(service: TheService) -> Response:
    """The present run, or the last one since the service began."""
    runner = service.allowed_runner()
    status = runner.status()
    outcome = runner.outcome if status["state"] == "ended" else None
    return JSONResponse(status | {"outcome": outcome and outcome.to_dict()})


@router.post("/start", response_model=Run)
def start_run(service: TheService, asked: RunRequest | None = None) -> Response:
    """As `daq run`. Refused while a run or an instrument's own recording is under way."""
    service.start_run(asked.name if asked else None, bool(asked and asked.resume))
    return get_run(service)


@router.post("/answer", response_model=Run)
def answer_prompt(given: AnswerRequest, service: TheService) -> Response:
    """Answer the prompt that is open. An answer to any other, or a second one, is refused with 409."""
    service.allowed_runner().answer(given.prompt, given.answer)
    return get_run(service)


@router.post("/stop", response_model=Run)
def stop_run(service: TheService) -> Response:
    """End the run. Answers once the final commands are out, or else with the state `stopping`. Safe to repeat."""
    runner = service.allowed_runner()
    runner.stop()
    runner.wait(_STOP_WAIT)
    return get_run(service)

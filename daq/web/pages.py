"""The files that a browser loads: ours, and Swagger UI's from the Python package that ships them."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter
from fastapi.responses import FileResponse

from daq.common.errors import NotFound

router = APIRouter(include_in_schema=False)

_STATIC = Path(__file__).with_name("static")
_VENDOR = ("swagger-ui-bundle.js", "swagger-ui.css")
# Windows' registry may give .js a type that browsers refuse for a module.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@router.get("/")
def dashboard() -> FileResponse:
    return static("index.html")


@router.get("/sign-in")
def sign_in() -> FileResponse:
    return static("sign-in.html")


@router.get("/api/v1/docs")
def docs() -> FileResponse:
    return static("docs.html")


@router.get("/static/{name}")
def static(name: str) -> FileResponse:
    return _file(_own_files().get(name))


@router.get("/vendor/{name}")
def vendor(name: str) -> FileResponse:
    """The package is found and not imported: only its files are wanted."""
    spec = find_spec("fastapi_offline") if name in _VENDOR else None
    return _file(Path(spec.origin).with_name("static") / name if spec and spec.origin else None)


@cache
def _own_files() -> dict[str, Path]:
    return {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES}


def _file(path: Path | None) -> FileResponse:
    if path is None or not path.is_file():
        raise NotFound("There is no such file. If the dashboard asked for it, install benchdaq again.")
    return FileResponse(path, media_type=_TYPES[path.suffix])

"""Format 1: series, readings, blocks, events, tags and the view `readings_flat`."""

from typing import TypedDict, TypeVar, Unpack

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None

ISO_TIME = {
    "sqlite": "strftime('%Y-%m-%dT%H:%M:%S', r.time_ns / 1000000000, 'unixepoch')"
    " || '.' || substr(1000000 + r.time_ns % 1000000000 / 1000, 2) || 'Z'",
    "postgresql": "to_char(timestamp 'epoch' + r.time_ns / 1000 * interval '1 microsecond',"
    """ 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')""",
}

T = TypeVar("T")


class _Traits(TypedDict, total=False):
    primary_key: bool
    nullable: bool
    unique: bool


def _columns(names: str, kind: type[sa.types.TypeEngine[T]], **options: Unpack[_Traits]) -> list[sa.schema.SchemaItem]:
    return [sa.Column(name, kind, **options) for name in names.split()]


def _summary() -> list[sa.schema.SchemaItem]:
    return [
        *_columns("n_total n", sa.BigInteger, nullable=False),
        *_columns("mean m2 min max", sa.Double),
        *_columns("first_ns last_ns", sa.BigInteger),
    ]


def _owner(primary_key: bool = False, index: bool | None = None) -> sa.Column[int]:
    return sa.Column(
        "series_id", sa.Integer, sa.ForeignKey("series.id"), nullable=False, primary_key=primary_key, index=index
    )


def upgrade() -> None:
    op.create_table(
        "series",
        *_columns("id", sa.Integer, primary_key=True),
        *_columns("uuid name", sa.Text, nullable=False, unique=True),
        *_columns("quantity unit state resource model serial_number", sa.Text, nullable=False),
        *_columns("origin", sa.Text),
        *_columns("created_ns commits", sa.BigInteger, nullable=False),
        *_summary(),
        *_columns("identity settings accuracy options resolutions digest forwarded", sa.JSON),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "readings",
        *_columns("series_id", sa.Integer, primary_key=True),
        *_columns("seq", sa.BigInteger, primary_key=True),
        *_columns("time_ns", sa.BigInteger),
        *_columns("value range", sa.Double),
        *_columns("flags", sa.Integer, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "blocks",
        _owner(primary_key=True),
        *_columns("first_seq", sa.BigInteger, primary_key=True),
        *_summary(),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "events",
        *_columns("id", sa.Integer, primary_key=True),
        _owner(index=True),
        *_columns("time_ns", sa.BigInteger, nullable=False),
        *_columns("seq", sa.BigInteger),
        *_columns("kind message", sa.Text, nullable=False),
        *_columns("data", sa.JSON),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "tags",
        _owner(primary_key=True),
        *_columns("key", sa.Text, primary_key=True),
        *_columns("value", sa.Text, nullable=False),
    )
    op.execute(
        f"""CREATE VIEW readings_flat AS
        SELECT s.name AS series, r.seq, {ISO_TIME[op.get_bind().dialect.name]} AS time, r.value, s.unit,
               CASE WHEN r.flags & 1 <> 0 THEN 'overload' WHEN r.flags & 2 <> 0 THEN 'invalid'
                    WHEN r.flags & 4 <> 0 THEN 'hold' ELSE 'ok' END AS status
        FROM readings r JOIN series s ON s.id = r.series_id"""
    )

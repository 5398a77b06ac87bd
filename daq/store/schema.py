"""The tables as they are today. A change here needs a migration and a new `FORMAT`."""

import sqlalchemy as sa

FORMAT = "2"
BLOCK_SIZE = 2048

metadata = sa.MetaData()


def _owner() -> sa.Column[int]:
    return sa.Column("series_id", sa.Integer, sa.ForeignKey("series.id"), primary_key=True)


def _summary() -> list[sa.Column[int] | sa.Column[float]]:
    """`n_total` counts all readings; the statistics cover the `n` that are observations."""
    counts = [sa.Column(name, sa.BigInteger, nullable=False) for name in ("n_total", "n")]
    statistics: list[sa.Column[float]] = [sa.Column(name, sa.Double) for name in ("mean", "m2", "min", "max")]
    return [*counts, *statistics, *(sa.Column(name, sa.BigInteger) for name in ("first_ns", "last_ns"))]


series = sa.Table(
    "series",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("uuid", sa.Text, nullable=False, unique=True),
    sa.Column("name", sa.Text, nullable=False, unique=True),
    *(
        sa.Column(name, sa.Text, nullable=False)
        for name in ("quantity", "unit", "state", "resource", "model", "serial_number")
    ),
    sa.Column("origin", sa.Text),  # the bench that a synced series came from
    sa.Column("created_ns", sa.BigInteger, nullable=False),
    sa.Column("commits", sa.BigInteger, nullable=False),
    *_summary(),
    *(
        sa.Column(name, sa.JSON(none_as_null=True))
        for name in ("identity", "settings", "accuracy", "options", "resolutions", "digest")
    ),
    sa.Column("forwarded", sa.JSON(none_as_null=True)),  # a synced series' name, tags and events at its bench
    sqlite_autoincrement=True,  # the id of a deleted series is never given to another
)

# No foreign key and no row id here: each would cost time and space on every reading.
readings = sa.Table(
    "readings",
    metadata,
    sa.Column("series_id", sa.Integer, primary_key=True),
    sa.Column("seq", sa.BigInteger, primary_key=True),
    sa.Column("time_ns", sa.BigInteger),
    sa.Column("value", sa.Double),
    sa.Column("range", sa.Double),
    sa.Column("flags", sa.Integer, nullable=False),
    sqlite_with_rowid=False,
)

blocks = sa.Table(
    "blocks",
    metadata,
    _owner(),
    sa.Column("first_seq", sa.BigInteger, primary_key=True),
    *_summary(),
    sqlite_with_rowid=False,
)

events = sa.Table(
    "events",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("series_id", sa.Integer, sa.ForeignKey("series.id"), nullable=False, index=True),
    sa.Column("time_ns", sa.BigInteger, nullable=False),
    sa.Column("seq", sa.BigInteger),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("message", sa.Text, nullable=False),
    sa.Column("data", sa.JSON(none_as_null=True)),
    sa.Index("ix_events_kind", "kind", "series_id"),
    sqlite_autoincrement=True,
)

tags = sa.Table(
    "tags",
    metadata,
    _owner(),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
)

# What the events have withdrawn, kept in step with them for the view `readings_flat`.
withdrawn = sa.Table(
    "withdrawn",
    metadata,
    _owner(),
    sa.Column("first_seq", sa.BigInteger, primary_key=True),
    sa.Column("last_seq", sa.BigInteger, nullable=False),
)

# A part has the readings from `first_seq` up to those of the next row.
parts = sa.Table(
    "parts",
    metadata,
    _owner(),
    sa.Column("first_seq", sa.BigInteger, primary_key=True),
    sa.Column("part", sa.Text, nullable=False),
)

documents = sa.Table(
    "documents",
    metadata,
    sa.Column("uuid", sa.Text, primary_key=True),
    *(sa.Column(name, sa.Text, nullable=False) for name in ("kind", "name")),
    sa.Column("origin", sa.Text),
    *(sa.Column(name, sa.BigInteger, nullable=False) for name in ("created_ns", "changed_ns")),
    sa.Column("body", sa.JSON, nullable=False),
    sa.UniqueConstraint("kind", "name"),
)

needs = sa.Table(
    "needs",
    metadata,
    sa.Column("document", sa.Text, sa.ForeignKey("documents.uuid"), primary_key=True),
    sa.Column("needed", sa.Text, primary_key=True, index=True),
)

OF_A_SERIES = (readings, blocks, events, tags, withdrawn, parts)

"""Format 2: withdrawn readings, parts and documents. It only adds, so a format 1 store can be read as it is."""

import sqlalchemy as sa
from alembic import op

from daq.store.migrations.versions.format_1 import ISO_TIME

revision = "2"
down_revision = "1"

_NEW_TABLES = ("withdrawn", "parts", "documents", "needs")


def _from_a_reading() -> list[sa.Column[int]]:
    return [
        sa.Column("series_id", sa.Integer, sa.ForeignKey("series.id"), primary_key=True),
        sa.Column("first_seq", sa.BigInteger, primary_key=True),
    ]


def upgrade() -> None:
    dialect = op.get_bind().dialect.name
    op.create_table("withdrawn", *_from_a_reading(), sa.Column("last_seq", sa.BigInteger, nullable=False))
    op.create_table("parts", *_from_a_reading(), sa.Column("part", sa.Text, nullable=False))
    op.create_table(
        "documents",
        sa.Column("uuid", sa.Text, primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("kind", "name")),
        sa.Column("origin", sa.Text),
        *(sa.Column(name, sa.BigInteger, nullable=False) for name in ("created_ns", "changed_ns")),
        sa.Column("body", sa.JSON, nullable=False),
        sa.UniqueConstraint("kind", "name"),
    )
    op.create_table(
        "needs",
        sa.Column("document", sa.Text, sa.ForeignKey("documents.uuid"), primary_key=True),
        sa.Column("needed", sa.Text, primary_key=True, index=True),
    )
    op.create_index("ix_events_kind", "events", ["kind", "series_id"])
    op.execute(
        """INSERT INTO withdrawn
        SELECT DISTINCT series_id, seq, seq FROM events WHERE kind = 'withdrawn' AND seq IS NOT NULL"""
    )
    if dialect == "sqlite":
        op.execute("DROP VIEW IF EXISTS readings_flat")
    else:
        _copy_rights()
    # Replacing it keeps the rights on it, and the views that users have built on it.
    op.execute(
        f"""CREATE {"" if dialect == "sqlite" else "OR REPLACE"} VIEW readings_flat AS
        SELECT s.name AS series, r.seq, {ISO_TIME[dialect]} AS time, r.value, s.unit,
               CASE WHEN r.seq <= (SELECT w.last_seq FROM withdrawn w WHERE w.series_id = r.series_id
                                   AND w.first_seq <= r.seq ORDER BY w.first_seq DESC LIMIT 1) THEN 'withdrawn'
                    WHEN r.flags & 1 <> 0 THEN 'overload' WHEN r.flags & 2 <> 0 THEN 'invalid'
                    WHEN r.flags & 4 <> 0 THEN 'hold' ELSE 'ok' END AS status
        FROM readings r JOIN series s ON s.id = r.series_id"""
    )


def _copy_rights() -> None:
    """Benches and readers may do with the new tables what they may do with the tags."""
    connection = op.get_bind()
    granted = sa.text(
        """SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
        FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner))) WHERE oid = 'tags'::regclass"""
    )
    for right, role in connection.execute(granted).all():
        connection.exec_driver_sql(f"GRANT {right} ON {', '.join(_NEW_TABLES)} TO {role}".replace("%", "%%"))

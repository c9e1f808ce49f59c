"""Jobs, their uploads and reports, and the installation's id."""

import secrets

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    installation = op.create_table(
        "installation",
        sa.Column("id", sa.String(32)),
        sa.PrimaryKeyConstraint("id", name="pk_installation"),
    )
    op.bulk_insert(installation, [{"id": secrets.token_hex(8)}])
    _create_jobs()
    _create_blobs()


def _create_jobs() -> None:
    op.create_table(
        "jobs",
        sa.Column("number", sa.Integer),
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("file_name", sa.Text, nullable=False),
        sa.Column("network", sa.Text),
        sa.Column("options", sa.JSON, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("claim", sa.String(32)),
        sa.Column("deadline", sa.Double),
        sa.Column("stage", sa.Text, nullable=False),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("node_count", sa.Integer),
        sa.Column("link_count", sa.Integer),
        sa.Column("findings", sa.JSON, nullable=False),
        sa.Column("reports", sa.JSON, nullable=False),
        sa.Column("error", sa.JSON),
        sa.PrimaryKeyConstraint("number", name="pk_jobs"),
        sa.UniqueConstraint("id", name="uq_jobs_id"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_jobs_status_deadline", "jobs", ["status", "deadline"])


def _create_blobs() -> None:
    op.create_table(
        "blobs",
        sa.Column("job_id", sa.String(32)),
        sa.Column("kind", sa.String(16)),
        sa.Column("name", sa.String(64)),
        sa.Column("size", sa.BigInteger, nullable=False),
        sa.Column("chunk_count", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("job_id", "kind", "name", name="pk_blobs"),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="fk_blobs_jobs", ondelete="CASCADE"),
    )
    op.create_table(
        "chunks",
        sa.Column("job_id", sa.String(32)),
        sa.Column("kind", sa.String(16)),
        sa.Column("name", sa.String(64)),
        sa.Column("position", sa.Integer),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("job_id", "kind", "name", "position", name="pk_chunks"),
        sa.ForeignKeyConstraint(
            ["job_id", "kind", "name"],
            ["blobs.job_id", "blobs.kind", "blobs.name"],
            name="fk_chunks_blobs",
            ondelete="CASCADE",
        ),
    )

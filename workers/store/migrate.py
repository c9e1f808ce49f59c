"""Brings a database up to this version's schema."""

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from reliability.errors import CutsetError

_ADVISORY_LOCK = int.from_bytes(b"cutset")


def migrate(engine: sa.Engine, where: str) -> None:
    """Apply what is missing, all or nothing. Processes that start together take turns."""
    config = Config()
    config.set_main_option("script_location", "workers.store:migrations")
    scripts = ScriptDirectory.from_config(config)
    with engine.connect() as connection:
        current = MigrationContext.configure(connection).get_current_revision()
    if current == scripts.get_current_head():
        return
    if current is not None and current not in {
        known.revision for known in scripts.walk_revisions()
    }:
        raise CutsetError(
            "newer_database",
            f"This database was written by a newer Cutset (schema {current}; this one knows up to "
            f"{scripts.get_current_head()}). Upgrade Cutset, or use another database.",
            where,
        )
    with engine.begin() as connection:
        _take_turn(connection)
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def _take_turn(connection: sa.Connection) -> None:
    """Keep other migrations out until this transaction ends."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_ADVISORY_LOCK)))

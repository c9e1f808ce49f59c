"""Runs the migrations inside the transaction that `workers.store.migrate` has opened and locked."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
context.run_migrations()

"""Alembic's scripts. They ship in the wheel, and run whenever the database is opened."""

"""The record of jobs, uploads and reports, in SQLite or PostgreSQL."""

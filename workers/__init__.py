"""Jobs: the store that records them, the queue that announces them, the worker that runs them.

The database is the record, and a broker message is only a nudge. Any message may be lost or
come twice without losing a job or running it twice.
"""

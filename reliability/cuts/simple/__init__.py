"""The lightest cut between one source and many sinks that leaves both sides connected.

`isolation` tries the plain minimum cut (`sides`), shrinks what is left (`reductions`), and hands it
to Bezáková and Langley's planar method or to an integer program (`program`, `solver`).
"""

"""Counting and sampling the minimum cuts of one pair, without listing them.

A maximum flow gives a DAG whose closed sets are the cuts (`dag`). It is taken apart into parts in
series and in parallel (`decompose`, `parts`). What will not come apart is a `tangle`, counted by a
sweep (`order`, `frontier`) or, past the budget, estimated (`estimate`). That is the `general`
method; `family` chooses between it and the planar one.
"""

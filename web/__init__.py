"""The HTTP API, the pages, and the `cutset` command that runs them."""

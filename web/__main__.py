"""`python -m web` is the `cutset` command, for where its script is not on the PATH."""

from web.cli import main

main(prog_name="cutset")

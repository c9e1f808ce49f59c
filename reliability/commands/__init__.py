"""The commands that need no server. They import the library only when they run."""

from reliability.commands.network import analyze, links, pairs, summary, tree
from reliability.commands.pair import count, critical, cut, isolate, sample

COMMANDS = [analyze, links, summary, tree, pairs, cut, count, sample, critical, isolate]

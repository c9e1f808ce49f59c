"""The words and marks of Graphviz's DOT language."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reliability.errors import CutsetError
from reliability.wording import quoted

NAMES = ("word", "string", "html")
_KEYWORDS = frozenset(("strict", "graph", "digraph", "subgraph", "node", "edge"))

# Graphviz cuts a bare leaf-01, 10.0.0.1 or 10G in two, which no author means. Here each is a word.
_LETTERS = r"[\w.\x80-\x9f\xa1-\U0010ffff]++"
_TOKEN = re.compile(
    r"(?:[\s\x1a]+|//[^\n]*|#[^\n]*|/\*.*?\*/)*+"
    r"(?:(?P<mark>--|->|[{}\[\];,=:+])"
    rf"|(?P<word>-?{_LETTERS}(?:[-/]{_LETTERS})*+)"
    r'|(?P<string>"(?:[^"\\]+|\\.)*+")'
    r"|(?P<html><)|(?P<end>\Z)|(?P<stray>.))",
    re.DOTALL,
)
_ESCAPE = re.compile(r'\\(?:\r?\n|(")|(\\))')
_ANGLE = re.compile("[<>]")


class Token(NamedTuple):
    kind: str
    """One of `NAMES`, a keyword in lower case, the mark itself, or "end"."""
    text: str
    line: int


def syntax_error(message: str, line: int) -> CutsetError:
    return CutsetError("bad_syntax", message, f"line {line}")


def tokens(text: str) -> Iterator[Token]:
    """Never runs dry: past the last token it gives "end" again and again."""
    position, line, counted_to = 0, 1, 0
    while found := _TOKEN.match(text, position):
        kind = found.lastgroup or ""
        (start, position), value = found.span(kind), found[kind]
        line += text.count("\n", counted_to, start)
        counted_to = start
        if kind == "mark" or (kind == "word" and value.lower() in _KEYWORDS):
            kind = value.lower()
        elif kind == "string":
            value = _ESCAPE.sub(_unescaped, value[1:-1])
        elif kind == "html":
            position = _html_end(text, start, line)
            value = text[start + 1 : position - 1]
        elif kind == "stray":
            raise syntax_error(_stray(text[start : start + 2]), line)
        yield Token(kind, value, line)


def _unescaped(escape: re.Match[str]) -> str:
    """A doubled backslash stays doubled, as in Graphviz, for a label's own escapes to see."""
    return escape[0] if escape[2] else escape[1] or ""


def _html_end(text: str, start: int, line: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise syntax_error('This "<" is never closed: is the file cut short?', line)


def _stray(text: str) -> str:
    if text[0] == '"' or text == "/*":
        return f"This {'comment' if text == '/*' else 'quote'} is never closed."
    return f"DOT has no {quoted(text[0])} outside quotes. Put the name or value in double quotes."

"""The apostrophe that keeps a spreadsheet from running a cell's text as a formula."""

import re

# Apostrophes count too, so that taking one off always gives the text back.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guarded(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text

"""The library's options as form fields.

The API's form, its OpenAPI schema and the upload page are all made from these, so an option that
is added to `reliability.options` appears in each without a change here.
"""

from dataclasses import fields
from typing import Any, Literal, NamedTuple, get_origin, get_type_hints

from reliability.options import AnalysisOptions, ReadOptions

Kind = Literal["flag", "choice", "number", "text", "list", "pairs", "file"]


class OptionField(NamedTuple):
    name: str
    kind: Kind
    default: Any
    help: str
    choices: tuple[str, ...]

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()


def option_fields(options: type[ReadOptions] | type[AnalysisOptions]) -> list[OptionField]:
    types = get_type_hints(options)
    return [
        OptionField(
            spec.name,
            _kind(spec.name, types[spec.name], spec.metadata["choices"]),
            spec.default,
            spec.metadata["help"],
            spec.metadata["choices"],
        )
        for spec in fields(options)
    ]


def _kind(name: str, annotation: object, choices: tuple[str, ...]) -> Kind:
    if name == "pairs":
        return "pairs"
    if name == "nodes":
        return "file"
    if get_origin(annotation) is tuple:
        return "list"
    if annotation is bool:
        return "flag"
    if annotation is int:
        return "number"
    return "choice" if choices else "text"


READING_FIELDS = option_fields(ReadOptions)
ANALYSIS_FIELDS = option_fields(AnalysisOptions)

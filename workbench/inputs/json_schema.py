"""The JSON Schema of case files, in which any number may also be written as an unknown."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from workbench.inputs.unknowns import Choice, Link, Range

_SETTINGS = ("Range", "Choice", "Link", "OptimizerSection", "ClusterSection")  # take plain values only
_FORMS = {"UnknownNumber": ("Range", "Choice", "Link"), "UnknownValue": ("Choice", "Link")}
_UNKNOWN = {"number": "UnknownNumber"} | dict.fromkeys(("string", "integer", "boolean"), "UnknownValue")


def case_schema(schemas: dict[str, type[BaseModel]]) -> dict[str, Any]:
    """`schemas` has the schema of each value of `model`."""
    models: dict[type[BaseModel], None] = dict.fromkeys([*schemas.values(), Range, Choice, Link])
    references, whole = models_json_schema(
        [(m, "validation") for m in models], ref_template="#/definitions/{model}"
    )
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "workbench case",
        "type": "object",
        "required": ["model"],
        "properties": {"model": {"enum": list(schemas), "description": "The kind of case."}},
        "allOf": [
            {"if": {"properties": {"model": {"const": kind}}}, "then": references[schema, "validation"]}
            for kind, schema in schemas.items()
        ],
        "definitions": {
            name: definition if name in _SETTINGS else _with_unknowns(definition)
            for name, definition in whole["$defs"].items()
        }
        | {name: {"anyOf": [_reference(form) for form in forms]} for name, forms in _FORMS.items()},
    }


def _with_unknowns(node: Any) -> Any:
    if isinstance(node, list):
        return [_with_unknowns(item) for item in node]
    if not isinstance(node, dict):
        return node
    if isinstance(node.get("type"), str) and node["type"] in _UNKNOWN:
        notes = {key: node[key] for key in ("description", "default", "unit") if key in node}
        value = {key: item for key, item in node.items() if key not in (*notes, "title")}
        return notes | {"anyOf": [value, _reference(_UNKNOWN[node["type"]])]}
    # No key is required of the file itself: an experiment or `--set` may give it.
    return {
        key: item if key == "default" else _with_unknowns(item)
        for key, item in node.items()
        if key != "required"
    }


def _reference(definition: str) -> dict[str, str]:
    return {"$ref": f"#/definitions/{definition}"}

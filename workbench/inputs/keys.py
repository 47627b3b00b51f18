"""Dotted keys into a case document. A list's item goes by its `name`, or by its number from 1."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from workbench.errors import InputError, suggest

Document = dict[str, Any]
Route = tuple[str | int, ...]  # the table keys and list indices that lead to a value


def children(node: Any) -> Iterator[tuple[str, str | int, Any]]:
    """The label, subscript and value of everything directly inside a table or list."""
    if isinstance(node, dict):
        for name, value in node.items():
            yield name, name, value
    elif isinstance(node, list):
        for index, item in enumerate(node):
            name = item.get("name") if isinstance(item, dict) else None
            yield (name if isinstance(name, str) else str(index + 1)), index, item


def key_of(document: Document, route: Route) -> str:
    labels, node = [], document
    for step in route:
        label, node = next(
            ((label, value) for label, subscript, value in children(node) if subscript == step),
            (str(step), {}),
        )
        labels.append(label)
    return ".".join(labels)


def route_of(document: Document, key: str) -> Route:
    """The way to `key`. Tables on the way need not exist yet; list items must."""
    route: list[str | int] = []
    node: Any = document
    for label in key.split("."):
        if isinstance(node, list):
            items = {name: subscript for name, subscript, _ in children(node)}
            numbers = {str(index + 1): index for index in range(len(node))}
            if label not in items | numbers:
                raise InputError(f"there is no item '{label}'; {suggest(label, items)}", key)
            index = int((numbers | items)[label])
            route.append(index)
            node = node[index]
        else:
            route.append(label)
            node = node.get(label) if isinstance(node, dict) else None
    return tuple(route)


def value_at(node: Any, route: Route) -> Any:
    """The value at the end of `route`, or None if the document does not give one."""
    for step in route:
        node = next((value for _, subscript, value in children(node) if subscript == step), None)
    return node


def replaced(node: Any, route: Route, value: Any) -> Any:
    """A document with one value changed. It shares with the original all that is off the route."""
    if not route:
        return value
    step, rest = route[0], route[1:]
    if isinstance(step, int):
        return [*node[:step], replaced(node[step], rest, value), *node[step + 1 :]]
    table = node if isinstance(node, dict) else {}
    return {**table, step: replaced(table.get(step), rest, value)}


def differences(old: Any, new: Any, key: str = "") -> dict[str, Any]:
    """By key, each value of `new` that is not as in `old`; None for one that is gone."""
    if old == new:
        return {}
    before, after = ({label: value for label, _, value in children(node)} for node in (old, new))
    found: dict[str, Any] = {}
    for label in (before | after) if after else ():
        found |= differences(before.get(label), after.get(label), f"{key}.{label}".lstrip("."))
    return found or {key: new}

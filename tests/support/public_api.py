"""Lists what a program may use of nodoff. `python tests/support/public_api.py` prints a release's list as JSON."""

import argparse
import dataclasses
import enum
import inspect
import json
import typing

import nodoff
from nodoff import cli


def arguments(function):
    """Each as `position:name`, or as `name` if it is given by keyword alone; with a `=` if it is optional."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        optional = ["", "="] if parameter.default is not parameter.empty else [""]
        if parameter.kind is parameter.VAR_KEYWORD:
            keys = [key for kind in typing.get_args(parameter.annotation) for key in kind.__annotations__]
            yield from (key + ending for key in keys for ending in ("", "="))
        else:
            place = f"{position}:" * (parameter.kind is not parameter.KEYWORD_ONLY)
            yield from (place + parameter.name + ending for ending in optional)


def members(kind):
    if issubclass(kind, enum.Enum):
        return {member.name: [member.value] for member in kind}
    if issubclass(kind, Exception):
        return {}
    names = (
        {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
        if dataclasses.is_dataclass(kind)
        else dir(kind)
    )
    found = {name: getattr(kind, name, None) for name in names if not name.startswith("_")}
    return {name: list(arguments(member)) if inspect.isfunction(member) else [] for name, member in found.items()}


def public_api():
    found = {}
    for name in nodoff.__all__:
        thing = getattr(nodoff, name)
        built_by_users = inspect.isfunction(thing) or name in ("Detector", "Event")
        found[name] = list(arguments(thing)) if built_by_users else []
        if inspect.isclass(thing):
            found |= {f"{name}.{member}": value for member, value in members(thing).items()}
    (commands,) = (action for action in cli.build_parser()._actions if isinstance(action, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        flags = [(flag, action.choices or ()) for action in command._actions for flag in action.option_strings]
        found[f"nodoff {name}"] = [
            text for flag, choices in flags for text in (flag, *(f"{flag} {c}" for c in choices))
        ]
    return found


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(signature)}" for name, signature in sorted(public_api().items()))
    print("{\n" + ",\n".join(rows) + "\n}")

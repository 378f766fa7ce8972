"""Builds the command line's parser and its help."""

import argparse
import importlib

from nodoff import __version__

# Each command, and the few flags that most people need. Its help shows those first.
COMMANDS = {
    "demo": ("--web",),
    "station": ("--web-host", "--board", "--home", "--test-alarm"),
    "service": ("--dry-run",),
    "streams": (),
    "trial": ("--output", "--board", "--web", "--web-host"),
    "monitor": ("--board", "--web", "--web-host", "--record", "--sensitivity", "--model", "--test-alarm"),
    "review": ("--list", "--web-host"),
    "adapt": ("--output",),
    "replay": ("--speed",),
    "info": (),
    "detect": ("--channel", "--hypnogram", "--report"),
    "stage": ("--output", "--channel", "--report"),
    "features": ("--set", "--output"),
    "simulate": (),
    "fetch": (),
    "train": ("--output", "--features", "--classifier", "--site", "--false-alerts"),
    "evaluate": ("--model", "--report", "--details", "--features", "--classifier"),
    "compare": ("--classifiers", "--features", "--report"),
    "tune": (),
    "export": ("--rate", "--output", "--sites", "--target", "--tables"),
    "doctor": (),
}


def _put_first(command: argparse.ArgumentParser, flags: tuple[str, ...]) -> None:
    """Move these flags to the head of the help, for which argparse has no public way."""
    common = command.add_argument_group("common options")
    actions = command._option_string_actions
    groups = command._action_groups
    for action in (actions[flag] for flag in flags):
        next(group for group in groups if action in group._group_actions)._group_actions.remove(action)
        common._group_actions.append(action)
    groups.insert(1, groups.pop())
    if flags:
        groups[2].title = "other options"


def _short_usage(command: argparse.ArgumentParser) -> str:
    """The arguments without which the command does not run."""
    formatter = argparse.HelpFormatter(command.prog, width=200)
    formatter.add_usage(
        None, [action for action in command._actions if action.required or not action.option_strings], [], ""
    )
    return f"{formatter.format_help().strip()} [options]"


def command_parsers(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    """Add the commands. Each one's module gives its help, with an example, as its docstring."""
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, common_flags in COMMANDS.items():
        module = importlib.import_module(f"nodoff.commands.{name}")
        description, _, examples = (module.__doc__ or "").partition("\nexample")
        command = commands.add_parser(
            name,
            help=description.split("\n")[0],
            description=description,
            epilog=f"example{examples}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation that works today could be broken by tomorrow's flag.
        )
        module.configure(command)
        command.set_defaults(run=module.run)
        _put_first(command, common_flags)
        command.usage = _short_usage(command)
    return dict(commands.choices)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="nodoff",
        description="Warns a driver who is falling asleep, from their EEG. "
        "A research aid, not a certified safety or medical device.",
        epilog="example: nodoff demo",
    )
    parser.add_argument("--version", action="version", version=f"nodoff {__version__}")
    command_parsers(parser)
    return parser

"""Check liblsl, sound, GPIO, serial ports and the compile cache, and say how to mend each.

It exits with 1 if live monitoring cannot work.

example:
  nodoff doctor
"""

import argparse

from nodoff.arguments import say


def configure(parser: argparse.ArgumentParser) -> None:
    """There are no options."""


def run(arguments: argparse.Namespace) -> int:
    from edge.app.doctor import examine

    findings = examine(say)
    for finding in findings:
        print(f"{finding.verdict:5} {finding.part}: {finding.detail}")
        if finding.mend:
            print(f"      to mend: {finding.mend}")
    return int(any(finding.essential for finding in findings))

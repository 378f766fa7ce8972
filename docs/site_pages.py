"""MkDocs hooks. They add the pages that live outside docs/, and write the two references."""

import argparse
import os
import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import nodoff
from nodoff.parser import command_parsers

ROOT = Path(__file__).parents[1]
SOURCE_LINK = re.compile(r"^\[`[^`]+`\]\(\.\./(examples/\w+\.py)\)$", re.MULTILINE)


def _commands() -> str:
    os.environ["COLUMNS"] = "90"
    parsers = command_parsers(argparse.ArgumentParser(prog="nodoff"))
    return "# Commands\n" + "".join(
        f"\n## {name}\n\n```text\n{own.format_help()}```\n" for name, own in parsers.items()
    )


def _library() -> str:
    functions_first = sorted(set(nodoff.__all__) - {"Scoring"}, key=str.swapcase)
    return "# Library\n" + "".join(f"\n::: nodoff.{name}\n" for name in functions_first)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    pages = {
        "index.md": readme.replace("](docs/", "](")
        .replace("(CHANGELOG.md)", "(changelog.md)")
        .replace("(LICENSE)", "(licence.txt)"),
        "changelog.md": (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"),
        "licence.txt": (ROOT / "LICENSE").read_text(encoding="utf-8"),
        "deploy/nodoff.service": (ROOT / "deploy/nodoff.service").read_text(encoding="utf-8"),
        "commands.md": _commands(),
        "library.md": _library(),
    }
    for name, content in pages.items():
        files.append(File.generated(config, name, content=content))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """A link to an example, on a line of its own, becomes its code."""
    markdown = SOURCE_LINK.sub(lambda link: f"```python\n{(ROOT / link[1]).read_text(encoding='utf-8')}```", markdown)
    return markdown.replace("](../deploy/", "](deploy/")

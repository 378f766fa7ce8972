"""Gathers the site's pages in build/pages: docs/, the pages that live outside it, and the two references."""

import argparse
import os
import re
import shutil
from pathlib import Path

import nodoff
from nodoff.parser import command_parsers

ROOT = Path(__file__).parents[1]
PAGES = ROOT / "build/pages"
SOURCE_LINK = re.compile(r"^\[`[^`]+`\]\(\.\./(examples/\w+\.py)\)$", re.MULTILINE)


def _commands() -> str:
    os.environ["COLUMNS"] = "90"
    parsers = command_parsers(argparse.ArgumentParser(prog="nodoff"))
    return "# Commands\n" + "".join(
        f"\n## {name}\n\n```text\n{parser.format_help()}```\n" for name, parser in parsers.items()
    )


def _library() -> str:
    functions_first = sorted(set(nodoff.__all__) - {"Scoring"}, key=str.swapcase)
    return "# Library\n" + "".join(f"\n::: nodoff.{name}\n" for name in functions_first)


def _read(name: str | Path) -> str:
    return (ROOT / name).read_text(encoding="utf-8")


def _front_page() -> str:
    readme = _read("README.md").replace("](docs/", "](")
    return readme.replace("(CHANGELOG.md)", "(changelog.md)").replace("(LICENSE)", "(licence.txt)")


def _for_the_site(markdown: str) -> str:
    """A link to an example, on a line of its own, becomes its code."""
    markdown = SOURCE_LINK.sub(lambda link: f"```python\n{_read(link[1])}```", markdown)
    return markdown.replace("](../deploy/", "](deploy/")


def main() -> None:
    shutil.rmtree(PAGES, ignore_errors=True)
    shutil.copytree(ROOT / "docs", PAGES, ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    shutil.copytree(ROOT / "deploy", PAGES / "deploy")
    pages = {path.name: _for_the_site(_read(path)) for path in PAGES.glob("*.md")}
    pages["index.md"] = _front_page()
    pages["changelog.md"] = _read("CHANGELOG.md")
    pages["licence.txt"] = _read("LICENSE")
    pages["commands.md"] = _commands()
    pages["library.md"] = _library()
    for name, content in pages.items():
        (PAGES / name).write_text(content, encoding="utf-8")


if __name__ == "__main__":
    main()

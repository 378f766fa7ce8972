"""Makes text from files and streams safe to show."""

import re
import shlex
import sys
import unicodedata


def printable(text: str) -> str:
    """Replace control characters, so that a label cannot drive the terminal or break a line."""
    return "".join(character if character.isprintable() else "?" for character in text)


def clock(seconds: float) -> str:
    """Format a duration as h:mm:ss."""
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def quoted(text: str) -> str:
    """One argument of a hint, as the user's shell takes it. Windows's cmd knows no single quotes."""
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:\\/+-]+", text) else '"{}"'.format(text.replace('"', '""'))


def folded(name: str) -> str:
    """One form for a name, whatever its case, and however its accents are composed."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name).casefold())

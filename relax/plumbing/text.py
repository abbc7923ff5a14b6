"""Messages for users, in which their own text stays text."""

import logging
import shlex
import sys
from collections.abc import Sequence


def notify(message: str) -> None:
    """Tell the user, through the logger "relax"."""
    logging.getLogger("relax").warning("%s", message)


def printable(text: object) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(text))


def quoted(value: object, width: int = 60) -> str:
    """A short, printable form of a value for an error message."""
    if isinstance(value, int) and value.bit_length() > 4 * width:
        return "a very long number"
    text = printable(str(value)[: width + 1])
    text = text if len(text) <= width else text[:width] + "..."
    return f"'{text}'" if isinstance(value, str) else text


def listing(entries: Sequence[str], most: int = 6) -> str:
    return ", ".join(entries[:most]) + (f" and {len(entries) - most} more" if len(entries) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}{'es' if noun.endswith('x') else 's'}"


def install_hint(requirement: str) -> str:
    """A command for this very environment, which works with or without a checkout."""
    return f"install it with: {shlex.join([sys.executable, '-m', 'pip', 'install', requirement])}"

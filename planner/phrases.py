"""Small pieces of sentences."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    if count != 1:
        noun = noun[:-1] + "ies" if noun.endswith("gy") else noun + ("es" if noun.endswith("ch") else "s")
    return f"{count:,} {noun}"


def named(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most} more" if names[most:] else ""
    return ", ".join(names[:most]) + more


def listing(names: Sequence[str], most: int = 12, last: str = "and") -> str:
    """Like `named`, with a word before the last."""
    return (
        named(names, most) if names[most:] or not names[1:] else f"{', '.join(names[:-1])} {last} {names[-1]}"
    )

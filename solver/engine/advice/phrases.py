"""Phrases that the sentences of the advice share."""

import math
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches

from solver.engine.errors import listing
from solver.engine.problem import Problem


def counted(count: int, noun: str) -> str:
    """A number with its noun: "1 link", or "1,200 links"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    """Rounded up, or a link that is just over would be shown as full."""
    return f"{math.ceil(round(100 * share, 6)):,}%"


def rate(gbps: float) -> str:
    return f"{gbps:,.0f} Gb/s" if gbps >= 100 else f"{gbps:.3g} Gb/s"


def did_you_mean(wrong: str, known: Iterable[str]) -> str:
    """A question to append to a refusal, or nothing if no known name is close."""
    by_lowercase = {name.casefold(): name for name in known}
    close = get_close_matches(wrong.casefold(), by_lowercase, 1)
    return f' Did you mean "{by_lowercase[close[0]]}"?' if close else ""


def named_risks(problem: Problem, names: Collection[str], last: str = "and") -> str:
    """Join risks for a sentence: "F1, risk group duct-7 and site Oslo"."""
    return named_stretches(problem, [(name,) for name in names], last)


def named_stretches(problem: Problem, stretches: Iterable[Sequence[str]], last: str) -> str:
    """Like `named_risks`, where a long stretch of fibers is told by its two ends."""
    number = {name: risk for risk, name in enumerate(problem.risks)}
    phrases = {}
    for stretch in stretches:
        words = [_risk(problem, number[name]) for name in stretch]
        if stretch[2:]:
            phrases[number[stretch[0]]] = f"any of the {len(words)} spans from {words[0]} to {words[-1]}"
        else:
            phrases.update(zip(map(number.__getitem__, stretch), words, strict=True))
    return listing([phrases[risk] for risk in sorted(phrases)], last=last)


def _risk(problem: Problem, risk: int) -> str:
    kind, key = problem.risk_record(risk)
    name = key if kind == "risk group" else problem.name_of(kind.removeprefix("leased "), key)
    return name if kind == "fiber" else f"{kind} {name}"

"""Phrases that the sentences of the advice share."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import Literal

from solver.engine.errors import listing
from solver.engine.problem import Problem

RiskKind = Literal["fiber", "risk group", "site"]


def counted(count: int, noun: str) -> str:
    """A number with its noun: "1 link", or "1,200 links"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def did_you_mean(wrong: str, known: Iterable[str]) -> str:
    """A question to append to a refusal, or nothing if no known name is close."""
    by_lowercase = {name.casefold(): name for name in known}
    close = get_close_matches(wrong.casefold(), by_lowercase, 1)
    return f' Did you mean "{by_lowercase[close[0]]}"?' if close else ""


def kind_of(problem: Problem, risk: int) -> RiskKind:
    if risk < len(problem.fibers):
        return "fiber"
    return "risk group" if risk < len(problem.fibers) + len(problem.risk_groups) else "site"


def named_risks(problem: Problem, names: Collection[str], last: str = "and") -> str:
    """Join risks for a sentence: "F1, risk group duct-7 and site Oslo"."""
    phrases = []
    for risk, name in enumerate(problem.risks):
        if name in names:
            kind = kind_of(problem, risk)
            own = problem.sites[risk - problem.site_risk(0)] if kind == "site" else name
            phrases.append(own if kind == "fiber" else f"{kind} {own}")
    return listing(phrases, last=last)

"""Every option of a run and every nightly setting, by name."""

from dataclasses import fields

from solver.declarations import Declared
from solver.kinds import LIMITS
from solver.options import ALGORITHMS, Options

OPTIONS: dict[str, Declared] = {field.name: field.metadata["declared"] for field in fields(Options)}
_RIVALS = [name for name in ALGORITHMS if name != "search"]
DECLARED = OPTIONS | {
    "enabled": Declared(bool, "Plan it every night", "Whether the nightly job takes it"),
    "target_mclc": Declared(int, "Target MCLC", "Alert when it is below this", "K", low=1, nullable=True),
    "target_utilization": Declared(
        float,
        "Target utilization",
        "Alert when a single failure fills a link past this share",
        "U",
        low=1e-6,
        nullable=True,
    ),
    "propose": Declared(
        str,
        "What to propose",
        "The most safety for the fewest moves, or the safest whatever it moves",
        choices=("recommended", "safest"),
    ),
    "compare": Declared(str, "Also run", "Other algorithms, for the history", "ALGORITHM", "list", _RIVALS),
}
#: A topology's nightly settings.
SETTINGS = (
    "enabled",
    "time_limit",
    "target_mclc",
    *LIMITS,
    "compare",
    "propose",
    "objective",
    "target_utilization",
)

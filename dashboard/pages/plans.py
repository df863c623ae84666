"""The plans of a trade-off, as a chart to pick from and as a table."""

from typing import Any

import dash_mantine_components as dmc

from dashboard import widgets
from dashboard.figures.curve import Dot, curve
from dashboard.navigation import href
from dashboard.pages import panels
from dashboard.pages.scene import Scene
from solver.models import Run
from solver.standing import sentences
from solver.standing.proposals import Judgment


def chart(run: Run | None, scene: Scene, shown: Judgment | None) -> Any:
    """The curve of `run` from the routing in service, and the routing of `scene` among its plans."""
    topology, result = scene.case.topology, (run.result if run else None) or {"plans": []}

    def dot(routing: int, moves: int, mclc: int, minutes: float | None, words: str) -> Dot:
        lines = [f"Routing {routing}, MCLC {mclc}", *words.split("; ")]
        return Dot(moves, mclc, minutes or 0.0, lines, href("/compare", topology=topology.pk, b=routing))

    plans = {
        p["routing"]: dot(*(p[n] for n in ("routing", "moves", "mclc", "downtime_minutes", "effect")))
        for p in result["plans"]
    }
    live = picked = None
    if shown is not None:
        new, old = shown.evaluation, shown.live
        picked = dot(
            new.routing_id, len(shown.moved), new.mclc, new.downtime_minutes, sentences.effect(shown)
        )
        if old is not None and old.mclc:  # apart all year, it would flatten the rest
            live = dot(old.routing_id, 0, old.mclc, old.downtime_minutes, "In service")
    if not (plans or picked):
        return None
    recommended = next((plans[p["routing"]] for p in result["plans"] if p["recommended"]), None)
    figure = widgets.graph("curve", curve(list(plans.values()), live, recommended, picked), 290)
    if run is None:
        about = "The best plan for each number of moves has not been worked out for today's routing."
        return widgets.card(
            _TITLE, figure, panels.start_button("Work it out", "tradeoff", scene), about=about
        )
    about = (
        f"{sentences.fewest_moves(result)} Click a plan to compare it."
        if plans
        else "No move gains anything."
    )
    return widgets.card(_TITLE, figure, about=about.strip())


_TITLE = "Downtime a year against moves"


def table(run: Run, result: dict[str, Any]) -> Any:
    def link(plan: dict[str, Any]) -> Any:
        address = href("/compare", topology=run.topology_id, b=plan["routing"])
        return dmc.Anchor(
            f"{plan['routing']}{', recommended' * plan['recommended']}", href=address, size="sm"
        )

    rows = [[link(plan), *sentences.plan_row(plan)] for plan in result["plans"]]
    return dmc.TableScrollContainer(widgets.table(("Routing", *sentences.PLAN_HEADER), rows), minWidth=560)

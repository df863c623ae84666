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
from solver.standing.proposals import Figures, Judgment


def chart(run: Run | None, scene: Scene, shown: Judgment | None) -> Any:
    """The curve of `run` from the routing in service, and the routing of `scene` among its plans."""
    topology, result = scene.case.topology, (run.result if run else None) or {"plans": []}

    for_traffic = run is not None and run.options.get("objective") == "traffic"

    def dot(routing: int, moves: int, mclc: int, harm: float | None, words: str) -> Dot:
        lines = [f"Routing {routing}, MCLC {mclc}", *words.split("; ")]
        return Dot(moves, mclc, harm or 0.0, lines, href("/compare", topology=topology.pk, b=routing))

    def measured(figures: Figures, moves: int, words: str) -> Dot:
        evaluation, traffic = figures
        harm = traffic.utilization if for_traffic and traffic else evaluation.downtime_minutes
        return dot(evaluation.routing_id, moves, evaluation.mclc, harm, words)

    fields = (
        "routing",
        "moves",
        "mclc",
        "worst_utilization" if for_traffic else "downtime_minutes",
        "effect",
    )
    plans = {plan["routing"]: dot(*(plan[name] for name in fields)) for plan in result["plans"]}
    picked = measured(shown.new, len(shown.moved), sentences.effect(shown)) if shown else None
    # Routers that are apart all year would flatten the rest.
    live = measured(shown.old, 0, "In service") if shown and shown.old and shown.old.evaluation.mclc else None
    if not (plans or picked):
        return None
    recommended = next((plans[p["routing"]] for p in result["plans"] if p["recommended"]), None)
    figure = curve(list(plans.values()), live, recommended, picked, utilization=for_traffic)
    title = f"{'Worst utilization' if for_traffic else 'Downtime a year'} against moves"
    if run is None:
        about = "The best plan for each number of moves has not been worked out for today's routing."
    else:
        about = (
            f"{sentences.fewest_moves(result)} Click a plan to compare it."
            if plans
            else "No move gains anything."
        )
    start = None if run else panels.start_button("Work it out", "tradeoff", scene)
    return widgets.card(title, widgets.graph("curve", figure, 290), start, about=about.strip())


def table(run: Run, result: dict[str, Any]) -> Any:
    def link(plan: dict[str, Any]) -> Any:
        address = href("/compare", topology=run.topology_id, b=plan["routing"])
        return dmc.Anchor(
            f"{plan['routing']}{', recommended' * plan['recommended']}", href=address, size="sm"
        )

    rows = [[link(plan), *sentences.plan_row(plan)] for plan in result["plans"]]
    return dmc.TableScrollContainer(
        widgets.table(("Routing", *sentences.plan_header(result["plans"][0])), rows), minWidth=560
    )

"""The jobs that workers take from the queue. Each is safe to repeat."""

from procrastinate.contrib.django import app

from solver.runs import lifecycle
from solver.workers.isolation import execute_isolated


@app.task(name=lifecycle.TASK)
def execute_run(run: int) -> None:
    execute_isolated(run)

"""Runs the trials that a folder still lacks, on every core, and writes the report."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solver.engine import OptionError, loading
from solver.experiments import journal
from solver.experiments.findings import Claim, Findings
from solver.experiments.report import render
from solver.experiments.trials import Result, Settings, Trial, run_trial

#: In a worker, the event by which the run ends its trial early.
_stop: threading.Event | None = None


@dataclass(frozen=True)
class Outcome:
    results: Path
    report: Path
    trials: int
    #: How many of the trials were in the folder already.
    resumed: int
    claims: tuple[Claim, ...]


def run_experiments(
    folder: Path,
    settings: Settings,
    *,
    workers: int | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Outcome:
    """Write `results.csv` and `report.html` to the folder. Trials that it holds already are not run again."""
    if workers is not None and workers < 1:
        raise OptionError(f"The number of workers must be 1 or more, not {workers}.")
    folder.mkdir(parents=True, exist_ok=True)
    table, page = folder / "results.csv", folder / "report.html"
    trials = settings.trials()
    done = {result.trial: result for result in journal.read(table)}
    if not done.keys() <= set(trials):
        raise OptionError(
            f"{table} holds trials of another seed, another time limit or a larger run. "
            "Repeat the options of that run, or choose another folder."
        )
    resumed = len(done)
    journal.rewrite(table, done.values())
    progress(resumed, len(trials))
    with closing(_results([trial for trial in trials if trial not in done], workers or _cores())) as results:
        for result in results:
            journal.append(table, result)
            done[result.trial] = result
            progress(len(done), len(trials))

    findings = Findings([done[trial] for trial in trials])
    journal.rewrite(table, findings.results)
    page.write_text(render(findings, settings), encoding="utf-8")
    return Outcome(table, page, len(trials), resumed, findings.claims())


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _results(trials: Sequence[Trial], workers: int) -> Generator[Result, None, None]:
    """The results as they come. Closing the generator ends the trials under way and drops them."""
    if not trials:
        return
    loading.to_search()  # the workers then load the compiled code, and do not each compile it
    context = multiprocessing.get_context("spawn")
    stop = context.Event()
    pool = ProcessPoolExecutor(workers, context, _start_worker, (stop,))
    try:
        for future in as_completed([pool.submit(_work, trial) for trial in trials]):
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _start_worker(stop: Any) -> None:
    global _stop
    _stop = stop
    # Ctrl-C reaches the whole process group. A trial that it cut short must not pass for a result.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose run was killed would otherwise wait for trials for ever."""
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)


def _work(trial: Trial) -> Result:
    return run_trial(trial, _stop)

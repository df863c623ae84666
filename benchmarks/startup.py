"""Measures how long a command keeps its user waiting: python -m benchmarks.startup [--against CHECKOUT]"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

_ROOT = Path(__file__).parents[1]
_TABLES = [f"solver/sample/{name}.csv" for name in ("sites", "fibers", "links")]
_QUESTIONS = {
    "evaluate": ["evaluate", "fr/core"],
    "whatif": ["whatif", "fr/core", "--fail", "PAR-LIL"],
    "optimize": ["optimize", "fr/south-east", "--time-limit", "1"],
}


def _measure(checkout: Path, repeats: int) -> dict[str, float]:
    """Seconds by command, on the sample. "First" is with nothing compiled beforehand but what the lines above did."""
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"CROSSCUT_HOME": f"{folder}/home", "NUMBA_CACHE_DIR": f"{folder}/cache"}
        env.pop("DATABASE_URL", None)
        Path(folder).chmod(0o755)  # root runs PostgreSQL as another user

        def timed(*arguments: str) -> float:
            started = time.perf_counter()
            subprocess.run(
                [sys.executable, "manage.py", *arguments],
                cwd=checkout,
                env=env,
                capture_output=True,
                check=True,
            )
            return time.perf_counter() - started

        try:
            timed("import_network", *_TABLES, "--name", "fr")
            seconds = {f"First {name}": timed(*_QUESTIONS[name]) for name in ("evaluate", "optimize")}
            warm = {"--version": ["--version"]} | {name: _QUESTIONS[name] for name in ("evaluate", "whatif")}
            rounds = [{name: timed(*arguments) for name, arguments in warm.items()} for _ in range(repeats)]
            return {name: median(each[name] for each in rounds) for name in warm} | seconds
        finally:
            timed("database", "stop")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="measure another release too")
    parser.add_argument("--repeats", type=int, default=7, metavar="N")
    options = parser.parse_args()
    runs = [_measure(checkout, options.repeats) for checkout in filter(None, [_ROOT, options.against])]
    print("| Command | Seconds | Times `--version` |" + " The other checkout |" * (len(runs) - 1))
    print("|---" * (2 + len(runs)) + "|")
    for name, seconds in runs[0].items():
        others = "".join(
            f" {run[name]:.2f} s, {run[name] / run['--version']:.1f} times |" for run in runs[1:]
        )
        print(f"| {name} | {seconds:.2f} | {seconds / runs[0]['--version']:.1f} |{others}")


if __name__ == "__main__":
    main()

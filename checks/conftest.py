"""A clone without ../shared beside it runs the checks that need nothing from there, and says which it left out."""

from pathlib import Path

_HERE = Path(__file__).parent

collect_ignore = (
    []
    if (_HERE.parents[1] / "shared").is_dir()
    else sorted(path.name for path in _HERE.glob("test_*.py") if '/ "shared"' in path.read_text())
)


def pytest_terminal_summary(terminalreporter):
    if collect_ignore:
        terminalreporter.write_line(f"Not run, for want of ../shared: {', '.join(collect_ignore)}")

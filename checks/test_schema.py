"""schemathesis makes up requests from the OpenAPI schema. None may end in a server error."""

import subprocess
import sys
from pathlib import Path

from tests.networks import square

# Real ids now and then, or nearly every request would end at a 404.
CONFIGURATION = """
[dictionaries.names]
values = ["net", "AB", "A", "B", "L1", "duct"]
[dictionaries.network]
values = ["net"]
[dictionaries.numbers]
values = [1]
[parameters]
"path.network" = { dictionary = "network", probability = 0.9 }
"path.name" = { dictionary = "network", probability = 0.9 }
"path.topology" = { dictionary = "numbers", probability = 0.9 }
"""


def test_no_request_ends_in_a_server_error(installation):
    installation.load(square(risk_groups=[{"id": "duct", "fibers": ["AB", "AC"]}]))
    installation.run("optimize", "net")
    installation.run("user", "add", "fuzz", "--role", "planner")
    token = installation.json("token", "create", "fuzz")[0]["token"]
    server, announced = installation.serve("serve", "--no-worker")
    (installation.folder / "schemathesis.toml").write_text(CONFIGURATION)
    command = [
        Path(sys.executable).with_name("schemathesis"), "run", f"{announced['url']}api/v1/schema/",
        "--header", f"Authorization: Bearer {token}", "--checks", "not_a_server_error", "--max-examples", "25",
        "--phases", "coverage,fuzzing", "--seed", "1", "--max-redirects", "0", "--suppress-health-check", "all",
    ]  # fmt: skip
    # The routes that take the network away come last.
    for which in ("--exclude-path-regex", "--include-path-regex"):
        done = subprocess.run(
            [*command, which, "/(archive|rename)/$"], cwd=installation.folder, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout[-6000:] + server.log.with_suffix(".err").read_text()[-6000:]

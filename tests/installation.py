"""Crosscut as a user runs it: real processes on a home of their own."""

import json
import os
import signal
import socket
import ssl
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest

ROOT = Path(__file__).parents[1]


def need(found, what):
    """Skip for want of something, except in CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")
    return found


def eventually(probe, seconds=60):
    """Wait until `probe` returns something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


def self_signed(folder):
    """A TLS context for a server on loopback, and the path of the certificate that its clients must trust."""
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    request += ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(request, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    return context, str(certificate)


class Installation:
    def __init__(self, folder, program=(sys.executable, str(ROOT / "manage.py")), **variables):
        self.folder, self._program, self._started, self._host = folder, list(program), [], None
        inherited = {
            k: v for k, v in os.environ.items() if not k.startswith(("CROSSCUT_", "DJANGO_", "DATABASE_"))
        }
        # A space, and a length that is too much for a socket's path.
        home = folder / ("a home " + "x" * 100)
        self.env = inherited | {"CROSSCUT_HOME": str(home), "CROSSCUT_SILENCE_SECONDS": "4"} | variables

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._started:
            self.kill(process)
        if "DATABASE_URL" not in self.env:
            self.run("database", "stop")

    def start(self, *arguments):
        """Start a command in a process group of its own. Its output is in `process.log`."""
        log = self.folder / f"process-{len(self._started)}.log"
        with log.open("w") as out, log.with_suffix(".err").open("w") as err:
            command = [*self._program, *map(str, arguments)]
            process = subprocess.Popen(
                command, env=self.env, cwd=self.folder, stdout=out, stderr=err, start_new_session=True
            )
        process.log = log
        self._started.append(process)
        return process

    def kill(self, process):
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def finish(self, process, status=0):
        """Wait for a command, and return what it printed."""
        process.wait(900)
        errors = process.log.with_suffix(".err").read_text()
        assert process.returncode == status, errors
        assert "Traceback" not in errors, errors
        return process.log.read_text() if status == 0 else process.log.read_text() + errors

    def run(self, *arguments, status=0):
        return self.finish(self.start(*arguments), status)

    def json(self, *arguments):
        return [json.loads(line) for line in self.run(*arguments, "--json").splitlines()]

    def load(self, network):
        (path := self.folder / f"{network['name']}.json").write_text(json.dumps(network))
        return self.json("import_network", path)[0]

    def serve(self, *arguments):
        """Start `serve` or `demo`, and return the process and what it announces last."""
        process = self.start(*arguments, "--port", free_port(), "--json")
        eventually(lambda: '"url"' in process.log.read_text() or process.poll() is not None, 240)
        assert process.poll() is None, process.log.with_suffix(".err").read_text()
        return process, json.loads(process.log.read_text().splitlines()[-1])

    def connect(self):
        if url := self.env.get("DATABASE_URL"):
            return psycopg.connect(url, password=self.env.get("PGPASSWORD"))
        self._host = self._host or self.json("database", "status")[0]["host"]
        return psycopg.connect(host=self._host, port=5432, user="crosscut", dbname="crosscut")

    def sql(self, query):
        """The rows of a query; none while the server is away."""
        try:
            with self.connect() as connection:
                cursor = connection.execute(query)
                return cursor.fetchall() if cursor.description else []
        except psycopg.OperationalError:
            return []

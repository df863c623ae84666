"""A small NetBox on loopback, which pages like the real one and can be made to misbehave."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

TOKEN = "nbt_k3y.s3cr3t"


class Server(ThreadingHTTPServer):
    def __init__(self, lists, tls):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.lists = lists
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.page_size = 2
        self.next = None
        #: The method and the path of each request.
        self.requests = []
        #: Is called with the handler, the list and the offset. If it returns true, it has answered.
        self.meddle = lambda handler, path, offset: False

    def handle_error(self, request, client_address):
        """A client that gives up is part of the tests."""


class _Handler(BaseHTTPRequestHandler):
    def parse_request(self):
        understood = super().parse_request()
        self.server.requests.append((self.command, self.path))
        return understood

    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        path, query = address.path.removeprefix("/api/").rstrip("/"), dict(parse_qsl(address.query))
        offset = int(query.get("offset", 0))
        if self.headers["Authorization"] != f"Token {TOKEN}":
            self.answer(403, json.dumps({"detail": f"Invalid token {self.headers['Authorization']}"}))
        elif path not in server.lists:
            self.answer(404, "<h1>Not found</h1>")
        elif not server.meddle(self, path, offset):
            records = server.lists[path]
            page = records[offset : offset + server.page_size]
            self.answer(200, json.dumps({"count": len(records), "next": server.next, "results": page}))

    def answer(self, status, text="", **headers):
        self.send_response(status)
        for name, value in {"Content-Length": len(text.encode()), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(text.encode())
        return True

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(lists, tls=None):
    with Server(lists, tls) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()

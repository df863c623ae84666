"""Reads a live NetBox with plain GET requests.

The token goes to the one host that was named: no proxy is used, and no redirect or `next` link is followed.
No message repeats text from a failed exchange, since a server may echo the request in it.
"""

import json
import ssl
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection, responses
from ipaddress import ip_address
from urllib.parse import quote, urlencode, urlsplit

from planner.formats import MAX_FILE_BYTES, InputError, Source
from planner.formats.limits import MAX_ROWS, MEGABYTE
from planner.formats.netbox import replies
from planner.formats.netbox.replies import Record

TOKEN_VARIABLE = "NETBOX_TOKEN"

#: For each page. NetBox's own server gives up on a request after as long.
_TIMEOUT_SECONDS = 120.0
#: The most that NetBox gives unless it is set otherwise. It may give fewer.
_PAGE_SIZE = 1_000
_ADVICE = {
    401: f"Check {TOKEN_VARIABLE}.",
    403: f"Check that {TOKEN_VARIABLE} is valid from this address, and that its user may view this list.",
    404: "Give the address of NetBox's home page.",
}
_REDIRECTED = (
    "No redirect is followed, so give the address that NetBox itself has, with https if it uses that."
)


class NetBox:
    def __init__(self, url: str, token: str) -> None:
        """Raise InputError unless both can be used. Neither is repeated in it, since either may hold a secret."""
        try:
            parts = urlsplit(url.strip())
            self._host, self._port = (parts.hostname or "").encode("idna").decode(), parts.port
        except ValueError:
            self._host = ""
        if not self._host or parts.scheme not in ("http", "https") or not _is_one_word(self._host):
            raise InputError("--netbox: give NetBox's address, such as https://netbox.example.com.")
        if "@" in parts.netloc or parts.query or parts.fragment:
            raise InputError(
                "--netbox: the address must have no user, password, query or fragment. "
                f"The token goes in {TOKEN_VARIABLE}, and --where picks records."
            )
        self._token = token.strip()
        if not self._token:
            raise InputError(
                f"{TOKEN_VARIABLE} is not set. Put a NetBox API token in it; one that only reads will do."
            )
        if not _is_one_word(self._token):
            raise InputError(
                f'{TOKEN_VARIABLE} must hold the token alone, without spaces, "Token" or "Bearer".'
            )
        self._secure = parts.scheme == "https"
        self._origin = f"{parts.scheme}://{parts.netloc}"
        self._root = quote(parts.path.rstrip("/").removesuffix("/api"), safe="/%") + "/api"

    @property
    def exposes_token(self) -> bool:
        """Whether the token would cross a network unencrypted."""
        with suppress(ValueError):
            return not (self._secure or ip_address(self._host).is_loopback)
        return not (self._secure or self._host == "localhost")

    def read(self) -> Source:
        """Return its sites and circuits as one source to import, or raise InputError."""
        return replies.gathered(self._list)

    def _list(self, path: str) -> list[Record]:
        records, pages = self._pages(path)
        # With one record removed and another added between two pages, a third is skipped and the count still fits.
        if pages > 1 and _versions(records) != _versions(self._pages(path, fields="id,last_updated")[0]):
            raise self._changed(path)
        return records

    def _pages(self, path: str, **query: str) -> tuple[list[Record], int]:
        records: list[Record] = []
        counts: list[int] = []
        while not counts or len(records) < counts[0]:
            count, page = self._page(
                path, {"limit": _PAGE_SIZE, "offset": len(records), "ordering": "id", **query}
            )
            counts.append(count)
            if count != counts[0]:
                raise self._changed(path)
            if count > MAX_ROWS:
                raise self._failure(path, f"it has more than the limit of {MAX_ROWS:,} records.")
            if count and not page:
                raise self._failure(path, f"the list ended after {len(records):,} of its {count:,} records.")
            records += page
        if not len({record["id"] for record in records}) == len(records) == counts[0]:
            raise self._changed(path)
        return records, len(counts)

    def _page(self, path: str, query: dict[str, object]) -> tuple[int, list[Record]]:
        status, body = self._get(path, query)
        # Circuit groups came with NetBox 4.1.
        if status == 404 and path == replies.ASSIGNMENTS and not query["offset"]:
            return 0, []
        if status != 200:
            advice = _REDIRECTED if 300 <= status < 400 else _ADVICE.get(status, "Try again later.")
            raise self._failure(path, f"it answered {status} {responses.get(status, 'Error')}. {advice}")
        with suppress(ValueError, RecursionError, KeyError, TypeError):
            reply = json.loads(body)
            count, page = reply["count"], reply["results"]
            if isinstance(page, list) and all(
                type(n) is int for n in (count, *(item["id"] for item in page))
            ):
                return count, page
        cause = "is not a list of NetBox's" if body.strip() else "is empty"
        raise self._failure(
            path, f"the answer {cause}. Check the address, and any sign-in page before NetBox."
        )

    def _get(self, path: str, query: dict[str, object]) -> tuple[int, bytes]:
        headers = {
            "Authorization": f"Token {self._token}",
            "Accept": "application/json",
            "Accept-Language": "en",
            "User-Agent": "crosscut",
        }
        deadline = time.monotonic() + _TIMEOUT_SECONDS
        kind = HTTPSConnection if self._secure else HTTPConnection
        try:
            with closing(
                kind(self._host, self._port or kind.default_port, timeout=_TIMEOUT_SECONDS)
            ) as connection:
                connection.request("GET", f"{self._root}/{path}/?{urlencode(query)}", headers=headers)
                with connection.getresponse() as response:
                    return response.status, self._body(
                        path, response, deadline
                    ) if response.status == 200 else b""
        except TimeoutError:
            cause = f"there was no full answer within {_TIMEOUT_SECONDS:g} s."
        except ssl.SSLCertVerificationError as error:
            cause = (
                f"its certificate is not trusted ({error.verify_message}). "
                "For an authority of your own, put the path of its certificate in SSL_CERT_FILE."
            )
        except HTTPException:
            cause = "the answer broke off, or is not HTTP."
        except OSError as error:
            cause = f"it cannot be reached ({error.strerror or type(error).__name__})."
        # Raised out here, it has no other error attached that a traceback would print.
        raise self._failure(path, cause)

    def _body(self, path: str, response: HTTPResponse, deadline: float) -> bytes:
        body = bytearray()
        while chunk := response.read1(MEGABYTE):
            body += chunk
            if time.monotonic() > deadline:
                raise TimeoutError
            if len(body) > MAX_FILE_BYTES:
                raise self._failure(
                    path, f"a page is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB."
                )
        if response.length:
            raise HTTPException
        return bytes(body)

    def _changed(self, path: str) -> InputError:
        return self._failure(path, "the list changed while it was read. Try again.")

    def _failure(self, path: str, cause: str) -> InputError:
        return InputError(f"{self._origin}{self._root}/{path}/: {cause}")


def _is_one_word(text: str) -> bool:
    return text.isascii() and text.isprintable() and " " not in text


def _versions(records: Sequence[Record]) -> dict[int, object]:
    return {record["id"]: record.get("last_updated") for record in records}

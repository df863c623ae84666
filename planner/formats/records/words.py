"""Words that people write in cells: for nothing, for yes and no, for a status, a medium or a lease."""

import re
from functools import lru_cache

from planner.formats.identifiers import folded

#: What people write for "nothing". "NA" is not among them, since it is also an id.
PLACEHOLDERS = frozenset({"-", "--", "---", "–", "—", "?", "n/a", "k.a.", "none", "null"})


def _keys(text: str) -> frozenset[str]:
    return frozenset(map(folded, text.split(",")))


_NOTHING = _keys(
    "n/a, none, null, nil, nan, not applicable, empty, blank, keine, aucun, ninguno, ingen, geen"
)
_NOT_KNOWN = _keys(
    "tbd, tba, tbc, todo, unknown, unk, not known, not available, not recorded, not on record, no data, "
    "no record, undefined, unspecified, unassigned, not assigned, not set, missing, pending, unrouted, "
    "to be determined, to be defined, to be confirmed, to be decided, unbekannt, inconnu, "
    "desconocido, sconosciuto, ukjent, okänd, onbekend"
)
_FLAGS = {
    **dict.fromkeys(_keys("true, yes, y, 1, x, wahr, ja, j, vrai, oui, sí, sim, tak, t"), True),
    **dict.fromkeys(_keys("false, no, n, 0, falsch, nein, nei, nej, nee, faux, non, não, nie, f"), False),
}
_TICKS = {"✓": True, "✔": True, "☑": True, "☐": False, "✗": False}
_IN_SERVICE = _keys(
    "active, in service, is, is-nr, operational, operating, operative, in operation, live, lit, up, up/up, ok, "
    "online, connected, installed, existing, built, as built, in use, used, production, in production, prod, "
    "enabled, working, deployed, commissioned, provisioned, running, current, complete, completed, leased, owned, "
    "aktiv, in Betrieb, Betrieb, actif, en service, activo, activa, en servicio, operativo, attivo, "
    "in servizio, in esercizio, ativo, em serviço, em operação, i drift, actief, in gebruik, in bedrijf"
)
_OUT_OF_SERVICE = re.compile(
    r"\b(plann(ed|ing)|propos|decom|deprovision|provisioning|retir|abandon|inactiv|disabled|offline|removed"
    r"|cancel|terminated|disconnected|(under|in) construction|out of (service|use|order)|not (in|yet|built)"
    r"|future|dismantled|obsolete|suspended|ordered|on order|ceased|failed|damaged|broken|staged|staging"
    r"|geplant|stillgelegt|inaktiv|ausser betrieb|im bau|hors service|planifi|prevu|fuera de servicio"
    r"|planlagt|nedlagt|gepland|dismess|desativad|(down|oos)\b)"
)
_RADIO = re.compile(
    r"\b(micro ?wave|radio|wireless|satellite|vsat|mw|mmwave|fso|richtfunk|hertzien|microondas)"
)
_SERVICE = re.compile(
    r"\b(mpls|(l[23]|ip|e)?vpn|vpls|internet|transit|peering|dia|sd wan|lte|copper|coaxial)\b"
)
_LEASED = re.compile(
    r"(leased?|rented|third party|3rd party|off ?net|gemietet|mietleitung|louee?|alquilad[oa]|leid)\b"
)
_OWNED = re.compile(r"(own(ed)?|on ?net|not leased|self|internal|iru|dark fib(er|re)|eigen)\b")


def is_nothing(text: str) -> bool:
    """Tell whether a cell only says that it has no value, or none that is known."""
    return text.casefold() in PLACEHOLDERS or folded(text) in _NOTHING or is_not_known(text)


def is_not_known(text: str) -> bool:
    return folded(text) in _NOT_KNOWN or (bool(text) and not text.strip("?"))


def flag(text: str) -> bool | None:
    return _TICKS.get(text) if text in _TICKS else _FLAGS.get(folded(text))


@lru_cache(maxsize=1024)
def in_service(status: str) -> bool | None:
    """Tell what a status means, or return None for one that is not known."""
    if says_out_of_service(status):
        return False
    # A code may stand before it and a remark after it: "3 - Active (since 2019)".
    bare = folded(re.sub(r"\(.*\)|[0-9]", "", status[:200]))
    if bare in _IN_SERVICE:
        return True
    # One letter may be anybody's code: "T" for terminated, or "X" for cut.
    return None if status.casefold() in ("t", "f", "j", "x") else flag(status)


def says_out_of_service(text: str) -> bool:
    return _OUT_OF_SERVICE.search(_spaced(text)) is not None


def says_radio(text: str) -> bool:
    return _RADIO.search(_spaced(text)) is not None


def says_service(text: str) -> bool:
    """Tell whether a circuit's type is something other than a fiber that lightpaths can ride."""
    return _SERVICE.search(_spaced(text)) is not None


def says_leased(text: str) -> bool:
    return _LEASED.match(_spaced(text)) is not None


def says_owned(text: str) -> bool:
    return _OWNED.match(_spaced(text)) is not None


@lru_cache(maxsize=4096)
def _spaced(text: str) -> str:
    return " ".join(map(folded, re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))))

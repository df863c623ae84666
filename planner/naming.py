"""What people call sites, fibers, routers and links, and which id a name stands for.

JSON keeps ids. Sentences, tables and pages use these names, and commands take them back.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from planner import formats
from planner.phrases import named

#: A UUID or a hash, anywhere in an id.
_OPAQUE = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{24}", re.I)
#: What can fail, in the order in which the kinds have a right to a plain id. Later ones get a prefix.
_RISKS = ("fiber", "risk group", "site", "link", "router")


class Names:
    """The names of one plant and some links on it. An id that is not known is its own name."""

    def __init__(self, plant: formats.Network, links: Iterable[formats.Link] = ()) -> None:
        self._plant, self._links = plant, tuple(links)

    def __call__(self, kind: str, key: str) -> str:
        """The name of a "site", "fiber", "risk group", "router" or "link"."""
        return self._of_kind(kind).get(key, key)

    def routers(self, keys: Iterable[str]) -> list[str]:
        return [self("router", key) for key in keys]

    def links(self, keys: Iterable[str]) -> list[str]:
        return [self("link", key) for key in keys]

    def risk(self, key: str) -> str:
        kind, own = self.failures.get(key, ("", key))
        return f"leased link {self(kind, own)}" if kind == "link" else self(kind, own) if kind else key

    def stretch(self, keys: Sequence[str]) -> str:
        """One risk, or consecutive fibers of which any one has the same effect."""
        first, last = self.risk(keys[0]), self.risk(keys[-1])
        if keys[2:]:
            return f"any of the {len(keys)} spans from {first} to {last}"
        return f"{first} or {last}" if keys[1:] else first

    def ends(self, link: formats.Link) -> str:
        return " – ".join(self.routers(link.routers))

    def route(self, start: str, fibers: Sequence[str]) -> str:
        """A lightpath from the site `start` as the places that it passes. Of parallel fibers it says which."""
        words, at = [self("site", start)], start
        for fiber in (self.fibers[key] for key in fibers):
            at = fiber.b if at == fiber.a else fiber.a
            which = f" (by {fiber.name or fiber.id})" * (self._parallels[frozenset((fiber.a, fiber.b))] > 1)
            words.append(self("site", at) + which)
        return " → ".join(words)

    @staticmethod
    def readable_ids(keys: Sequence[str]) -> str:
        """The ids as a list, or nothing where they would mean nothing to people."""
        return "" if any(map(_OPAQUE.search, keys)) else ", ".join(keys)

    @cached_property
    def fibers(self) -> dict[str, formats.Fiber]:
        return {fiber.id: fiber for fiber in self._plant.fibers}

    @cached_property
    def site_of(self) -> dict[str, str]:
        """The site of each router."""
        return {r: site for k in self._links for r, site in zip(k.routers, (k.a, k.b), strict=True)}

    @cached_property
    def failure_keys(self) -> dict[tuple[str, str], str]:
        return {thing: key for key, thing in self.failures.items()}

    @cached_property
    def failures(self) -> dict[str, tuple[str, str]]:
        """The kind and the id of all that can be failed, by the key that results and options use for it."""
        table: dict[str, tuple[str, str]] = {}
        for kind in _RISKS:
            for own in self._failing(kind):
                key = own
                while key in table:
                    key = f"{kind}:{key}"
                table[key] = kind, own
        return table

    def _failing(self, kind: str) -> Iterable[str]:
        return [link.id for link in self._links if link.leased] if kind == "link" else self._of_kind(kind)

    def find(self, text: str, *kinds: str) -> str:
        """The id that a user means by an id or a name of one of these kinds. Unknown text is left as it is."""
        if any(text in self._of_kind(kind) for kind in kinds):
            return text
        return _only(text, {own for kind in kinds for own in self._called(kind, text)})

    def find_router(self, text: str) -> str:
        """Like `find`. A site stands for its router, if it has just one."""
        found = self.find(text, "router")
        if found not in self.site_of:
            found = self.find(text, "site")
        there = [router for router, site in self.site_of.items() if site == found]
        return there[0] if len(there) == 1 and found not in self.site_of else found

    def find_failure(self, text: str) -> str:
        """Like `find`, for the keys of `failures`. A site's name means the site, and not just its router."""
        prefix, _, rest = text.partition(":")
        if text in self.failures or (prefix in _RISKS and rest in self._of_kind(prefix)):
            return text
        kinds, wanted = ([prefix], rest) if prefix in _RISKS else (list(_RISKS), text)
        meant = {(kind, own) for kind in kinds for own in self._called(kind, wanted)}
        meant -= {("router", own) for kind, own in meant if kind == "site"}
        return _only(text, {self.failure_keys[thing] for thing in meant if thing in self.failure_keys})

    def _called(self, kind: str, text: str) -> list[str]:
        """The ids of those that are shown as `text`, or have it as their name."""
        shown = self._of_kind(kind)
        spellings = list(shown.items())
        if kind == "fiber":
            spellings += [(f.id, name) for f in self._plant.fibers for name in (f.name, *f.aliases)]
        elif kind in ("site", "router"):
            spellings += [(site.id, site.name) for site in self._plant.sites if site.id in shown]
        return [key for key, name in spellings if name and name.casefold() == text.casefold()]

    def _of_kind(self, kind: str) -> Mapping[str, str]:
        names: Mapping[str, str] = getattr(self, f"_{kind.replace(' ', '_')}_names")
        return names

    @cached_property
    def _site_names(self) -> dict[str, str]:
        # An id that was made of the name, as "Salem (4)" is, says more than the name.
        plain = {
            s.id: s.id if not s.name or s.id.startswith(f"{s.name} (") else s.name for s in self._plant.sites
        }
        return _apart(plain)

    @cached_property
    def _fiber_names(self) -> dict[str, str]:
        names = {}
        for fiber in self._plant.fibers:
            a, b = self("site", fiber.a), self("site", fiber.b)
            ends = _letters(a + b), _letters(b + a)
            is_part = fiber.id.startswith(f"{fiber.name}:")  # of a map's line, and its id repeats its ends
            if _OPAQUE.search(fiber.id) or (fiber.name and (is_part or fiber.id.isdecimal())):
                says_more = fiber.name and _letters(fiber.name) not in ends
                names[fiber.id] = f"{fiber.name} ({a} – {b})" if says_more else f"{a} – {b}"
            elif fiber.name and fiber.name != fiber.id:
                names[fiber.id] = f"{fiber.id} ({fiber.name}, {a} – {b})"
            else:
                says_ends = _letters(fiber.id).startswith(ends)
                names[fiber.id] = fiber.id if says_ends else f"{fiber.id} ({a} – {b})"
        return _apart(names)

    @cached_property
    def _risk_group_names(self) -> dict[str, str]:
        return {group.id: group.id for group in self._plant.risk_groups}

    @cached_property
    def _router_names(self) -> dict[str, str]:
        return {r: self("site", site) if r == site else r for r, site in self.site_of.items()}

    @cached_property
    def _link_names(self) -> dict[str, str]:
        return _apart({k.id: self.ends(k) if _OPAQUE.search(k.id) else k.id for k in self._links})

    @cached_property
    def _parallels(self) -> Counter[frozenset[str]]:
        return Counter(frozenset((fiber.a, fiber.b)) for fiber in self._plant.fibers)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def _apart(names: dict[str, str]) -> dict[str, str]:
    """Add its id to each name that is not unique."""
    uses = Counter(names.values())
    return {key: name if uses[name] == 1 or name == key else f"{name} [{key}]" for key, name in names.items()}


def _only(text: str, meant: set[str]) -> str:
    if len(meant) > 1:
        raise formats.InputError(f'"{text}" is the name of {named(sorted(meant))}. Give one of these ids.')
    return meant.pop() if meant else text

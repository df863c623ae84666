"""Turns the SQL of a backup into the script that restores it: Crosscut's part alone, in the right schema."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from django.db import connection

#: Lines that a new pg_restore writes and that an older server or psql does not know.
_TOO_NEW = re.compile(rb"SET transaction_timeout = 0;$|\\(un)?restrict \w+$")
_HEADING = re.compile(rb"-- (Data for )?Name: .*; Type: ")
_COPY = re.compile(rb'COPY ("(?:[^"]|"")+"|[^ ."]+)\.(.+?) (?:\((.*)\))? FROM stdin;$')
_END_OF_ROWS = b"\\.\n"
_KEPT = {
    "planner_networkrevision": ("id", "created_at"),
    "planner_topologyrevision": ("id", "created_at"),
    "django_migrations": ("app", "name"),
}


def own_names() -> str:
    """A pattern for the whole name of each of Crosscut's tables, sequences, functions and types."""
    tables = "|".join([*sorted(connection.introspection.django_table_names()), "django_migrations"])
    return rf"(?:(?:{tables})(?:_id_seq)?|planner_refuse_change|procrastinate_\w+)"


@dataclass
class Contents:
    """What one schema of a backup holds."""

    #: The number of rows of each of Crosscut's tables.
    counts: dict[str, int] = field(default_factory=dict)
    #: Some columns of the tables that tell which installation and release it is, in COPY's notation.
    rows: dict[str, set[tuple[str, ...]]] = field(default_factory=lambda: defaultdict(set))


def survey(sql: Iterable[bytes]) -> dict[str, Contents]:
    """Each schema that holds an installation, by its name as SQL spells it."""
    schemas: dict[str, Contents] = defaultdict(Contents)
    lines, own = iter(sql), re.compile(own_names())
    for line in lines:
        if not (copy := _COPY.match(line)):
            continue
        schema, table, columns = (part.decode(errors="replace") for part in copy.groups(b""))
        count = 0
        for row in iter(lambda: next(lines, _END_OF_ROWS), _END_OF_ROWS):
            count += 1
            if table in _KEPT:
                cells = dict(
                    zip(columns.split(", "), row[:-1].decode(errors="replace").split("\t"), strict=True)
                )
                schemas[schema].rows[table].add(tuple(cells[name] for name in _KEPT[table]))
        if own.fullmatch(table):
            schemas[schema].counts[table] = count
    return {
        name: contents for name, contents in schemas.items() if "planner_networkrevision" in contents.counts
    }


def restoring(sql: Iterable[bytes], source: str, contents: Contents, target: str) -> Iterator[bytes]:
    """Replace what the schema `target` has of Crosscut by what `source` had, and fail unless it then shows."""
    yield _dropping(target).encode()
    yield from _moved(sql, source.encode(), target.encode())
    yield _GRANTING.encode()
    yield _checking(contents).encode()


def _moved(sql: Iterable[bytes], source: bytes, target: bytes) -> Iterator[bytes]:
    """Leave out extensions and other people's tables, which an ordinary user could not restore anyway."""
    own = re.compile(rb'(?<![\w"])' + re.escape(source) + rb"\.(?=" + own_names().encode() + rb"(?![\w$]))")
    wanted, undecided, in_rows = True, False, False
    for line in sql:
        if in_rows:
            in_rows = line != _END_OF_ROWS
        elif _HEADING.match(line):
            undecided = True
        elif _TOO_NEW.match(line):
            continue
        else:
            if undecided and line.strip() and not line.startswith(b"--"):
                wanted, undecided = bool(own.search(line)), False  # a statement's first line names its object
            in_rows = bool(_COPY.match(line))
            line = own.sub(lambda _: target + b".", line)
        if wanted:
            yield line


def _dropping(schema: str) -> str:
    """Tables go without CASCADE, so that somebody's view of one stops the restore and is not lost to it."""
    here = "'" + schema.replace("'", "''") + "'::regnamespace"
    own = f"$own$^{own_names()}\\Z$own$"
    return f"""
SET client_encoding = 'UTF8';
SET client_min_messages = warning;
DO $drop$ DECLARE statement text; BEGIN
  PERFORM set_config('crosscut.grants', coalesce(jsonb_agg(jsonb_build_array(
      format('%s.%I', relnamespace::regnamespace, relname), privilege_type,
      coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC')
        || CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END
    )), '[]')::text, true)
    FROM pg_class, aclexplode(relacl) WHERE relnamespace = {here} AND relname ~ {own} AND grantee <> relowner;
  FOR statement IN
    SELECT text FROM (
      SELECT 1, 'DROP FUNCTION ' || string_agg(oid::regprocedure::text, ', ') || ' CASCADE' FROM pg_proc
        WHERE pronamespace = {here} AND proname ~ {own}
      UNION SELECT 2, 'DROP TABLE ' || string_agg(oid::regclass::text, ', ') FROM pg_class
        WHERE relnamespace = {here} AND relname ~ {own} AND relkind = 'r'
      UNION SELECT 3, 'DROP TYPE IF EXISTS ' || string_agg(oid::regtype::text, ', ') FROM pg_type
        WHERE typnamespace = {here} AND typname ~ {own}
    ) AS steps (position, text) WHERE text IS NOT NULL ORDER BY position
  LOOP EXECUTE statement; END LOOP;
END $drop$;
"""


#: Gives others the rights back that `_dropping` noted, such as those of a user for reports.
_GRANTING = """
DO $$ DECLARE given jsonb; BEGIN
  FOR given IN SELECT jsonb_array_elements(current_setting('crosscut.grants')::jsonb) LOOP
    IF to_regclass(given->>0) IS NOT NULL THEN
      EXECUTE format('GRANT %s ON %s TO %s', given->>1, given->>0, given->>2);
    END IF;
  END LOOP;
END $$;
"""


def _checking(contents: Contents) -> str:
    """Count the rows as Crosscut will find them: by the user's own search path."""
    checks = (
        f"IF (SELECT count(*) FROM {table}) <> {count} THEN "
        f"RAISE 'The table {table} does not show the {count} rows of the backup.'; END IF;"
        for table, count in contents.counts.items()
    )
    return "\n".join(["RESET search_path;", "DO $$ BEGIN", *checks, "END $$;", ""])

"""Telling which engine stands behind an endpoint."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from urllib.parse import urlsplit

from acn.schema.schema import Schema
from acn.schema.wikibase import WIKIDATA_SCHEMA
from acn.sources.presets import PRESETS
from acn.sparql.dialect import DIALECTS, Dialect, FullText

_QLEVER_HOSTS = ("qlever.dev", "qlever.cs.uni-freiburg.de")
_HEADERS = {"Fuseki-Request-Id": "fuseki", "X-SPARQL-default-graph": "virtuoso"}
# A proxy may replace the headers, but leaves what these engines add to the standard JSON.
_BODIES = {
    rb'"results": \{ "distinct": false, "ordered": true,': "virtuoso",
    rb'"meta": ?\{[^{}]*"result-size-total"': "qlever",
}


@dataclass(frozen=True, slots=True)
class Overrides:
    """Settings of an endpoint that are given, and so are not detected."""

    dialect: str = ""
    row_cap: int = 0
    full_text: bool = True
    """Whether to use the engine's text index, if it has one."""

    def with_known_host(self, url: str) -> "Overrides":
        host = urlsplit(url).hostname
        for preset in PRESETS.values():
            if host == urlsplit(preset.url).hostname:
                cap = self.row_cap or preset.row_cap
                return replace(self, dialect=self.dialect or preset.dialect, row_cap=cap)
        return replace(self, dialect=self.dialect or "qlever") if host in _QLEVER_HOSTS else self

    def applied(self, detected: str, graphs: Sequence[str] = ()) -> Dialect:
        """The dialect with these overrides. `graphs`, if any, are the only ones to be read."""
        dialect = DIALECTS[self.dialect or detected]
        # Only Virtuoso's text index keeps to the query's dataset.
        has_index = self.full_text and (not graphs or dialect.full_text is FullText.VIRTUOSO)
        return replace(
            dialect,
            row_cap=self.row_cap,
            full_text=dialect.full_text if has_index else None,
        )

    @property
    def schema(self) -> Schema | None:
        """The schema, unless it is left to be detected."""
        return WIKIDATA_SCHEMA if self.dialect == "wikidata" else None


def engine_of(headers: Mapping[str, str], body: bytes) -> str:
    """The name of the dialect of whatever sent this reply."""
    server = headers.get("Server", "").lower()
    signs = (
        *(name for name in DIALECTS if name in server),
        *(name for header, name in _HEADERS.items() if header in headers),
        *(name for sign, name in _BODIES.items() if re.search(sign, body[:500] + body[-500:])),
    )
    return next(iter(signs), "standard")

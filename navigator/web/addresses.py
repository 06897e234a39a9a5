"""Writing links. Each one carries its source, and the settings that the visitor chose."""

import re
from urllib.parse import quote, urlencode

from flask import current_app, g, request

from acn.query.permalink import encode
from acn.query.tree import Query
from acn.rdf.terms import Iri, Term
from navigator.questions import Question


class Addresses:
    """Writes the links of one page. They are hundreds, so their shared part is encoded once."""

    def __init__(self, source: str, *kept: str) -> None:
        """`kept` names the parameters of this request that carry over to other places."""
        self.source = source
        self.carried = {"source": source} | {
            k: request.args[k] for k in ("lang", "label", "budget", *kept) if request.args.get(k)
        }
        self.carried |= g.get("pinned", {}).get(source, {})
        self._root, self._shared = request.script_root, urlencode(self.carried)

    def to(self, route: str, **parameters: object) -> str:
        """The link to a route. `None` leaves out a parameter that would carry over."""
        given = {k: v for k, v in (self.carried | parameters).items() if v not in (None, "")}
        return f"{self._root}{route}?{urlencode(given, doseq=True)}"

    def place(self, query: Query, route: str = "/explore") -> str:
        return f"{self._root}{route}?{self._shared}&q={encode(query)}"

    def question(self, question: Question, route: str = "/explore") -> str:
        """The link to a question, with its settings. One without a version keeps this page's."""
        unset = ("label", "since", "change") if question.version else ("label",)
        view = question.view if question.view != "table" else None
        return self.to(route, **dict.fromkeys(unset) | question.settings, q=question.q, view=view)

    def entity(self, term: Term) -> str:
        return f"{self._root}/entity?{self._shared}&term={quote(str(term), safe=':/')}"

    @staticmethod
    def bare(route: str) -> str:
        """The link to a page that is about no source."""
        chosen = request.args.get("lang", "")
        # An error page must not lead back to the same error.
        is_kept = re.fullmatch(r"[A-Za-z]{2,3}(-[A-Za-z0-9-]*)?", chosen)
        return f"{request.script_root}{route}{f'?lang={chosen}' if is_kept else ''}"

    @staticmethod
    def here(route: str = "", /, **changes: object) -> str:
        """This page, or `route`, with this request's parameters changed. `None` removes one."""
        merged: dict[str, object] = {**request.args.to_dict(flat=False), **changes}
        given = {key: value for key, value in merged.items() if value not in (None, "", [""], [])}
        return f"{request.script_root}{route or request.path}?{urlencode(given, doseq=True)}"

    @staticmethod
    def outside(term: Term) -> str | None:
        """The address of an IRI that a browser can safely follow."""
        is_web = isinstance(term, Iri) and term.value.startswith(("http://", "https://", "mailto:"))
        return term.value if is_web else None

    @staticmethod
    def following() -> str | None:
        """The page that a form asks to go on to, if it is one of ours."""
        address = request.form.get("next", "")
        rules = current_app.url_map.iter_rules()
        pages = (f"{request.script_root}{r.rule}?" for r in rules if "GET" in (r.methods or ()))
        return address if address.startswith(tuple(pages)) and address.isprintable() else None

    @staticmethod
    def back() -> str | None:
        """The page that led here, if it is one of ours."""
        came_from = request.referrer or ""
        is_ours = came_from.startswith(request.url_root)
        return came_from if is_ours and came_from != request.url else None

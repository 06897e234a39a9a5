"""Which members of a zip archive are its data, and which are a README, a licence or the like."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from acn.errors import InputError
from acn.rdf.reading.document import Document
from acn.rdf.reading.names import has_rdf_extension
from acn.rdf.reading.problems import Problems, shown
from acn.rdf.reading.rdfxml import is_owl_xml, refuse_other_xml
from acn.rdf.reading.sniffing import FORMATS, SyntaxFamily, family_of, starts_as_turtle

_LISTED = 10
_PROSE = re.compile(r"(?i)(?:read_?me|licen[cs]e|copying|notice|change(?:s|log))\b|.*\.md$")
_JSON_LD = re.compile(r'"@(?:context|id|graph)"\s*:')


class _Content(Enum):
    RDF = auto()
    TABULAR = auto()
    OTHER = auto()


def holding_data(members: Sequence[Document], problems: Problems) -> list[Document]:
    """The members to read. `problems` are the archive's, and get a note on the others.

    Any three columns look like tab-separated triples, so those count only if nothing is RDF.
    """
    if not members:
        raise problems.refusal("this zip archive is empty", "Check that it is the right one.")
    contents = list(map(_content_of, members))
    wanted = _Content.RDF if _Content.RDF in contents else _Content.TABULAR
    pairs = list(zip(members, contents, strict=True))
    others = [shown(member.path.name, 60) for member, content in pairs if content is not wanted]
    rest = len(others) - _LISTED
    listed = ", ".join(others[:_LISTED]) + f" and {rest:,} more" * (rest > 0)
    if wanted not in contents:
        raise problems.refusal(f"this zip archive holds no RDF, only {listed}", FORMATS)
    if others:
        problems.note(f"passed over what is not RDF: {listed}")
    return [member for member, content in pairs if content is wanted]


def _content_of(member: Document) -> _Content:
    """What a member holds. One that is named as RDF counts as that, so its faults are reported."""
    if has_rdf_extension(member.path.name):
        return _Content.RDF
    if _PROSE.match(member.path.name):
        return _Content.OTHER
    quiet = member.quiet()
    next(quiet.content(), None)  # A member that cannot be unpacked is an error, as it may be RDF.
    try:
        head, _ = quiet.open()
        match family_of(quiet.masks.in_turtle(head), quiet.problems):
            case SyntaxFamily.TABULAR:
                return _Content.TABULAR
            case SyntaxFamily.TURTLE:
                is_rdf = starts_as_turtle(quiet.masks.in_turtle(head))
            case SyntaxFamily.JSON:
                is_rdf = bool(_JSON_LD.search(head))
            case SyntaxFamily.XML:
                if not is_owl_xml(head):
                    refuse_other_xml(head, quiet.problems)
                is_rdf = True
    except InputError:
        is_rdf = False
    return _Content.RDF if is_rdf else _Content.OTHER

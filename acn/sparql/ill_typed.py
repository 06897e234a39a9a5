"""The SPARQL test for an ill-typed number or date.

The test looks at the literal's text, since engines differ on which literals their functions accept.
"""

from acn.rdf.values import LEXICAL_FORMS, YEAR_FORM
from acn.sparql.writer import Writer

_DATATYPES = f"/XMLSchema#({'|'.join(LEXICAL_FORMS)})$"
_VALID = "^[^ ]*#(" + "|".join(f"({names}) {form}" for names, form in LEXICAL_FORMS.items()) + ")$"


def ill_typed(writer: Writer, node: str) -> str:
    """An expression for whether `node` is ill-typed. It never fails, and is false if unbound."""
    datatype, valid = f"STR(DATATYPE({node}))", _VALID
    if writer.dialect.sql_values:
        # Virtuoso writes the year -44 as -044, and has no datatype for some terms.
        valid = valid.replace(YEAR_FORM, "-?[0-9]{3,}")
        datatype = f'COALESCE({datatype}, "")'
    is_ordered = f"REGEX({datatype}, {writer.string(_DATATYPES)})"
    is_valid = f'REGEX(CONCAT({datatype}, " ", STR({node})), {writer.string(valid)})'
    if writer.dialect.sql_values:
        return f"IF(isNumeric({node}), false, IF({is_ordered}, IF({is_valid}, false, true), false))"
    # Only NaN differs from itself.
    by_text = f"IF({is_ordered}, !{is_valid}, false)"
    return f"COALESCE(IF(isNumeric({node}), {node} != {node}, {by_text}), false)"

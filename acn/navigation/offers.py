"""An operator to suggest, before it is worded and checked for safety."""

from dataclasses import dataclass

from acn.navigation.suggestion import Menu
from acn.query.edits import Edit


@dataclass(frozen=True, slots=True)
class Offer:
    name: str
    text: str
    """A message to translate and fill in.

    `{noun}` and `{nouns}` stand for the variable `about`, `{key}` and `{keys}` for the focus, and
    `{number}` for `number`.
    """
    edit: Edit
    menu: Menu = ""
    about: int | None = None
    """The id of a variable that the operator acts on. Its name is appended to `name`."""
    number: int = 0
    is_rare: bool = False
    """Whether the operator is offered only to those who search for it."""

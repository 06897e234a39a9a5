"""An operator before it is worded and known to be safe."""

from dataclasses import dataclass

from acn.navigation.suggestion import Menu
from acn.query.edits import Edit


@dataclass(frozen=True, slots=True)
class Offer:
    name: str
    text: str
    """A message, in which `{variable}` and `{variables}` stand for `about`, `{key}` and `{keys}`
    for the focus, and `{number}` for `number`."""
    edit: Edit
    menu: Menu = ""
    about: int | None = None
    """A variable, whose variable then ends the operator's name."""
    number: int = 0
    is_rare: bool = False
    """Whether it is offered only to those who search for it."""

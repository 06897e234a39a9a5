"""A group graph pattern while it is being written."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Anchor:
    """The line that binds a variable, which a nested group repeats in order to test it."""

    line: str
    variables: frozenset[str]


@dataclass(slots=True)
class GroupBuilder:
    """The content of one pair of braces."""

    anchors: dict[str, Anchor]
    given: frozenset[str] = frozenset()
    """Variables that an enclosing EXISTS has already replaced by their values."""
    free: set[str] = field(default_factory=set)
    """The variables, here or outside, that range over all terms unless a triple binds them."""
    required: list[str] = field(default_factory=list)
    optional: list[str] = field(default_factory=list)
    """OPTIONAL and BIND, whose order matters."""
    filters: list[str] = field(default_factory=list)
    bound: set[str] = field(default_factory=set)
    tested: set[str] = field(default_factory=set)
    extended: set[str] = field(default_factory=set)
    """Variables that an OPTIONAL or a BIND in the group expects to be bound before it."""
    joined_hidden: bool = False
    is_flat: bool = True
    """Whether each required line is a triple."""

    @property
    def lines(self) -> list[str]:
        return [
            line
            for text in self.required + self.optional + self.filters
            for line in text.split("\n")
        ]

    @property
    def mentioned(self) -> set[str]:
        return self.bound | self.tested | self.extended

    def nested(self) -> "GroupBuilder":
        return GroupBuilder(dict(self.anchors), self.given, set(self.free))

    @property
    def outer(self) -> set[str]:
        """The variables that have a value wherever this group is evaluated."""
        return {*self.free, *self.anchors, *self.given}

    def bind(self, line: str, *terms: str) -> None:
        variables = frozenset(term for term in terms if term.startswith("?"))
        self.required.append(line)
        self.bound |= variables
        for variable in variables:
            self.anchors.setdefault(variable, Anchor(line, variables))

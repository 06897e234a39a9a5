"""The way from a result back to its graph, which is left out when the result is pickled."""

from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

from acn.errors import SourceError

T = TypeVar("T")


class Handle(Generic[T]):
    """Holds something that needs the open graph. A copy shares it, and a pickle loses it."""

    __slots__ = ("_target",)

    def __init__(self, target: T | None = None) -> None:
        self._target = target

    def get(self, advice: str) -> T:
        if self._target is None:
            raise SourceError(f"This result was unpickled, so it has no graph to ask. {advice}")
        return self._target

    def __reduce__(self) -> tuple[Callable[[], Any], tuple[()]]:
        return Handle, ()

    def __deepcopy__(self, memo: object) -> Self:
        return self

"""The packages of the extra `text`."""

from importlib.util import find_spec

from acn.errors import InputError, Message


def require(*packages: str) -> None:
    if missing := [name for name in packages if find_spec(name) is None]:
        raise InputError(
            Message(
                "Facts from text need {listed}: run {command} in Navigator's folder.",
                listed=", ".join(missing),
                command="pip install '.[text]'",
            )
        )

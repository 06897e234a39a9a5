"""The packages of the extra `text`."""

from importlib.util import find_spec

from acn.errors import InputError


def require(*packages: str) -> None:
    if missing := [name for name in packages if find_spec(name) is None]:
        raise InputError(
            f"Facts from text need {', '.join(missing)}: "
            "run pip install '.[text]' in Navigator's folder."
        )

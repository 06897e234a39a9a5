"""The settings of a language model behind an OpenAI-compatible API."""

import os
import re
from dataclasses import dataclass, field, replace
from urllib.parse import urlsplit

from acn.errors import InputError, SourceError
from acn.sources.urls import without_login


class ModelError(SourceError):
    """A language model gave no reading. The text holds nothing of what its server replied."""


@dataclass(frozen=True, slots=True)
class LanguageModel:
    url: str = field(repr=False)
    """The API's base, to which `/chat/completions` is added."""
    name: str
    key: str = field(default="", repr=False)
    timeout: float = 60.0
    """The seconds for all the turns of one question."""
    turns: int = 20

    @property
    def host(self) -> str:
        return urlsplit(self.url).netloc

    def __reduce__(self) -> tuple[type["LanguageModel"], tuple[object, ...]]:
        if self.key or re.search("[@?#]", self.url):
            raise TypeError("A LanguageModel with a key is not pickled, as the key would be too.")
        return LanguageModel, (self.url, self.name, "", self.timeout, self.turns)


def checked_url(url: str) -> str:
    """The URL of a model's API. The error does not repeat it, since it may hold a secret."""
    try:
        is_plain = not re.search(r"[?#]", url) and "@" not in urlsplit(url).netloc
        if is_plain:
            return without_login(url)
    except (InputError, ValueError):
        pass
    raise ValueError("must be a URL such as http://localhost:11434/v1, with no login or parameters")


def checked_model(model: LanguageModel) -> LanguageModel:
    """A model that a program made, held to the rules for one in a configuration file."""
    if not (isinstance(model, LanguageModel) and re.fullmatch(r"[!-~]*", model.key)):
        raise InputError("model must be a LanguageModel, with a key in plain ASCII if it has one.")
    try:
        return replace(model, url=checked_url(model.url))
    except ValueError as error:
        raise InputError(f"The model's url {error}.") from None


def key_in(variable: str) -> str:
    """The key that an environment variable holds. The error repeats neither of them."""
    if not (key := os.environ.get(variable, "").strip()):
        raise ValueError("names an environment variable that is not set")
    if not re.fullmatch(r"[!-~]+", key):
        raise ValueError("names an environment variable whose key is not in plain ASCII")
    return key

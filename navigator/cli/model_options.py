"""The options by which `serve` and `ask` name a language model."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from navigator.cli.searching import stacked

if TYPE_CHECKING:
    from acn.asking.model import LanguageModel

MODEL_OPTIONS: Callable[[Callable[..., None]], Callable[..., None]] = stacked(
    click.option(
        "--model-url",
        metavar="URL",
        help="The OpenAI-compatible API of a language model, such as http://localhost:11434/v1.",
    ),
    click.option("--model-name", metavar="NAME", help="The model to ask there."),
    click.option(
        "--model-key-env", metavar="VARIABLE", help="The environment variable that holds its key."
    ),
)


def chosen_model(
    configured: "LanguageModel | None", url: str | None, name: str | None, key_env: str | None
) -> "LanguageModel | None":
    """The model of a configuration file, with what the options override."""
    from acn.asking.model import LanguageModel, checked_url, key_in

    if not (url or name or key_env):
        return configured
    if not (configured or (url and name)):
        raise click.UsageError("A language model needs both --model-url and --model-name.")
    model = configured or LanguageModel("", "")
    if url and (url := _checked("--model-url", checked_url, url)) != model.url:
        model = replace(model, url=url, key="")  # The file's key is for the file's URL.
    key = _checked("--model-key-env", key_in, key_env) if key_env else model.key
    return replace(model, name=name or model.name, key=key)


def _checked(option: str, check: Callable[[str], str], text: str) -> str:
    try:
        return check(text)
    except ValueError as error:
        raise click.UsageError(f"{option} {error}.") from None

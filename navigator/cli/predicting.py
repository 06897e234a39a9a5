"""What `predict` and `evaluate` share: the options of a method."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from acn.completion.method import CHOICES, METHODS, RANGES
from acn.errors import InputError
from navigator.cli.batching import SCHEDULER, WORKERS

_FIELDS = {
    "rules": "The kinds of rule to use.",
    "strategy": "How rules are found.",
    "scoring": "How the rules for one value are weighed together.",
    "depth": "The most edges from the entity that a rule looks.",
    "smoothing": "Added to a rule's cases in its confidence (λ).",
    "alpha": "The most belief that one rule gives, for dempster-shafer (α₀).",
    "min_confidence": "Leave out the rules below it.",
    "steps": "The budget of work for one question. Results are the same on any machine.",
    "seconds": "A budget of time for one question, as well.",
    "seed": "For random choices.",
}
_WHOLE = ("depth", "steps", "seed")


def method_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets them as one `method`, and also `workers` and `scheduler`."""

    @functools.wraps(command)
    def with_method(method: str, **options: Any) -> None:
        given = {name: value for name in _FIELDS if (value := options.pop(name)) is not None}
        try:
            chosen = replace(METHODS[method], **given)
        except InputError as error:
            raise click.UsageError(str(error)) from None
        command(method=chosen, **options)

    options = [
        click.option(
            "--method",
            type=click.Choice(list(METHODS)),
            default="default",
            help="Sets the options below: ours, the paper's, or the baseline's.",
        ),
        *(
            click.option(
                f"--{name.replace('_', '-')}",
                type=(int if name in _WHOLE else float)
                if name in RANGES
                else click.Choice(CHOICES[name]),
                help=f"{help}  [default: {getattr(METHODS['default'], name)}]",
            )
            for name, help in _FIELDS.items()
        ),
        WORKERS,
        SCHEDULER,
    ]
    decorated: Callable[..., None] = with_method
    for option in reversed(options):
        decorated = option(decorated)
    return decorated

"""The options that several commands share."""

import click

DATA = click.option(
    "--data",
    required=True,
    multiple=True,
    metavar="SOURCE",
    help="A file, a store, an archive, a URL, a preset or “demo”. Repeat it for several files.",
)
LANG = click.option("--lang", default="en", metavar="CODE", help="The language of labels.")
LENIENT = click.option("--lenient", is_flag=True, help="Skip bad statements in files.")
JSON = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")

"""Text from data, made fit to show."""


def printable(text: str) -> str:
    """Control characters would act on a terminal, and XML has no place for most."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)

"""Check that lenient reading takes linear time on files made of one mistake, many times over."""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from acn.errors import InputError
from acn.rdf.reading import Reader
from acn.rdf.vocabulary import RDF

SIZE, MOST_RATIO = 200_000, 8
_TURTLE = "@prefix : <urn:> .\n:a :p :b .\n"
_XML = f'<rdf:RDF xmlns:rdf="{RDF}">\n'
_JSON = '[\n{"@id": "urn:a", "urn:p": 1},\n'
FILES = {
    "dots": (_TURTLE, "."),
    "new prefixes": (_TURTLE, "@prefix pN: <urn:N> . ! .\n"),
    "spaces in a line": ("<urn:a> <urn:p> <urn:b>", " "),
    "open descriptions": (_XML, '<rdf:Description rdf:about="urn:N">\n'),
    "open CDATA": (_XML, '<rdf:Description rdf:about="urn:N"><![CDATA[\n'),
    "a comment of many lines": (_XML + "<!--", "\n"),
    "an open JSON string": (_JSON, '"\\'),
    "bad JSON nodes": (_JSON, '{"@id":},\n'),
}


def seconds_for(path: Path, start: str, unit: str, size: int) -> float:
    units = (unit.replace("N", str(at)) for at in range(size // len(unit)))
    path.write_text(f"{start}{''.join(units)}\n!\n")
    before = time.process_time()
    with suppress(InputError):
        list(Reader([path], lenient=True).quads())
    return time.process_time() - before


def main() -> None:
    worst = 0.0
    with tempfile.TemporaryDirectory() as scratch:
        for name, parts in FILES.items():
            small, large = (seconds_for(Path(scratch, "f"), *parts, n * SIZE) for n in (1, 4))
            print(f"{name}: {small:.2f} s, and {large / small:.1f} times that at 4 times the size")
            worst = max(worst, large / small)
    if worst > MOST_RATIO:
        sys.exit(f"Missed: a ratio of at most {MOST_RATIO}.")


if __name__ == "__main__":
    main()

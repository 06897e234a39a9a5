"""Feed our parsers changed inputs. Each must answer or refuse, in bounded time and memory.

python -m tests.fuzzing.run --cases 20000 --seed 7 [TARGET...]
"""

import argparse
import random
import re
import resource
import signal
import sys
import tempfile
import traceback
from pathlib import Path

from acn.errors import InputError
from tests.fuzzing.targets import TARGETS

SECONDS, MORE_BYTES = 10, 1 << 30
_TOKEN = re.compile(rb'"[^"\n]*"|[\w.]+|\s+|.', re.DOTALL)
_ODD = [
    *(b"", b"0", b"-1", b"1e999", b"9" * 30, b"9" * 5000, b"null", b"true", b"[]", b"{}", b'""'),
    *(b"\x00", b"\xff", b"\r", b"\n", b"\t", b'"\\ud800"', b"%", b"%ZZ", b"\\", b"NaN", b"_:b"),
    *(own.encode() for own in ("²", "٣", "\u200b", "\u2028", "İ", "😀")),
]


def changed(data, others, chance):
    tokens = _TOKEN.findall(data) or [b""]
    for _ in range(chance.choice([1, 1, 1, 2, 4])):
        at, size = chance.randrange(len(tokens)), chance.choice([1, 1, 2, 5])
        other = _TOKEN.findall(chance.choice(others))
        alike = [own for own in other if own[:1] == tokens[at][:1] or own.isdigit()]
        tokens[at : at + size] = chance.choice(
            [
                [chance.choice(_ODD)],
                [chance.choice(_ODD), *tokens[at + 1 : at + size]],
                [chance.choice(alike or other), *tokens[at + 1 : at + size]],
                [chance.choice(alike or other), *tokens[at + 1 : at + size]],
                [tokens[at][:-1] + chance.choice(_ODD) + tokens[at][-1:]],
                other[chance.randrange(len(other)) :][:size],
                tokens[at : at + size] * chance.choice([2, 2, 3000]),
                [chance.randbytes(1)],
            ]
        )
    return b"".join(tokens)[:100_000]


class TooSlowError(BaseException):
    pass


def too_slow(*_):
    raise TooSlowError


def failures(name, cases, seed, folder):
    """One for each place that fails."""
    (run, seeds), chance, found = TARGETS[name], random.Random(seed), {}
    for data in seeds:
        run(data, folder)
    for _ in range(cases):
        data = changed(chance.choice(seeds), seeds, chance)
        signal.setitimer(signal.ITIMER_PROF, SECONDS)
        try:
            run(data, folder)
        except InputError as error:
            str(error).encode(errors="backslashreplace")
        except (Exception, TooSlowError) as error:
            place = traceback.extract_tb(error.__traceback__)[-3:]
            report = f"{''.join(traceback.format_list(place))}{error!r:.300}"
            key = type(error), place[-1].lineno
            found[key] = min(found.get(key, (1e9,)), (len(data), f"{name}: {data[:700]}\n{report}"))
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    return [report for _, report in found.values()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=list(TARGETS))
    parser.add_argument("--cases", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    signal.signal(signal.SIGPROF, too_slow)
    if sys.platform == "linux":
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + MORE_BYTES,) * 2)
    with tempfile.TemporaryDirectory() as folder:
        found = [
            report
            for name in options.targets
            for report in failures(name, options.cases, options.seed, Path(folder))
        ]
    sys.exit("\n\n".join(found) or 0)


if __name__ == "__main__":
    main()

"""Run every benchmark that docs/benchmarks.md quotes, one at a time. All of them take hours."""

import argparse
import subprocess
import sys
import tempfile

RUNS = (
    "starting {data}",
    "walk {data} --repeats 2",
    "questions {data}",
    "real_queries {data}",
    "agents {data}",
    "loading {scratch} --triples 1000000",
    "loading {scratch} --triples 10000000",
    "steps analytic {scratch}",
    "steps walks {data}",
    "batches downloads {scratch}",
    "batches predictions {data} --split test",
    "frames {scratch}",
    "recovery",
    "large {scratch} --seed 3",
    "endpoints {scratch} --seed 1",
    "crowd {scratch}",
    "protocol {data}",
    "neighbors {data}",
    "held_out {data}",
    "held_out {data} --tuning",
    "asking {data} --part unseen",
    "connections --data {data} --folder {scratch}",
    "problems {data}",
    "shapes {data}",
    "checking {scratch}",
    "relaxation {data}",
    "universities",
    "hierarchies",
    "completion {data}",
    "calibration {data}",
    "lattices {data}",
    "links {data}",
    "versions {data}",
    "extraction {data}",
    "validators {data}",
)


def main() -> None:
    names = list(dict.fromkeys(run.split()[0] for run in RUNS))
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("data", metavar="DATA")
    parser.add_argument("--only", nargs="+", choices=names, default=names, metavar="NAME")
    options, missed = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        for name, *words in (run.split() for run in RUNS if run.split()[0] in options.only):
            arguments = [word.format(data=options.data, scratch=scratch) for word in words]
            print(f"\n== {name}", *arguments, flush=True)
            if subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *arguments]):
                missed.append(name)
    if missed:
        sys.exit(f"\nFailed, or missed a target: {', '.join(missed)}.")


if __name__ == "__main__":
    main()

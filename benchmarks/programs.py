"""Reading MPS and LP beside highspy.

    python benchmarks/programs.py [MPS FILES]

Each file is also written as LP, by HiGHS. Four generated programs, of two sizes, come first.
"""

import argparse
import random
import tempfile
import timeit
from pathlib import Path
from statistics import geometric_mean

import highspy

import satmax

NUMBERS = {
    "binary": lambda rng: 1,
    "decimals": lambda rng: round(100 * rng.random(), 2),
    "unbounded": lambda rng: rng.randint(1, 9),
    "floats": random.Random.random,
}


def covering(kind, size):
    rng, number, names = random.Random(0), NUMBERS[kind], [f"x{at}" for at in range(size)]
    rows = (" ".join(f"+ {number(rng)} {name}" for name in rng.sample(names, 10)) + " >= 1" for _ in names)
    costs = (f"+ {number(rng)} {name}" for name in names)
    return "\n".join(["Minimize", *costs, "Subject To", *rows, "Gen" if kind == "unbounded" else "Bin", *names, "End"])


def by_highspy(path):
    highs = highspy.Highs()
    highs.silent()
    return highs if highs.readModel(str(path)).name != "kError" else None


def ratios(source, folder):
    """satmax's time over highspy's, by suffix. A file that HiGHS cannot read back is left out."""
    found = {}
    for suffix in "mps", "lp":
        by_highspy(source).writeModel(str(path := folder / f"copy.{suffix}"))
        if by_highspy(path):
            calls = (lambda read=read, path=path: read(path) for read in (satmax.read, by_highspy))
            ours, theirs = (min(timeit.repeat(call, number=1, repeat=3)) for call in calls)
            found[suffix] = ours / theirs
            print(f"{source.name:32} {suffix:4} {ours:7.4f} s {theirs:7.4f} s {found[suffix]:6.2f}", flush=True)
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", nargs="*", type=Path)
    files = parser.parse_args().files
    with tempfile.TemporaryDirectory() as name:
        for kind in NUMBERS:
            for size in 5000, 50_000:
                (path := Path(name, f"{kind}-{size}.lp")).write_text(covering(kind, size))
                ratios(path, Path(name))
        found = [ratios(file, Path(name)) for file in files]
    for suffix in ("mps", "lp") if found else ():
        print(f"{suffix}: {geometric_mean(each[suffix] for each in found if suffix in each):.2f} times highspy's time")


if __name__ == "__main__":
    main()

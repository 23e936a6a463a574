"""Coverage-guided fuzzing of one reader, from bytes to formula: `readers.py PARSER FOLDER [libFuzzer's options]`.

FOLDER keeps the corpus between runs. With no arguments, lists the parsers.
"""

import sys
from functools import partial
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1]))
with atheris.instrument_imports(include=["satmax"]):
    from satmax.formats.registry import FORMATS
    from support.fuzzing import SEEDS, check

    # Readers load on first use, which would be after the instrumenting has ended.
    READERS = [entry.reader for entry in FORMATS.values()]


def main():
    if len(sys.argv) < 3:
        print(*SEEDS)
        return
    parser, corpus = sys.argv.pop(1), Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(SEEDS[parser]):
        (corpus / f"seed-{index}").write_bytes(seed)
    atheris.Setup(sys.argv, partial(check, parser))
    atheris.Fuzz()


if __name__ == "__main__":
    main()

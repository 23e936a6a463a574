"""What a prover sees of a certified run: a proof of its own to write, and claims that rest on it.

Provers share nothing but cutoffs, so each goes on from the same *premises*, the steps that lead from the user's formula
to its own. Only the proof behind the best bound is kept, and only up to that bound. So the checker never sees the work
that came to nothing, and a run can end at any moment.
"""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import IO, NamedTuple

import numpy as np

from satmax.base.arrays import Indices
from satmax.base.output_file import nameless_file
from satmax.kernels._proof import ProofWriter

_COPIED_BYTES = 2**22


class Proof(ProofWriter):
    """Its file has no name, so nothing is left of it once no claim needs it, however the process ends.

    No step raises if the file fails. `error` then tells why.
    """

    def __init__(self, folder: str) -> None:
        self.folder = folder
        # For each row of the formula, the constraints for its bound from below and, in an equation, from above.
        self.row_ids: Indices = np.zeros((0, 2), np.int64)
        # For a symmetry of the formula, the names that it moves and their images, or None if the checker's formula
        # lacks it. A fork has gone on to another formula, and has none.
        self.substitution: Callable[[dict[int, int]], dict[int, int] | None] | None = None
        self.file: IO[bytes] | None = None
        try:
            self.file = nameless_file(folder)
        except OSError as failure:
            super().__init__(-1, 0)
            self.error = failure.errno or 1
        else:
            super().__init__(self.file.fileno(), 0)

    def fork(self) -> "Proof":
        """A copy to go on with. This one must take no further steps, and then any thread may fork it."""
        copy, length = Proof(self.folder), self.flush()
        copy.continue_from(self)
        copy.row_ids, copy.error = self.row_ids, copy.error or self.error
        for start in range(0, 0 if copy.error or self.file is None else length, _COPIED_BYTES):
            assert self.file is not None
            copy.put(os.pread(self.file.fileno(), min(_COPIED_BYTES, length - start), start).decode())
            copy.flush()
        return copy

    def claim(self, multiples: Iterable[tuple[int, int]] = ()) -> "Claim":
        """Their sum implies that the cost reaches some bound, or else a contradiction has been derived."""
        length = self.flush()
        if self.error and self.file is not None:
            with suppress(OSError):
                self.file.truncate(0)  # Another prover may yet finish in this space.
        return Claim(self, length, self.last_id, (*multiples,))

    def __del__(self) -> None:
        if self.file is not None:
            self.file.close()


class Claim(NamedTuple):
    """What certifies a bound: the start of a proof, and the constraints to add up after it."""

    proof: Proof
    length: int
    last_id: int
    multiples: tuple[tuple[int, int], ...]

import numpy as np
from numpy.typing import NDArray

from satmax.problem.cnf import Cnf

def diffuse(
    cnf: Cnf, heat: NDArray[np.float32], degrees: NDArray[np.float32], steps: int, /
) -> NDArray[np.float32]: ...

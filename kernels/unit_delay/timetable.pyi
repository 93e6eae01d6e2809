import numpy as np
from numpy.typing import NDArray

def second_starts(delay: NDArray[np.int64]) -> NDArray[np.int64]: ...

"""Names for the kinds of array that the package passes around."""

from typing import Any, TypeAlias

import numpy as np

Floats: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Ints: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Bools: TypeAlias = np.ndarray[Any, np.dtype[Any]]
# Bases as the small numbers of `features.alphabet`.
Codes: TypeAlias = np.ndarray[Any, np.dtype[Any]]
# UTF-8 strings of NumPy's fixed-width kind "S".
Texts: TypeAlias = np.ndarray[Any, np.dtype[Any]]

"""MaxEntScan's scores, computed from its published tables in a folder that the user names."""

from pathlib import Path

import numpy as np

from splicesite.features.alphabet import pack
from splicesite.features.window import STANDARD_WINDOWS

_ACCEPTOR_SLICES = [(0, 7), (7, 14), (14, 21), (4, 11), (11, 18), (4, 7), (7, 11), (11, 14), (14, 18)]


def maxentscan_scores(tables: Path, site: str, windows: np.ndarray) -> np.ndarray:
    """For 9-mers with a GT core, or 23-mers with an AG core."""
    free = windows[:, STANDARD_WINDOWS[site].free_indexes]
    if site == "donor":
        return np.log2(np.loadtxt(tables / "me2x5"))[pack(free)] + 3.977
    parts = [
        np.log2(np.loadtxt(tables / f"me2x3acc{number}"))[pack(free[:, first:end])]
        for number, (first, end) in enumerate(_ACCEPTOR_SLICES, 1)
    ]
    return sum(parts[:5]) - sum(parts[5:]) + 3.981

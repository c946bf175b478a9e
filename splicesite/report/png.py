"""A figure as PNG. Matplotlib's writer tries five filters on every row, which costs a quarter as much as drawing."""

import struct

import numpy as np
from isal import isal_zlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

DOTS_AN_INCH = 200
_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_INCH_IN_METRES = 0.0254
_RGBA, _UNIT_IS_METRE = 6, 1


def encode_png(figure: Figure) -> bytes:
    pixels = _draw(figure)
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # a row opens with its filter, and 0 is none
    dots_a_metre = round(DOTS_AN_INCH / _INCH_IN_METRES)
    chunks = {
        b"IHDR": struct.pack(">IIBB3x", width, height, 8, _RGBA),
        b"pHYs": struct.pack(">IIB", dots_a_metre, dots_a_metre, _UNIT_IS_METRE),
        b"IDAT": isal_zlib.compress(rows.data),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(_chunk(kind, content) for kind, content in chunks.items())


def _draw(figure: Figure) -> np.ndarray:
    """Rows × columns × RGBA. The figure is left as it was, to be drawn in other formats."""
    canvas, dpi = figure.canvas, figure.dpi
    try:
        figure.set_dpi(DOTS_AN_INCH)
        raster = FigureCanvasAgg(figure)
        raster.draw()
        return np.asarray(raster.buffer_rgba())
    finally:
        figure.set_canvas(canvas)
        figure.set_dpi(dpi)


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", isal_zlib.crc32(kind + content))

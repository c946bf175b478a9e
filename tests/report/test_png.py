import io

import numpy as np
import pytest
from PIL import Image

from splicesite.report.style import canvas, encode_figure


def test_the_png_has_the_pixels_that_matplotlib_would_write():
    figure, (axes,) = canvas(3.33, [1.17])
    axes.plot([0, 1, 3], "o-")
    content, theirs = encode_figure(figure, "png"), io.BytesIO()
    figure.savefig(theirs, format="png", dpi=200)
    Image.open(io.BytesIO(content)).verify()  # the checksums
    ours = Image.open(io.BytesIO(content))
    assert np.array_equal(ours, Image.open(theirs)) and ours.info["dpi"] == pytest.approx((200, 200), abs=0.01)

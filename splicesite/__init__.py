"""Explainable splice-site prediction with the Co-adaptive Lasso.

`__init__.pyi` lists the public names. Each is imported on first use, so that scoring never waits for the solver,
scikit-learn or matplotlib.
"""

import lazy_loader

from splicesite.support.public import keep_released_paths as _keep_released_paths
from splicesite.support.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_keep_released_paths()

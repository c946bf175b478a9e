"""The design matrix as a step of a scikit-learn pipeline."""

from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from splicesite.features.design import listed_sequences, requested_design
from splicesite.support.errors import InputError, quote
from splicesite.support.public import public


class GroupedMatrix(sparse.csr_array):
    """A matrix that tells the estimators its columns' names and groups. A copy or a choice of rows keeps them."""

    column_names: Any = None
    column_groups: Any = None

    def copy(self) -> Any:
        return self._labelled(super().copy())

    def __getitem__(self, key: Any) -> Any:
        columns = key[1] if isinstance(key, tuple) and len(key) == 2 else ...
        has_every_column = columns is ... or (isinstance(columns, slice) and columns == slice(None))
        part = super().__getitem__(key)
        return self._labelled(part) if has_every_column and part.ndim == 2 else part

    def _labelled(self, other: Any) -> Any:
        other.column_names, other.column_groups = self.column_names, self.column_groups
        return other


@public
class InteractionEncoder(TransformerMixin, BaseEstimator):
    """A scikit-learn transformer from sequences to the columns that `train` fits.

    Its output carries the columns' names and groups, which an estimator of ours takes if it has no `groups` itself.

    Parameters
    ----------
    order : int
        The most positions in one interaction, from 1 to 4.
    include_t : bool
        Give T columns of its own, as in the paper's over-specified coding.
    site : "donor" or "acceptor"
        The kind of site.
    window : (int, int), optional
        The bases of exon and of intron in a sequence. The default is (3, 6) for donors and (3, 20) for acceptors.
    wide : bool
        Read the long window of `train --wide`, and add its columns.

    Attributes
    ----------
    groups_ : ndarray of str
        Each column's group.
    """

    def __init__(
        self,
        order: int = 3,
        include_t: bool = False,
        *,
        site: str = "donor",
        window: tuple[int, int] | None = None,
        wide: bool = False,
    ) -> None:
        self.order = order
        self.include_t = include_t
        self.site = site
        self.window = window
        self.wide = wide

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string, tags.input_tags.two_d_array = True, False
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        """List the columns, which depend on the parameters alone.

        Parameters
        ----------
        X : iterable of str
            Not used.
        y : array, optional
            Not used.
        """
        self._options = self.get_params()  # and not the design, so that a pickle names no inner class
        design = requested_design(**self._options)
        self.groups_ = np.array([term.group for term in design.terms], object)
        self._names = np.array([str(term) for term in design.terms], object)
        return self

    def transform(self, X: Any) -> Any:
        """A sparse matrix with a row for each sequence. The columns are not scaled.

        Parameters
        ----------
        X : iterable of str, or a table of one column
            Whole windows, or else all of them without the intron's GT or AG.
        """
        check_is_fitted(self)
        design, texts = requested_design(**self._options), listed_sequences(X)
        matrix = GroupedMatrix(design.sparse_matrix(design.read_windows(texts)))
        # Both lengths can be read, but a short sequence among whole ones is likelier to have lost its end.
        lengths = [sum(map(str.isalpha, text)) for text in texts]
        if odd := next((row for row, length in enumerate(lengths) if length != lengths[0]), None):
            cause = f"it has {lengths[odd]} bases, and the first has {lengths[0]}"
            raise InputError(f"sequence {odd + 1}, {quote(texts[odd])}: {cause}")
        matrix.column_names, matrix.column_groups = self._names, self.groups_
        return matrix

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """Each column's name, such as "G-1 G+5", in an array.

        Parameters
        ----------
        input_features : array of str, optional
            Not used.
        """
        check_is_fitted(self)
        return self._names.copy()

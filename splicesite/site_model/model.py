"""A site model as users hold it: one that also explains and saves itself."""

from splicesite.formats.files.output import save_text
from splicesite.formats.files.text import StrPath
from splicesite.site_model.document import to_json
from splicesite.site_model.explain import Explanation, explain
from splicesite.site_model.linear import LinearModel
from splicesite.support.public import public


@public
class Model(LinearModel):
    """Scores one kind of site from the window around it, in bits: log2 of true site over decoy.

    Get one from `load_model` or `train`. Its constructor is internal.

    Attributes
    ----------
    name : str
        What the model is called in outputs.
    window : Window
        The bases that are read: `window.exon` of the exon and `window.intron` of the intron, `window.length` in all.
    terms : list of Term
        The model's terms. `str(term)` is a term's notation, such as G+5.
    coefficients : ndarray
        The bits for each of `terms`.
    intercept : float
        The bits that every score starts from.
    threshold : float
        The least score that is called a site.
    prior : float
        The share of true sites in the model's data.
    core_offsets : ndarray
        The bits added for each pair of bases, AA to TT, in the place of the intron's GT or AG.
    quantiles : ndarray
        The true sites' scores at 0.1%, 0.2% and so on to 100%.
    base_background : ndarray
        Among decoys, the share of each base at each position.
    term_background : ndarray
        Among decoys, the mean of each term.
    provenance : dict
        What the model was fitted on, and how.
    """

    def explain(self, sequence: str, alt: str | None = None) -> Explanation:
        """The contributions that add up to a score, or to its change.

        Parameters
        ----------
        sequence : str
            A window of the model's length.
        alt : str, optional
            A second window. With it, the change from `sequence` to `alt` is explained.

        Returns
        -------
        Explanation
            The score or its change, term by term and base by base.

        Raises
        ------
        InputError
            If a sequence can't be scored.
        """
        return explain(self, sequence, alt)

    def save(self, path: StrPath) -> None:
        """Write the model as JSON, for `load_model`.

        Parameters
        ----------
        path : str or path
            The file, which is replaced only once the new one is whole. A name that ends in .gz, .bz2 or .xz is
            compressed.
        """
        save_text(path, to_json(self))

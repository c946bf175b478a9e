"""An exon model as users hold it."""

from typing import NoReturn

from splicesite.exon_model.document import to_json
from splicesite.exon_model.weights import ExonWeights
from splicesite.formats.files.output import save_text
from splicesite.formats.files.text import StrPath
from splicesite.support.errors import UsageError
from splicesite.support.public import public


@public
class ExonModel(ExonWeights):
    """Scores the donors and acceptors of a genome together, by the exons and transcripts that they could form.

    Get one from `load_model` or `train`, and pass it to `scan`, `evaluate`, `explain_at` or `predict`. Its constructor
    is internal.

    Attributes
    ----------
    name : str
        What the model is called in outputs.
    chain : ChainWeights
        The weights of sites, exons and introns. Their layout is internal.
    scales : dict
        For donors and for acceptors, what turns a score into a call and a percentile. Its layout is internal.
    provenance : dict
        What the model was fitted on, and how.
    """

    def save(self, path: StrPath) -> None:
        """Write the model as JSON, for `load_model`.

        Parameters
        ----------
        path : str or path
            The file, which is replaced only once the new one is whole. A name that ends in .gz, .bz2 or .xz is
            compressed.
        """
        save_text(path, to_json(self))

    def score(self, *arguments: object, **options: object) -> NoReturn:
        """A window is not enough for this model, so `score`, `score_table` and `explain` only say what to use.

        Parameters
        ----------
        *arguments
            Ignored.
        **options
            Ignored.

        Raises
        ------
        UsageError
            Always.
        """
        raise needs_a_genome(self.name)

    score_table = explain = score


def needs_a_genome(name: str) -> UsageError:
    return UsageError(
        f"{name} is an exon model, which reads the sequence far around a site: use scan on a FASTA file, "
        "or explain with --genome and --at"
    )

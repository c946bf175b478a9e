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
    """Scores the donors and acceptors of a genome together, by the exons and transcripts that they could form."""

    def save(self, path: StrPath) -> None:
        save_text(path, to_json(self))

    def score(self, *arguments: object, **options: object) -> NoReturn:
        """A window is not enough for this model, so these three only say what to use."""
        raise needs_a_genome(self.name)

    score_table = explain = score


def needs_a_genome(name: str) -> UsageError:
    return UsageError(
        f"{name} is an exon model, which reads the sequence far around a site: use scan on a FASTA file, "
        "or explain with --genome and --at"
    )

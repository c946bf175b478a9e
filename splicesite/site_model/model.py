"""A site model as users hold it: one that also explains and saves itself."""

from splicesite.formats.files.output import save_text
from splicesite.formats.files.text import StrPath
from splicesite.site_model.document import to_json
from splicesite.site_model.explain import Explanation, explain
from splicesite.site_model.linear import LinearModel
from splicesite.support.public import public


@public
class Model(LinearModel):
    """Scores one kind of site from the window around it, in bits: log2 of true site over decoy."""

    def explain(self, sequence: str, alt: str | None = None) -> Explanation:
        """The contributions that add up to the score or, with `alt`, to its change."""
        return explain(self, sequence, alt)

    def save(self, path: StrPath) -> None:
        save_text(path, to_json(self))

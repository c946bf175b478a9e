# The public interface. It is read by type checkers and, at run time, by lazy-loader.
from .exon_model.explanation import SiteExplanation as SiteExplanation
from .exon_model.loading import load_model as load_model
from .exon_model.locating import explain_at as explain_at
from .exon_model.model import ExonModel as ExonModel
from .features.design import design_matrix as design_matrix
from .features.encoder import InteractionEncoder as InteractionEncoder
from .formats.tables.sequence_layout import TableOptions as TableOptions
from .lasso.estimators import CoadaptiveLassoClassifier as CoadaptiveLassoClassifier
from .lasso.estimators import CoadaptiveLassoRegressor as CoadaptiveLassoRegressor
from .lasso.estimators import GroupLassoClassifier as GroupLassoClassifier
from .lasso.estimators import GroupLassoRegressor as GroupLassoRegressor
from .lasso.estimators import LassoClassifier as LassoClassifier
from .lasso.estimators import LassoRegressor as LassoRegressor
from .lasso.metrics import cor_max as cor_max
from .report.explanation_figure import plot_explanation as plot_explanation
from .report.model_figures import plot_path as plot_path
from .report.page import write_report as write_report
from .scanning.scan import scan as scan
from .shortlisting.rows import Candidate as Candidate
from .shortlisting.shortlist import shortlist as shortlist
from .site_model.explain import Explanation as Explanation
from .site_model.model import Model as Model
from .support.errors import InputError as InputError
from .support.errors import UsageError as UsageError
from .training.evaluation import evaluate as evaluate
from .training.run import Run as Run
from .training.simulations import simulate as simulate
from .training.train import load_memset as load_memset
from .training.train import train as train
from .variants.annotate import annotate as annotate
from .variants.annotate import predict as predict

__version__: str
from .scanning.site_text import Site as Site
from .variants.prediction.writing import Prediction as Prediction
from .variants.site_effects.writing import Effect as Effect

"""Figures and HTML pages. Nothing is fitted here.

A run's report is drawn from its files alone. `comparison` works out its tables, and `findings` its
summary. `accuracy_figures`, `model_figures` and `exon_figures` draw in the look that `style` sets, and `page` fills a
template with it all.
`explanation_figure` draws one site for `explain`, and `variant` shows one variant.
"""

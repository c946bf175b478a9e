"""Figures and HTML pages. Nothing is fitted here.

A run's report is drawn from its files alone: `findings` works out the sentences and tables, `accuracy_figures`,
`model_figures` and `exon_figures` draw in the look that `style` sets, and `page` fills a template with both.
`explanation_figure` and `site_figure` draw one site for `explain`, and `variant` shows one variant.
"""

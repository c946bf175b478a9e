site_name: splicesite
site_description: Explainable splice-site prediction with the Co-adaptive Lasso
use_directory_urls: false
exclude_docs: /site/*.py

theme:
  name: material
  font: false # the theme's fonts would come from another host
  features: [navigation.sections]
extra_css: [site/site.css]

validation:
  links: {absolute_links: warn, unrecognized_links: warn, anchors: warn}

hooks: [docs/site/repository_pages.py]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/site/assembled_docstrings.py]
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            inherited_members: true
            filters: ["!^_"]

nav:
  - Home: index.md
  - contents.md
  - Tutorials:
      - tutorials/first-variant.md
      - tutorials/first-vcf.md
      - tutorials/first-trio.md
      - tutorials/first-regression.md
      - tutorials/compare-methods.md
  - How-to guides:
      - how-to/set-up-a-reference.md
      - how-to/annotate-a-table.md
      - how-to/acmg-codes.md
      - how-to/use-your-rna-seq.md
      - how-to/train-a-model.md
      - how-to/run-on-a-cluster.md
  - Reference:
      - reference/commands.md
      - reference/variant-names.md
      - reference/transcripts.md
      - reference/variant-predictions.md
      - reference/shortlist.md
      - reference/variant-output.md
      - reference/site-effects.md
      - reference/site-scores.md
      - reference/file-formats.md
      - reference/estimators.md
      - reference/python.md
      - reference/python-api.md
      - glossary.md
  - Method:
      - method/co-adaptive-lasso.md
      - method/uncertainty.md
      - method/solver.md
      - method/shipped-models.md
      - method/exon-model.md
      - method/variant-model.md
      - method/variant-model-terms.md
      - method/evidence-strength.md
      - method/benchmarks.md
  - Project:
      - CHANGELOG.md
      - CONTRIBUTING.md

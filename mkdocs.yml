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
  - Variants:
      - start.md
      - setup.md
      - naming-variants.md
      - tables.md
      - transcripts.md
      - predictions.md
      - evidence.md
      - variant-model.md
      - variant-command.md
      - guideline.md
      - variants.md
  - Sites and models:
      - scores.md
      - exons.md
      - models.md
      - estimators.md
      - method.md
      - cluster.md
  - Reference:
      - commands.md
      - formats.md
      - python.md
      - api.md
      - benchmarks.md
  - Project:
      - CHANGELOG.md
      - CONTRIBUTING.md

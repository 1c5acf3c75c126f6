site_name: fpi_topics
site_description: Topic models from the facets of the document simplex
# Plain file names, so that the pages also open from a disk.
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false  # the default would fetch fonts from the web
  features: [content.code.copy, navigation.footer, navigation.tabs]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Start:
      - index.md
      - tutorial.md
      - glossary.md
  - Guides:
      - guides/inputs.md
      - guides/text.md
      - guides/long-documents.md
      - guides/boilerplate.md
      - guides/fitting.md
      - guides/embeddings.md
      - guides/judging.md
      - guides/troubleshooting.md
      - guides/tree.md
      - guides/editing.md
      - guides/prevalence.md
      - guides/effects.md
      - guides/report.md
      - guides/compare.md
      - guides/export.md
      - guides/scale.md
      - guides/paper.md
      - guides/matrices.md
  - How it works:
      - how-it-works/facets.md
      - how-it-works/method.md
      - how-it-works/shares.md
      - how-it-works/embeddings.md
      - how-it-works/geometry.md
      - how-it-works/baselines.md
      - how-it-works/measures.md
      - how-it-works/comparison.md
      - how-it-works/scaling.md
      - architecture.md
  - Reference:
      - reference.md
      - reference/formats.md
      - reference/words.md
      - reference/model-file.md
      - reference/environment.md
      - Python API:
          - api/model.md
          - api/corpus.md
          - api/workflow.md
          - api/output.md
          - api/evaluation.md
          - api/geometry.md
  - Measurements:
      - measurements/topics.md
      - measurements/embeddings.md
      - measurements/messy.md
      - measurements/shares.md
      - measurements/verdicts.md
      - measurements/n-topics.md
      - measurements/effects.md
      - measurements/paper.md
      - measurements/scale.md
      - measurements/counting.md
      - measurements/workflow.md
      - measurements/editing.md

site_name: bnb
site_description: Exact scheduling for Python
docs_dir: build/manual  # `make docs` copies the pages there, laid out as in the repository
site_dir: build/site
use_directory_urls: false  # so that the site also works straight from the disk

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_options: {warn_missing_types: false}
            filters: public
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_source: false
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false

validation:
  anchors: warn
  omitted_files: warn

nav:
  - Home: README.md
  - Getting started:
      - docs/installing.md
      - Tutorial: docs/tutorial.md
      - docs/choosing.md
      - docs/examples.md
      - docs/glossary.md
  - Your shop:
      - docs/constraints.md
      - docs/due-dates.md
      - docs/tables.md
      - docs/files.md
      - docs/command-line.md
  - Programming:
      - docs/api.md
      - docs/embedding.md
      - docs/own-problems.md
      - docs/long-runs.md
      - docs/reference.md
  - Methods:
      - docs/flowshop.md
      - docs/flowshop-bounds.md
      - docs/unit-delay.md
      - docs/heads-tails.md
      - docs/parallel-setups.md
      - docs/hard-instances.md
      - docs/benchmarks.md
  - The project:
      - CHANGELOG.md
      - CONTRIBUTING.md
      - docs/architecture.md

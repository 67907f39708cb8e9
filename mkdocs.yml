site_name: fuzzycream
site_description: Human reliability analysis by CREAM, on a fast fuzzy inference engine
use_directory_urls: false  # so that the built site also opens from a folder
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  seams.toml
  __pycache__/
theme:
  name: material
  font: false  # the site loads nothing from the network
  features: [content.code.copy, navigation.footer, navigation.sections]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: { permalink: true, toc_depth: 3 }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - Tutorials:
      - first-task.md
      - first-system.md
  - Human reliability:
      - workbench.md
      - methods.md
      - ma2016.md
      - beliefs.md
      - analysis.md
      - bounds.md
      - report.md
      - validation.md
  - Fuzzy systems:
      - fuzzy-systems.md
      - shapes.md
      - matlab.md
      - scikit-fuzzy.md
  - Data and files:
      - tables.md
      - inputs.md
      - study-file.md
      - model-file.md
      - system-file.md
  - Reference:
      - python.md
      - api.md
      - glossary.md
      - performance.md
      - architecture.md

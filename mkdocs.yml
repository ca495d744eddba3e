site_name: diaby
site_description: Tours and layouts, solved with proof through the linear program of Diaby, Karwan and Sun
copyright: MIT licence. This project is independent of the paper's authors.

# Links then name files, so the built site also opens from a disk.
use_directory_urls: false

theme:
  name: material
  font: false  # the reader's own fonts: the site fetches nothing from elsewhere
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight

hooks:
  - docs/hooks.py

exclude_docs: |
  *.py
  __pycache__/

extra_css:
  - manual.css

nav:
  - Home: index.md
  - Start:
      - Install: install.md
      - Tutorial: tutorial.md
      - Recipes: recipes.md
  - Solve your problem:
      - The five problems: problems.md
      - Tables: tables.md
      - Rules: rules.md
      - The page: page.md
      - Python: python.md
      - Reports and notebooks: reports.md
      - Large instances: large.md
      - Long proofs: long-proofs.md
      - Clusters: cluster.md
  - Test the paper:
      - The linear program: lp.md
      - Is the LP exact?: exactness.md
      - Working with the model: model.md
      - Experiments: experiments.md
      - Backends: backends.md
      - The method: method.md
      - Certificates: certificates.md
      - Benchmarks: benchmarks.md
  - Extend diaby:
      - Plugins: plugins.md
      - Architecture: architecture.md
  - Reference:
      - Commands: commands.md
      - File formats: formats.md
      - Python API: api.md
      - Plugin API: plugin-api.md
      - Glossary: glossary.md
      - How to cite: citing.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc:
      permalink: true
      toc_depth: 3
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.links]  # the source under its import names
          options:
            docstring_options: {returns_multiple_items: false, returns_named_value: false}
            docstring_section_style: list
            extensions: ["docs/hooks.py:ExamplesAsCode"]
            filters: ["!^_"]
            heading_level: 3
            line_length: 78
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true

watch: [app, core, problems]

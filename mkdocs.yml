site_name: stepbench
site_description: A benchmark for step-counting algorithms
strict: true
use_directory_urls: false
exclude_docs: "*.py"
hooks: [docs/api_hook.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, toc.follow, toc.integrate]

extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            members_order: source
            merge_init_into_class: true
            show_overloads: false
            extensions: [docs/api_parameters.py]

nav:
  - Start: index.md
  - Results: results.md
  - Guides:
      - Use it from Python: examples.md
      - Count steps in files: counting.md
      - Add an algorithm: add-an-algorithm.md
      - See why a counter fails: diagnose.md
      - Add a dataset: add-a-dataset.md
      - Run on a microcontroller: firmware.md
      - Draw the papers' figures: figures.md
  - Method:
      - Scoring: scoring.md
      - A recording's way through a run: a-run.md
      - Datasets: datasets.md
      - Simulator: simulator.md
      - Dogs: dogs.md
  - Algorithms:
      - step-cnn: step-cnn.md
      - step-tiny: step-tiny.md
      - harmonic: algorithms/harmonic.md
      - The ESPRIT paper: algorithms/esprit-paper.md
      - The smart ring: algorithms/ring.md
      - The dog collar: algorithms/dog-collar.md
      - Other counters: algorithms/published.md
  - Reference:
      - Commands: commands.md
      - File formats: files.md
      - Python API: api.md
      - Performance: performance.md
      - Glossary: glossary.md
      - Development: development.md

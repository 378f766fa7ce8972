site_name: nodoff
site_description: Warns a driver who is falling asleep, from their EEG
docs_dir: build/pages
site_dir: build/site
use_directory_urls: false
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}

theme:
  variant: classic
  font: false
  features: [navigation.sections, content.code.copy]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: black}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: black}

markdown_extensions: [pymdownx.highlight, pymdownx.superfences, {toc: {permalink: true, toc_depth: 2}}]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            preload_modules: [edge]
            filters: ["!^_"]
            members_order: source
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true

nav:
  - index.md
  - Drivers: [first-drive.md, station.md, eyes.md, trial.md, live-page.md, monitoring.md, headsets.md, glossary.md]
  - Researchers:
      - tutorial.md
      - python.md
      - data-formats.md
      - training.md
      - evaluation.md
      - studies.md
      - staging.md
      - detectors.md
      - papers.md
  - Makers: [wearable.md, raspberry-pi.md, firmware.md, model-file.md]
  - Contributors: [architecture.md, benchmarks.md, changelog.md]
  - Reference: [commands.md, library.md]

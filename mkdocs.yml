site_name: satmax
site_description: MaxSAT, not-all-equal SAT and Max-Cut, with a proved bound at any time limit
strict: true

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

validation:
  omitted_files: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

nav:
  - Install: index.md
  - Tutorial: tutorial.md
  - How to:
      - Timetable: how-to/timetable.md
      - Scheduling: how-to/scheduling.md
      - Routing: how-to/routing.md
      - Package upgrade: how-to/package-upgrade.md
      - Max-Cut and QUBO: how-to/max-cut.md
      - Coming from RC2: how-to/rc2.md
      - CPMpy: how-to/cpmpy.md
      - Most probable explanation: how-to/most-probable-explanation.md
      - Code distance: how-to/code-distance.md
      - Verify a result: how-to/verify.md
  - Guides:
      - time-limits.md
      - modelling.md
      - re-solving.md
      - cluster.md
  - Reference:
      - commands.md
      - formats.md
      - programs.md
      - api.md
      - limits.md
      - certificates.md
      - performance.md
      - glossary.md
  - Methods:
      - approximation.md
      - vectors.md
      - exact.md
      - preprocessing.md
      - engines/oracle.md
      - engines/branch-and-bound.md
      - engines/search.md
      - engines/linear.md
      - engines/rows.md
      - engines/integers.md
      - engines/networks.md
      - engines/parities.md
      - engines/decoding.md
      - engines/symmetry.md
      - experiments.md
  - Project:
      - architecture.md
      - contributing.md

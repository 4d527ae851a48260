# What make test-dataframes reads our files with.
channels:
  - conda-forge
dependencies:
  - python=3.13
  - pandas=3.0.6
  - polars=1.44.2
  - pyarrow=25.0.0
  - scipy=1.18.1

name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tox:
    name: tox ${{ matrix.arguments }}
    runs-on: ubuntu-latest # it comes with Chrome, which the page's tests use
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        arguments: ["", "-m matrix", "-e coverage"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # The last one listed runs tox itself.
          python-version: |
            3.14
            3.13
            3.12
            3.11
      - run: pip install tox
      - run: tox run ${{ matrix.arguments }}
      - if: matrix.arguments == '-e coverage'
        uses: actions/upload-artifact@v4
        with:
          name: coverage
          path: .tox/coverage/report
          include-hidden-files: true

# What .ci/run, on one Linux machine, cannot try: other systems, Pythons and versions.
name: Platforms

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  commands:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install --constraint envs/requirements.txt ".[maps,dev]"
      - name: Use each command outside the checkout
        working-directory: ${{ runner.temp }}
        run: |
          cp "$GITHUB_WORKSPACE"/data/example/*.csv .
          strauss-scr check captures.csv traps.csv
          strauss-scr fit captures.csv traps.csv --out "Łódź 1" --ess 100 --buffer 60
          strauss-scr fit captures.csv traps.csv --out other --ess 100 --buffer 60 \
              --model independence --detection exponential --no-report
          strauss-scr report "Łódź 1"
          strauss-scr compare "Łódź 1" other
          strauss-scr simulate traps.csv --out simulated --n 60 --rho 15 --lambda 0.3 --occasions 5
      - name: Test all but the workflow
        run: python -m pytest -n auto --dist loadfile -m "not slow" --ignore tests/workflow

  workflow:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: ./run test tests/workflow

  lowest-versions:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: .ci/lowest

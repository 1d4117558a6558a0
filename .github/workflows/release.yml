# NOT YET RUN. This workflow has been linted, but never started, and no wheel has been built for macOS or Windows.
# It keeps the wheels and the sdist as the run's artefacts, and publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # The viewer is the same everywhere, so it is built once.
  viewer:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - run: cargo xtask python-viewer
      - uses: actions/upload-artifact@v6
        with:
          name: viewer
          path: python/panda_zk/viewer
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v6
        with:
          name: sdist
          path: dist

  wheel:
    needs: viewer
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15-intel, macos-latest, windows-latest]
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      # The licences and the demo's files are symbolic links.
      - run: git config --global core.symlinks true
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - uses: actions/download-artifact@v7
        with:
          name: viewer
          path: python/panda_zk/viewer
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: auto
      - name: Test the installed wheel
        run: |
          python -m pip install "$(ls dist/*.whl)[sklearn]" pandas pytest
          panda demo
          python -m pytest
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-${{ matrix.runner }}
          path: dist

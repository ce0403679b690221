# Builds from source and tests on the systems that .ci/run can only emulate or inspect.
name: Systems

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  readme:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - run: rustup update stable --no-self-update && rustup default stable
      # Where CI is set, a test that lacks its tool fails.
      - run: sudo apt-get update && sudo apt-get install --yes valgrind
      - run: scripts/demo
      - run: cargo test

  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-latest
            fortran: gfortran
          # This image has no plain gfortran.
          - os: macos-latest
            fortran: gfortran-15
          # CMake and Rust choose MSVC. MATLAB has refused that of the newer image, and looking for
          # a Fortran compiler can hang.
          - os: windows-2022
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup update stable --no-self-update

      - name: Build, test and install with CMake
        env:
          FC: ${{ matrix.fortran }}
          FORTRAN: ${{ matrix.fortran && 'ON' || 'OFF' }}
        run: |
          cmake -S . -B build -DGSCAN_CARGO_DIR=target -DGSCAN_FORTRAN="$FORTRAN"
          cmake --build build --config Release
          ctest --test-dir build --build-config Release --output-on-failure
          cmake --install build --config Release --prefix "$GITHUB_WORKSPACE/build/installed"

      - name: Build, install and run the wheel
        run: |
          python -m pip wheel --no-deps --wheel-dir build/wheel .
          python -m pip install build/wheel/*.whl xarray
          python -I bindings/python/example.py samples/simulated_storm.scan
          python -c "import gamicscan; print(gamicscan.read_means('samples/folded_storm.scan', 60, unfold=1))"
          gscan check samples/simulated_storm.scan

      # MathWorks licenses these actions free of charge for public repositories.
      - uses: matlab-actions/setup-matlab@v3
      - name: Test in MATLAB
        uses: matlab-actions/run-command@v3
        with:
          command: >-
            addpath('tests/matlab');
            run_matlab_tests(fullfile(pwd, 'build', 'installed'), fullfile(pwd, 'build', 'tests', 'fixtures'))

# Builds from source and tests on the systems that .ci/run can only emulate or inspect.
name: Systems

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest] # On Windows, CMake and Rust choose MSVC.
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
          # On Windows, looking for a Fortran compiler can hang.
          FORTRAN: ${{ runner.os == 'Windows' && 'OFF' || 'AUTO' }}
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

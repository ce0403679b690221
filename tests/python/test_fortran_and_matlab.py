"""The Fortran module against the header, and the MATLAB files in Octave. ctest runs the Fortran."""

import re

import pytest
from recording import Recording, ramp
from support import (
    CONSTANTS,
    FIXTURES,
    FUNCTIONS,
    PREFIX,
    ROOT,
    STRUCTS,
    c_prototypes,
    need,
    run,
    scan,
)

MODULE = ROOT / "bindings/fortran/gamicscan_c.f90"


def test_the_fortran_interfaces_match_the_header(tmp_path):
    need("gfortran")
    code = run("gfortran", "-fc-prototypes", "-fsyntax-only", MODULE, cwd=tmp_path)

    def as_gfortran_prints(c_type, is_result):
        if "gscan_reader" in c_type or (is_result and "*" in c_type):
            return "void **" if "**" in c_type else "void *"
        for ours, theirs in ("int32_t", "int"), ("int64_t", "long"), ("uint8_t", "signed char"):
            c_type = c_type.replace(ours, theirs)
        return c_type

    expected = {
        name: [as_gfortran_prints(each, at == 0) for at, each in enumerate(types)]
        for name, types in FUNCTIONS.items()
    }
    # gfortran prints a c_ptr alike with and without `value`, so the source has to tell.
    declared = c_prototypes(code)
    for name, body in re.findall(
        r"(?:function|subroutine) (gscan_\w+)(.*?)end ", MODULE.read_text(), flags=re.S
    ):
        if "type(c_ptr), intent(out) :: reader" in body:
            declared[name][-1] = "void **"
        else:
            assert ("type(c_ptr), value :: reader" in body) == any(
                "gscan_reader" in each for each in FUNCTIONS[name]
            )
    assert declared == expected
    structs = re.findall(r"typedef struct (\w+) \{(.*?)\}", code, flags=re.S)
    assert {name: re.findall(r"long ([\w\[\]]+);", body) for name, body in structs} == STRUCTS


def test_the_fortran_constants_match_the_header(tmp_path):
    need("gfortran")
    prints = "\n".join(f"print *, {name}" for name in CONSTANTS)
    (tmp_path / "constants.f90").write_text(f"use gamicscan_c\nimplicit none\n{prints}\nend\n")
    run("gfortran", MODULE, "constants.f90", cwd=tmp_path)
    assert [int(word) for word in run(tmp_path / "a.out").split()] == list(CONSTANTS.values())


@pytest.fixture(scope="module")
def octave(tmp_path_factory):
    need("octave-cli", "mkoctfile")
    tests, built = ROOT / "tests/matlab", tmp_path_factory.mktemp("bridge")
    strict = "-Wall", "-Wextra", "-Werror"
    run("mkoctfile", "--mex", *strict, tests / "octave/bridge.c", "-lffi", "-ldl", cwd=built)
    folders = built, tests, tests / "octave", PREFIX / "share/gamicscan/matlab"
    paths = [f"--path={folder}" for folder in folders]
    return lambda code: run("octave-cli", "--norc", *paths, "--eval", code)


def test_the_matlab_files_in_octave(octave):
    printed = octave(
        f"run_matlab_tests('{PREFIX}', '{FIXTURES}'); gscan_example('{scan('pattern')}')"
    )
    assert "all checks ran" in printed
    assert "segment 1: 61.5 dBZ at 2018-04-03 21:25:14 UTC, 475 m" in printed


def test_matlab_says_that_it_cannot_load_from_a_folder_that_is_not_ascii(octave):
    attempt = "gscan_load('/\u00fc/libgamicscan.so', 'gamicscan.h')"
    assert "path is ASCII" in octave(f"try, {attempt}; catch failure, disp(failure.message); end")


def test_matlab_holds_a_large_result_once(octave, tmp_path):
    path = Recording().add(ramp(20_000, 400), per_block=60).save(tmp_path / "large.scan")
    assert "all checks ran" in octave(f"test_memory('{path}')")

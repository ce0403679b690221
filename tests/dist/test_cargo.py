"""What cargo alone builds from a fresh copy of the sources, however it arranges its folders."""

import os
import re
import shutil

import pytest
from packages import LINUX
from support import ROOT, SAMPLE, run

# The default from Cargo 1.100 on.
NEW_LAYOUT = {"RUSTC_BOOTSTRAP": "1", "CARGO_UNSTABLE_BUILD_DIR_NEW_LAYOUT": "true"}
QUICK_BUILD = {
    "CARGO_PROFILE_RELEASE_OPT_LEVEL": "0",
    "CARGO_PROFILE_RELEASE_LTO": "off",
    "CARGO_PROFILE_RELEASE_CODEGEN_UNITS": "16",
}
BUILD_LIBRARY = ["cargo", "build", "--release", "--locked", "-p", "gamicscan"]
SAMPLE_SUMMARY = "Z in dBZ, 900 rays of 200 gates"

DEPENDENT_MANIFEST = """
[package]
name = "mine"
edition = "2024"

[lib]
crate-type = ["cdylib"]
path = "mine.rs"

[dependencies]
gamicscan = {{ path = "{sources}" }}
"""
DEPENDENT_LIBRARY = """
#[unsafe(no_mangle)]
pub extern "C" fn knows_unfold() -> bool {
    "unfold=1".parse::<gamicscan::Options>().is_ok()
}
"""
DEPENDENT_PROGRAM = """
_Bool knows_unfold(void);
int main(void) { return !knows_unfold(); }
"""


def environment(**variables):
    inherited = {name: value for name, value in os.environ.items() if name != "CARGO_TARGET_DIR"}
    return inherited | QUICK_BUILD | {name: str(value) for name, value in variables.items()}


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    copy = tmp_path_factory.mktemp("sources")
    for name in run("git", "ls-files", cwd=ROOT).splitlines():
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    yield copy
    shutil.rmtree(copy)


def sonames(library):
    return re.findall(r"\(SONAME\).*\[(.*)\]", run("readelf", "--dynamic", library))


def link(source, library, folder, program):
    flags = ["-I", ROOT / "include", "-L", folder, f"-l{library}", f"-Wl,-rpath,{folder}"]
    run("cc", source, *flags, "-o", program)
    return program


def check_a_program_runs_against(folder, tmp_path):
    assert sonames(folder / "libgamicscan.so") == ["libgamicscan.so.1"]
    program = link(ROOT / "c-examples/time_height.c", "gamicscan", folder, tmp_path / "program")
    assert SAMPLE_SUMMARY in run(program, SAMPLE)


def test_a_program_and_the_demo_run_under_the_new_layout(sources, tmp_path):
    built = sources / "target/release"
    run(*BUILD_LIBRARY, cwd=sources, env=environment(**NEW_LAYOUT))
    assert not (built / "deps").exists(), "cargo kept to the old layout"
    check_a_program_runs_against(built, tmp_path)

    (built / "libgamicscan.so.1").unlink()
    assert SAMPLE_SUMMARY in run(sources / "scripts/demo", env=environment(**NEW_LAYOUT))


def test_the_c_tests_pass_under_the_new_layout(sources):
    # They read too much to do without optimisation.
    variables = environment(**NEW_LAYOUT, CARGO_PROFILE_DEV_OPT_LEVEL=1, CARGO_PROFILE_DEV_DEBUG=0)
    printed = run("cargo", "test", "--locked", "--test", "c_abi", cwd=sources, env=variables)
    assert "the_harness_passes_and_the_library_prints_nothing ... ok" in printed


def test_a_program_runs_with_a_named_target_and_folders_of_the_users_choice(sources, tmp_path):
    results, intermediates = sources / "results", sources / "intermediates"
    variables = environment(CARGO_TARGET_DIR=results, CARGO_BUILD_BUILD_DIR=intermediates)
    run(*BUILD_LIBRARY, "--target", LINUX, cwd=sources, env=variables)
    check_a_program_runs_against(results / LINUX / "release", tmp_path)


def test_the_library_of_a_dependent_crate_does_not_get_our_name(sources, tmp_path):
    (tmp_path / "Cargo.toml").write_text(DEPENDENT_MANIFEST.format(sources=sources))
    (tmp_path / "mine.rs").write_text(DEPENDENT_LIBRARY)
    (tmp_path / "program.c").write_text(DEPENDENT_PROGRAM)
    shutil.copy(sources / "Cargo.lock", tmp_path)
    # In the folder where the dependencies may be compiled already.
    variables = environment(**NEW_LAYOUT, CARGO_TARGET_DIR=sources / "target")
    run("cargo", "build", "--release", cwd=tmp_path, env=variables)

    library = shutil.copy(sources / "target/release/libmine.so", tmp_path)
    assert sonames(library) == []
    run(link(tmp_path / "program.c", "mine", tmp_path, tmp_path / "program"))

"""CMake for other systems: the archives' package, and the project's own build."""

import shlex
import shutil

import pytest
from packages import COMPILERS, LINUX, MACS, WINDOWS
from support import ROOT, run

MINGW = [
    "-DCMAKE_SYSTEM_NAME=Windows",
    "-DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc",
    "-DCMAKE_Fortran_COMPILER=x86_64-w64-mingw32-gfortran",
    "-DCMAKE_CROSSCOMPILING_EMULATOR=wine",
]


def write_script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def built_for(target):
    return ROOT / "target/cross/packages" / target / "built"


def build_outside_project(package, *options):
    source = ROOT / "tests/cmake"
    run(
        "cmake",
        "-S",
        source,
        "-B",
        "build",
        f"-DSOURCES={ROOT}",
        f"-DCMAKE_PREFIX_PATH={package.prefix}",
        *options,
    )
    run("cmake", "--build", "build")


@pytest.mark.targets(LINUX, WINDOWS)
def test_an_outside_project_builds_the_fortran_modules_itself(package, files):
    build_outside_project(package, *(MINGW if package.target == WINDOWS else []))
    for name, expected in ("shared", "864 valid"), ("static", "864 valid"), ("fortran", "61.5 dBZ"):
        assert expected in package.run(files / f"build/{name}{package.suffix}", "pattern.scan")


def for_macos(package, folder):
    compiler = write_script(folder / "cc", f'exec {shlex.join(COMPILERS[package.target])} "$@"')
    # CMake sets this only once it has asked a Mac for its version.
    (folder / "rules.cmake").write_text('set(CMAKE_SHARED_LIBRARY_RUNTIME_C_FLAG "-Wl,-rpath,")')
    return [
        "-DCMAKE_SYSTEM_NAME=Darwin",
        f"-DCMAKE_USER_MAKE_RULES_OVERRIDE={folder}/rules.cmake",
        f"-DCMAKE_C_COMPILER={compiler}",
    ]


def rpaths_in(program):
    return run("llvm-objdump-19", "--macho", "--rpaths", program).splitlines()[1:]


@pytest.mark.targets(*MACS)
def test_the_package_gives_a_mac_program_its_rpath(package, files):
    build_outside_project(package, *for_macos(package, files), "-DWITH_FORTRAN=OFF")
    assert str(package.prefix / "lib") in rpaths_in("build/shared")


@pytest.mark.targets(*MACS)
def test_the_build_gives_a_mac_program_its_rpath(package, files):
    prebuilt = (
        f"-DGSCAN_RUST_TARGET={package.target}",
        f"-DGSCAN_PREBUILT_DIR={built_for(package.target)}",
    )
    switches = "-DGSCAN_FORTRAN=OFF", "-DGSCAN_RSL=OFF"
    run("cmake", "-S", ROOT, "-B", "build", *for_macos(package, files), *prebuilt, *switches)
    run("cmake", "--build", "build")
    assert str(files / "build") in rpaths_in("build/tests/harness")


def rust_for_msvc(folder, has_mingw_target):
    """Stands in for the usual Rust on Windows. Its cargo hands out what scripts/dist has built."""
    libraries = folder if has_mingw_target else folder / "absent"
    rustc = f'[ "$1" = -vV ] && echo host: x86_64-pc-windows-msvc || echo {libraries}'
    cargo = f"""case "$*" in
        *"--target {WINDOWS}"*) out={folder}/cargo/{WINDOWS}/release ;;
        *) out={folder}/cargo/release; msvc=1 ;;
        esac
        mkdir -p $out && cp {built_for(WINDOWS)}/*.* $out && cd $out
        if [ $msvc ]; then mv libgamicscan.a gamicscan.lib; rm *.dll.a; else rm *.lib; fi"""
    return [
        f"-DRUSTC={write_script(folder / 'rustc.sh', rustc)}",
        f"-DCARGO={write_script(folder / 'cargo.sh', cargo)}",
        f"-DGSCAN_CARGO_DIR={folder}/cargo",
    ]


@pytest.mark.targets(WINDOWS)
@pytest.mark.parametrize("has_mingw_target", [True, False])
def test_mingw_and_gfortran_build_beside_a_rust_for_msvc(target, files, tmp_path, has_mingw_target):
    build = tmp_path / "build"
    rust = rust_for_msvc(tmp_path, has_mingw_target)
    printed = run(
        "cmake", "-S", ROOT, "-B", build, *MINGW, *rust, "-DGSCAN_FORTRAN=ON", "-DGSCAN_RSL=OFF"
    )
    assert (f"rustup target add {target}" in printed) != has_mingw_target
    run("cmake", "--build", build)

    # Nothing but the build tells these programs where our DLL is.
    shutil.copytree(files, build / "tests/fixtures")
    printed = run(
        "ctest", "--output-on-failure", "-R", "harness|fortran", "-FA", "scan_files", cwd=build
    )
    assert printed.count("Passed") >= 2 and "Skipped" not in printed

    run("cmake", "--install", build, "--prefix", tmp_path / "prefix")
    libraries = (
        ["libgamicscan.a", "libgamicscan.dll.a"]
        if has_mingw_target
        else ["gamicscan.lib", "gamicscan.dll.lib"]
    )
    for name in "bin/gscan.exe", "bin/gamicscan.dll", "include/gamicscan.mod":
        assert (tmp_path / "prefix" / name).is_file()
    for name in libraries:
        assert (tmp_path / "prefix/lib" / name).is_file()

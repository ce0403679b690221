"""Each way of installing from source, used from outside the checkout."""

import os
import runpy
import shutil
import site
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, Truth, code_blocks, need, run, scan

# Shared, so that cargo compiles the dependencies once.
CARGO_ENVIRONMENT = os.environ | {"CARGO_TARGET_DIR": str(ROOT / "target")}
VALID_Z = np.count_nonzero(~np.isnan(Truth("pattern").moments["Z"]))


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """What CMake installs when it runs cargo itself. That also fills target/release."""
    need("cmake", "pkg-config", "gfortran")
    build, prefix = tmp_path_factory.mktemp("build"), tmp_path_factory.mktemp("prefix")
    run("cmake", "-S", ROOT, "-B", build, f"-DGSCAN_CARGO_DIR={ROOT}/target")
    run("cmake", "--build", build)
    printed = run("ctest", "--output-on-failure", cwd=build)
    assert not (os.environ.get("CI") and "Skipped" in printed), printed
    run("cmake", "--install", build, "--prefix", prefix)
    return prefix


@pytest.fixture
def moved(installed, tmp_path):
    prefix = shutil.copytree(installed, tmp_path / "moved", symlinks=True)
    for file in [*prefix.glob("lib/cmake/*/*"), *prefix.glob("lib/pkgconfig/*")]:
        # RSL stays where it is, which may be inside the checkout.
        text = file.read_text().replace(str(ROOT / "target/rsl"), "")
        assert str(ROOT) not in text, file
    return prefix


def check_programs(folder, names, **options):
    for name in names:
        expected = (
            "segment 1: 61.5 dBZ at 475 m in ray 11"
            if name == "fortran"
            else f"segment 0: {VALID_Z} valid"
        )
        assert expected in run(folder / name, scan("pattern"), **options)


def test_an_outside_cmake_project(moved, tmp_path):
    build = tmp_path / "build"
    run(
        "cmake",
        "-S",
        ROOT / "tests/cmake",
        "-B",
        build,
        f"-DSOURCES={ROOT}",
        f"-DCMAKE_PREFIX_PATH={moved}",
    )
    run("cmake", "--build", build)
    check_programs(build, ["shared", "static", "fortran"])
    assert str(moved) in run("ldd", build / "shared")
    assert "gamicscan" not in run("ldd", build / "static")


def test_pkg_config(moved, tmp_path):
    environment = os.environ | {
        "PKG_CONFIG_PATH": f"{moved}/lib/pkgconfig",
        "LD_LIBRARY_PATH": f"{moved}/lib",
    }

    def build(name, compiler, source, *query):
        flags = run("pkg-config", "--cflags", "--libs", *query, env=environment).split()
        run(compiler, ROOT / source, *flags, "-o", tmp_path / name)

    build("shared", "cc", "c-examples/stream.c", "gamicscan")
    build("fortran", "gfortran", "bindings/fortran/example.f90", "gamicscan-fortran")
    check_programs(tmp_path, ["shared", "fortran"], env=environment)
    for shared in moved.glob("lib/*.so*"):
        shared.unlink()
    build("static", "cc", "c-examples/stream.c", "--static", "gamicscan")
    check_programs(tmp_path, ["static"])


def test_the_manuals_makefile_links_statically(moved, tmp_path):
    (makefile,) = code_blocks("building.md", "make")
    (tmp_path / "Makefile").write_text(makefile)
    shutil.copy(ROOT / "c-examples/stream.c", tmp_path / "list.c")
    run("make", f"GAMICSCAN={moved}", cwd=tmp_path)
    check_programs(tmp_path, ["list"])
    assert "gamicscan" not in run("ldd", tmp_path / "list")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_carries_the_shared_library_and_the_command(source, tmp_path):
    if source == "wheel":
        # Through a source distribution, which shows that to be complete as well.
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT, env=CARGO_ENVIRONMENT)
        (package,) = tmp_path.glob("gamicscan-*-py3-none-linux*.whl")
    else:
        package = f"git+{ROOT.as_uri()}"
    target = tmp_path / "site"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--target",
        target,
        package,
        env=CARGO_ENVIRONMENT,
    )
    code = f"""if True:
        import sys
        sys.path[:0] = {[str(target), *site.getsitepackages()]!r}
        import gamicscan
        values = gamicscan.open(sys.argv[1]).segments[0].read("Z")
        print(gamicscan._ffi.lib._name, (values == values).sum(), "xarray" in sys.modules)"""
    printed = run(sys.executable, "-I", "-c", code, scan("pattern"), cwd=tmp_path)
    assert printed.split() == [f"{target}/gamicscan/libgamicscan.so", str(VALID_Z), "False"]
    assert "intact" in run(target / "bin/gscan", "check", scan("pattern"))


@pytest.mark.parametrize(
    "triple, oldest_macos, tag",
    [
        ("aarch64-apple-darwin", None, "macosx_11_0_arm64"),
        ("aarch64-apple-darwin", "13.4", "macosx_13_0_arm64"),
        ("x86_64-apple-darwin", "10.13", "macosx_10_13_x86_64"),
        ("x86_64-pc-windows-msvc", None, "win_amd64"),
        ("aarch64-unknown-linux-gnu", None, "linux_aarch64"),
    ],
)
def test_a_wheel_is_tagged_with_what_rust_built(triple, oldest_macos, tag, monkeypatch):
    monkeypatch.setattr("sysconfig.get_platform", lambda: "macosx-10.9-universal2")
    if oldest_macos:
        monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", oldest_macos)
    hook = runpy.run_path(ROOT / "bindings/python/hatch_build.py")
    assert hook["platform_tag"](triple) == tag


@pytest.mark.parametrize("crate", ["gamicscan", "gscan"])
def test_the_crates_package_their_licences(crate):
    listed = run("cargo", "package", "--list", "--allow-dirty", "-p", crate, cwd=ROOT)
    assert {"LICENSE-APACHE", "LICENSE-MIT"} <= set(listed.splitlines())


@pytest.mark.parametrize(
    "header, reason",
    [
        ('#define RSL_VERSION_STR "v1.44"', "is of RSL 1.44, and 1.45 or later is needed"),
        ("#define USE_TWO_BYTE_PRECISION", "lacks SN_INDEX"),
        ('#define RSL_VERSION_STR "v1.50"\n#define SN_INDEX 46', "lacks USE_TWO_BYTE_PRECISION"),
        (
            "#define SN_INDEX 46\n#define USE_TWO_BYTE_PRECISION\nvoid RSL_radar_to_uf(void);",
            "does not link",
        ),
    ],
)
def test_an_unsuitable_rsl_is_skipped_with_the_reason(header, reason, installed, tmp_path):
    (tmp_path / "rsl.h").write_text(f"{header}\n")
    (tmp_path / "librsl.a").touch()
    configure = ["cmake", "-S", ROOT, "-B", tmp_path / "build", f"-DRSL_ROOT={tmp_path}"]
    configure += [f"-DGSCAN_PREBUILT_DIR={ROOT}/target/release", "-DGSCAN_FORTRAN=OFF"]

    printed = run(*configure)
    assert "Skipped the RSL adapter" in printed and reason in printed
    run("cmake", "--build", tmp_path / "build")

    insisted = subprocess.run([*configure, "-DGSCAN_RSL=ON"], capture_output=True, text=True)
    assert insisted.returncode != 0 and reason in " ".join(insisted.stderr.split())
    assert "RSL" not in run(*configure, "-DGSCAN_RSL=OFF")


def test_the_rsl_named_last_is_the_one_used(installed, tmp_path):
    for version in "1.41", "1.42", "1.43":
        (tmp_path / version).mkdir()
        (tmp_path / version / "rsl.h").write_text(f'#define RSL_VERSION_STR "v{version}"\n')
        (tmp_path / version / "librsl.a").touch()

    def configure(*options, **variables):
        command = ["cmake", "-S", ROOT, "-B", tmp_path / "build", "-DGSCAN_FORTRAN=OFF"]
        command += [f"-DGSCAN_PREBUILT_DIR={ROOT}/target/release", *options]
        rootless = {key: value for key, value in os.environ.items() if key != "RSL_ROOT"}
        return run(*command, env=rootless | variables)

    assert "is of RSL 1.41" in configure(RSL_ROOT=f"{tmp_path}/1.41")
    assert "is of RSL 1.41" in configure()
    assert "is of RSL 1.42" in configure(f"-DRSL_ROOT={tmp_path}/1.42")
    assert "is of RSL 1.43" in configure(
        f"-DRSL_ROOT={tmp_path}/1.41", f"-DRSL_INCLUDE_DIR={tmp_path}/1.43"
    )


@pytest.mark.parametrize("source", [["--path", ROOT / "cli"], ["--git", ROOT.as_uri(), "gscan"]])
def test_cargo_installs_a_command_that_needs_no_library(source, tmp_path):
    run("cargo", "install", "--locked", "--root", tmp_path, *source, env=CARGO_ENVIRONMENT)
    assert "intact" in run(tmp_path / "bin/gscan", "check", scan("pattern"))
    needed = {
        line.split()[0].split(".")[0] for line in run("ldd", tmp_path / "bin/gscan").splitlines()
    }
    assert {name for name in needed if name.startswith("lib")} <= {"libc", "libm", "libgcc_s"}


def test_the_readmes_first_command():
    assert "Z in dBZ, 900 rays of 200 gates" in run(ROOT / "scripts/demo")
    assert "V in m/s, 48 rays of 21 gates" in run(
        ROOT / "scripts/demo", "pattern.scan", "V", cwd=scan("pattern").parent
    )

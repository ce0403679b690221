"""What the archives hold, and building against them."""

import re

import pytest
from packages import ARM, COMPILERS, LINUX, MACS, RUNNABLE, WINDOWS, ZIG
from support import FIXTURES, FUNCTIONS, ROOT, run

# 48 rays of 21 gates, less every seventh gate.
STREAM_PRINTS = "segment 0: 864 valid"


def test_the_sources_and_the_sample_are_the_projects(package):
    assert (package.prefix / "include/gamicscan.h").read_text() == (
        ROOT / "include/gamicscan.h"
    ).read_text()
    for folder in "bindings/fortran", "bindings/rsl", "bindings/matlab", "samples":
        source = ROOT / folder
        for file in source.rglob("*.*"):
            if file.name != "CMakeLists.txt":
                shipped = package.data / file.relative_to(source.parent)
                assert shipped.read_bytes() == file.read_bytes()


def test_nothing_names_the_folder_that_it_was_built_in(package):
    for file in package.prefix.rglob("*"):
        assert file.is_dir() or bytes(ROOT / "target") not in file.read_bytes(), file
    for file in [*package.prefix.glob("lib/cmake/*/*"), *package.prefix.glob("lib/pkgconfig/*")]:
        assert str(ROOT) not in file.read_text(), file


def test_the_manual_links_only_to_what_is_shipped(package):
    pages = list((package.prefix / "share/doc/gamicscan/docs").glob("*.md"))
    assert len(pages) == len(list(ROOT.glob("docs/*.md")))
    for page in [*pages, pages[0].parent.parent / "README.md"]:
        for link in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text()):
            assert (page.parent / link).exists(), (page, link)


def test_every_crate_in_the_binaries_has_its_licence(package):
    documents = package.prefix / "share/doc/gamicscan"
    licensed = {folder.name for folder in (documents / "third-party").iterdir()}
    assert {"LICENSE-APACHE", "LICENSE-MIT"} <= {file.name for file in documents.iterdir()}
    assert "rust" in licensed

    # Their panic messages give them away.
    binaries = package.command.read_bytes() + package.library.read_bytes()
    seen = {name.decode() for name in re.findall(rb"cargo/registry/src/[^/]+/([\w.+-]+)", binaries)}
    assert len(seen) > 10 and seen <= licensed

    texts = "".join(
        file.read_text() for file in documents.glob("third-party/*/**/[LC]*") if file.is_file()
    )
    for holder_of_bundled_work in "Eric Biggers", "Bitstream":
        assert holder_of_bundled_work in texts


@pytest.mark.targets(LINUX, ARM)
def test_linux_binaries_need_only_an_old_glibc(package):
    for binary in package.library, package.command:
        headers = run("llvm-objdump-19", "--private-headers", binary)
        assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", headers))) <= 17
        needed = set(re.findall(r"NEEDED +(lib\w+)", headers))
        assert "libc" in needed and needed <= {"libc", "libm", "libdl", "libpthread"}

    assert re.search(
        r"SONAME +libgamicscan\.so\.1\n", run("llvm-objdump-19", "-p", package.library)
    )
    exported = run("llvm-nm-19", "--dynamic", "--defined-only", "-j", package.library)
    assert sorted(exported.split()) == sorted(FUNCTIONS)


@pytest.mark.targets(WINDOWS)
def test_windows_binaries_need_only_windows(package):
    of_windows = r"kernel32|ntdll|msvcrt|bcryptprimitives|userenv|ws2_32|api-ms-win-core-[\w-]+"
    for binary in package.library, package.command:
        needed = re.findall(r"DLL Name: (.+)\.dll", run("llvm-objdump-19", "-p", binary))
        assert needed and all(re.fullmatch(of_windows, name.lower()) for name in needed), needed

    exported = re.findall(r"Name: (\w+)", run("llvm-readobj-19", "--coff-exports", package.library))
    assert sorted(exported) == sorted(FUNCTIONS)


@pytest.mark.targets(WINDOWS)
def test_the_import_library_suits_a_linker_of_msvcs_kind(package, files):
    imports = package.prefix / "lib/gamicscan.dll.lib"
    assert sorted(re.findall(r"__imp_(\w+)", run("llvm-nm-19", imports))) == sorted(FUNCTIONS)

    source = ROOT / "tests/dist/without_runtime.c"
    options = ["-target", "x86_64-windows-msvc", "-ffreestanding", "-nostdlib", "-O1", "-c"]
    run(*ZIG, "cc", *options, "-I", package.prefix / "include", source, "-o", "program.obj")
    kernel = run(*COMPILERS[WINDOWS], "-print-file-name=libkernel32.a").strip()
    run(*ZIG, "lld-link", "-entry:start", "-subsystem:console", "program.obj", imports, kernel)
    package.run("program.exe", expect=13)


@pytest.mark.targets(*RUNNABLE)
def test_the_static_library_needs_no_other_file(package, files):
    flags = package.pkg_config("--static", "--cflags", "--libs", "gamicscan")
    flags[flags.index("-lgamicscan")] = package.prefix / "lib/libgamicscan.a"
    if package.target == ARM:
        # gcc adds its unwinder unasked, and zig does not.
        flags.append("-lunwind")

    program = files / f"static{package.suffix}"
    run(*COMPILERS[package.target], package.data / "c-examples/stream.c", *flags, "-o", program)
    assert "gamicscan" not in "".join(run("llvm-objdump-19", "-p", program).splitlines()[2:])
    assert STREAM_PRINTS in package.run(program, "pattern.scan")


@pytest.mark.targets(LINUX)
@pytest.mark.parametrize("compiler", ["gfortran", "flang-new-19"])
def test_the_fortran_tests_pass(package, files, compiler):
    sources = package.pkg_config("--variable=sources", "gamicscan-fortran")
    flags = package.pkg_config("--libs", "gamicscan-fortran")
    run(compiler, "-std=f2018", "-pedantic", "-c", *sources)
    objects = list(files.glob("*.o"))

    run(compiler, ROOT / "tests/fortran/test_gamicscan.f90", *objects, *flags, "-o", "test")
    package.run(files / "test", ".")
    run(compiler, package.data / "fortran/example.f90", *objects, *flags, "-o", "example")
    assert "61.5 dBZ at 475 m in ray 11" in package.run(files / "example", "pattern.scan")


@pytest.mark.targets(LINUX)
def test_the_matlab_files_work_in_octave_after_one_addpath(package, files):
    stand_ins = ROOT / "tests/matlab/octave"
    run("mkoctfile", "--mex", stand_ins / "bridge.c", "-lffi", "-ldl")
    code = f"addpath('{package.data}/matlab'); gscan_example('{FIXTURES}/pattern.scan')"
    printed = run("octave-cli", "--norc", f"--path={stand_ins}", "--eval", code)
    assert "segment 1: 61.5 dBZ" in printed


def test_the_matlab_files_find_the_library_of_each_system(package, files):
    stand_ins = {
        "ispc": f"function is = ispc\nis = {int(package.target == WINDOWS)};",
        "ismac": f"function is = ismac\nis = {int(package.target in MACS)};",
        "libisloaded": "function is = libisloaded(~)\nis = 0;",
        "loadlibrary": "function loadlibrary(varargin)\nprintf('%s\\n', varargin{1:2});",
    }
    for name, code in stand_ins.items():
        (files / f"{name}.m").write_text(code)

    printed = run(
        "octave-cli", "--norc", "--eval", f"addpath('{package.data}/matlab'); gscan_load;"
    )
    library, header = printed.splitlines()
    assert package.library.samefile(library)
    assert (package.prefix / "include/gamicscan.h").samefile(header)

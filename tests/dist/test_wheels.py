"""The wheels, the source distribution and the checksums."""

import json
import re
import sys
import tarfile
import zipfile

import pytest
from packages import ARM, DIST, LINUX, VERSION
from support import ROOT, run

SOURCES = DIST / f"gamicscan-{VERSION}.tar.gz"


def test_a_wheel_holds_the_archives_binaries_and_licences(package):
    with zipfile.ZipFile(package.wheel) as wheel:
        command = wheel.getinfo(f"gamicscan-{VERSION}.data/scripts/{package.command.name}")
        assert wheel.read(command) == package.command.read_bytes()
        assert command.external_attr >> 16 & 0o111 == 0o111
        assert wheel.read(f"gamicscan/{package.library.name}") == package.library.read_bytes()

        documents = package.prefix / "share/doc/gamicscan"
        licences = [file for file in documents.glob("third-party/**/*") if file.is_file()]
        assert licences
        for file in licences:
            assert wheel.read(f"gamicscan/{file.relative_to(documents)}") == file.read_bytes()

        description = wheel.read(f"gamicscan-{VERSION}.dist-info/WHEEL").decode()
        platforms = package.wheel.stem.split("-")[-1].split(".")
        assert sorted(re.findall(r"Tag: py3-none-(\S+)", description)) == platforms


def test_twine_accepts_a_wheel(package):
    assert "PASSED" in run("twine", "check", "--strict", package.wheel)


@pytest.mark.targets(LINUX, ARM)
def test_auditwheel_confirms_the_tag(package):
    report = json.loads(run("auditwheel", "show", "--json", package.wheel))
    assert report["overall_tag"] == f"manylinux_2_17_{package.target.split('-')[0]}"
    assert not report["external_libs"]


@pytest.mark.targets(LINUX)
def test_the_wheel_works_without_cargo_or_a_compiler(package, files, tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "new")
    programs = tmp_path / "new/bin"

    def run_there(*command):
        return run("env", f"PATH={programs}", *command)

    look_for_tools = "import shutil; print(*map(shutil.which, ['cargo', 'rustc', 'cc', 'gcc']))"
    assert run_there("python", "-c", look_for_tools).split() == ["None"] * 4

    run_there("pip", "install", package.wheel)
    assert "intact" in run_there("gscan", "check", "pattern.scan")
    code = """if True:
        import gamicscan
        values = gamicscan.open("pattern.scan").segments[0].read("Z")
        print((values == values).sum())"""
    assert run_there("python", "-I", "-c", code) == "864\n"


def test_the_source_distribution_is_complete():
    assert "PASSED" in run("twine", "check", "--strict", SOURCES)
    with tarfile.open(SOURCES) as sources:
        shipped = {name.split("/", 1)[1] for name in sources.getnames()}
    assert set(run("git", "ls-files", cwd=ROOT).splitlines()) <= shipped


def test_the_checksums_cover_the_packages(package):
    verified = run("sha256sum", "--check", "SHA256SUMS", cwd=DIST).splitlines()
    assert {f"{file.name}: OK" for file in (package.archive, package.wheel, SOURCES)} <= set(
        verified
    )

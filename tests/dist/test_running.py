"""The archives' programs, natively, under QEMU and under Wine."""

import gzip
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest
from packages import ARM, RUNNABLE, VERSION, WINDOWS
from support import ROOT, SAMPLE

pytestmark = pytest.mark.targets(*RUNNABLE)
emulated = pytest.mark.targets(ARM, WINDOWS)

PORTABLE = ROOT / "tests/dist/portable.c"
READABLE = ["pattern", "zenith", "changing", "ppi", "rhi", "fractional", "quality", "backwards"]
DAMAGED = 3


@pytest.fixture(autouse=True)
def with_sample(files):
    shutil.copy(SAMPLE, "sample.scan")


def digests(package, *names):
    return package.run(package.build(PORTABLE), "digest", *names).split()


def test_the_harness_passes(package):
    assert package.run(package.build(ROOT / "tests/c/harness.c"), ".") == ""


def test_the_command_reads_the_sample_beside_it(package):
    assert package.gscan("--version") == f"gscan {VERSION}\n"
    assert "intact" in package.gscan("check", package.data / "samples/simulated_storm.scan")


@emulated
@pytest.mark.parametrize("example", ["list", "stream", "time_height"])
def test_the_examples_print_the_same(package, reference, example):
    def printed(by, name):
        return by.run(by.build(by.data / f"c-examples/{example}.c"), name)

    for name in "pattern.scan", "sample.scan":
        assert "segment 0" in printed(package, name)
        assert printed(package, name) == printed(reference, name)


@emulated
def test_every_value_has_the_same_bits(package, reference):
    names = [f"{name}.scan" for name in [*READABLE, "iq8", "iq16", "spectrum", "damaged", "sample"]]
    expected = digests(reference, *names)
    assert len(set(expected)) == len(names)
    assert digests(package, *names) == expected


@emulated
@pytest.mark.parametrize("listing", ["info", "blocks", "params", "bite"])
def test_the_command_prints_the_same(package, reference, listing):
    arguments = listing, "--json", "pattern.scan"
    assert package.gscan(*arguments) == reference.gscan(*arguments)


def converted(package, extension, folder):
    inputs = [f"{name}.scan" for name in [*READABLE, "sample"]]
    folder.mkdir(exist_ok=True)
    package.gscan("convert", *inputs, "-o", folder, "--format", extension, "--force")
    written = {file.name: file.read_bytes() for file in folder.iterdir()}
    assert len(written) >= len(inputs)
    return written


@emulated
@pytest.mark.parametrize("extension", ["nc", "uf"])
def test_exports_have_the_same_bytes(package, reference, extension):
    # UF holds the day on which it was written.
    day = None
    while day != datetime.now(UTC).date():
        day = datetime.now(UTC).date()
        expected = converted(reference, extension, Path("expected"))
        written = converted(package, extension, Path("written"))

    assert written.keys() == expected.keys()
    assert [name for name in expected if written[name] != expected[name]] == []


def test_paths_need_not_be_ascii(package, reference):
    folder = Path("Münster 雨")
    folder.mkdir()
    scan = shutil.copy("pattern.scan", folder / "🌩.scan")
    assert package.run(package.build(PORTABLE), "name").split() == digests(
        reference, "pattern.scan"
    )

    shutil.copy("sample.scan", scan)
    package.gscan("convert", scan, "-o", folder / "雷.nc")
    reference.gscan("convert", scan, "-o", "expected.nc")
    assert (folder / "雷.nc").read_bytes() == Path("expected.nc").read_bytes()

    package.gscan("plot", scan, "-o", folder / "雷.png")
    assert (folder / "雷.png").read_bytes().startswith(b"\x89PNG")
    assert "雪.scan" in package.gscan("info", folder / "雪.scan", expect=1)


def test_threads_read_what_one_thread_reads(package, reference):
    # Long enough that the library shares a read out, and inflates into a temporary file.
    Path("long.scan.gz").write_bytes(gzip.compress(SAMPLE.read_bytes() * 24, compresslevel=1))
    printed = package.run(package.build(PORTABLE), "threads", "long.scan.gz")
    assert printed.split() == digests(reference, "long.scan.gz") * 4


def test_a_file_that_another_process_is_writing(package, reference):
    def proceed(process):
        process.stdin.write("\n")
        process.stdin.flush()
        return process.stdout.readline().strip()

    program = package.build(PORTABLE)
    size = Path("zenith.scan").stat().st_size
    with package.start(program, "write", "zenith.scan", "growing.scan") as writer:
        assert int(writer.stdout.readline()) == size // 2
        assert "cut short" in package.gscan("check", "growing.scan", expect=DAMAGED)

        with package.start(program, "follow", "growing.scan") as follower:
            assert 1000 < int(follower.stdout.readline()) < 1300
            assert int(proceed(writer)) == size
            assert [proceed(follower)] == digests(reference, "zenith.scan")

        assert "intact" in package.gscan("check", "growing.scan")
        proceed(writer)
    assert (writer.returncode, follower.returncode) == (0, 0)


@pytest.mark.parametrize(
    "action, name", [("convert", "a.nc"), ("convert", "a.uf"), ("plot", "a.png")]
)
def test_an_output_is_replaced_only_by_force(package, action, name):
    output = Path("out", name)
    output.parent.mkdir()
    output.write_bytes(b"earlier")
    assert "--force" in package.gscan(action, "fixed.scan", "-o", output, expect=1)
    assert output.read_bytes() == b"earlier"

    package.gscan(action, "fixed.scan", "-o", output, "--force")
    assert any(mark in output.read_bytes()[:6] for mark in (b"CDF", b"UF", b"PNG"))
    assert list(output.parent.iterdir()) == [output]


def test_an_input_is_never_replaced(package):
    shutil.copy("fixed.scan", "input.nc")
    printed = package.gscan("convert", "input.nc", "-o", "./input.nc", "--force", expect=1)
    assert "is an input" in printed
    assert Path("input.nc").read_bytes() == Path("fixed.scan").read_bytes()


@pytest.mark.targets(WINDOWS)
def test_the_command_expands_wildcards_on_windows(package, reference):
    expected = reference.gscan("info", "--json", "iq16.scan", "iq8.scan")
    assert package.gscan("info", "--json", "iq*.scan") == expected
    assert package.gscan("check", "iq*.scan").count("intact") == 2
    assert "none*.scan" in package.gscan("check", "none*.scan", expect=1)


@pytest.mark.targets(WINDOWS)
def test_brackets_are_no_wildcards_and_an_output_is_never_expanded(package):
    shutil.copy("iq8.scan", "a[1].scan")
    Path("a1.scan").write_bytes(b"another file")
    Path("o1.nc").write_bytes(b"another file")
    package.gscan("convert", "a[1].scan", "-o", "o[1].nc", "--force")
    assert Path("o[1].nc").read_bytes().startswith(b"CDF")
    assert Path("o1.nc").read_bytes() == b"another file"

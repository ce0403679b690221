"""The inspecting commands of gscan, and the manners of all."""

import errno
import gzip
import json
import os
import pty
import re
import resource
import shutil
import signal
import subprocess
import sys
import termios
import unicodedata

import pytest
from late_failure import failing_at
from support import PREFIX, ROOT, SAMPLE, gscan, need, run, scan
from variants import UNSET, variant

GSCAN = PREFIX / "bin/gscan"
MIB = 1 << 20


def set_cap(size):
    resource.setrlimit(resource.RLIMIT_AS, (size, size))


def run_for_messages(command, on_terminal, **options):
    """Runs `command` with its stderr on a pipe or a terminal, and keeps what it wrote there."""
    ours, theirs = pty.openpty() if on_terminal else os.pipe()
    if on_terminal:
        termios.tcsetwinsize(theirs, (24, 80))
    environment = os.environ | {"TERM": "xterm"}
    with open(ours, "rb", buffering=0) as messages, open(theirs, "wb") as stderr:
        done = subprocess.run(
            command, stdout=subprocess.DEVNULL, stderr=stderr, env=environment, **options
        )
        os.set_blocking(ours, False)
        done.stderr = (messages.read() or b"").decode()
    return done


def test_info():
    text = gscan("info", scan("changing")).stdout
    for part in (
        "SIM at Simulated",
        "longitude -87.706",
        "33 gates of 50 m",
        "Nyquist 16 m/s",
        "pulse width 0.5 µs",
        "pulse width 1 µs",
        "clock=relative_us",
    ):
        assert part in text
    assert re.findall(r"(no group|group_\d):", text) == [
        "no group",
        *(f"group_{n}" for n in "00010"),
    ]
    ppi, damaged = json.loads(
        gscan("info", "--json", scan("ppi"), scan("damaged"), expect=3).stdout
    )
    expected = {
        "scan_type": "ppi",
        "sweep_count": 3,
        "ray_count": 360,
        "nyquist": 30,
        "moments": ["Z", "V", "UZ", "W"],
    }
    assert expected.items() <= ppi["segments"][0].items()
    assert ppi["end"].startswith("2018-04-03T21:26:29") and ppi["damage"] == []
    assert ppi["dialect"]["lowest_count"] == {"value": "0", "basis": "assumed"}
    assert {"kind": "checksum", "block": 3, "first_ray": 16}.items() <= damaged["damage"][0].items()
    assert "ucSDP" in gscan("info", scan("unsupported")).stdout


def test_info_shows_what_the_options_say(tmp_path):
    source = variant(tmp_path, "fixed", **UNSET)
    (stored,) = json.loads(gscan("info", "--json", source).stdout)
    assert any("options latitude" in note for note in stored["notes"])

    options = "latitude=1.5,longitude=-2.5,altitude=30,elevation=90,time_offset=-3600"
    (given,) = json.loads(gscan("info", "--json", source, "-O", options).stdout)
    assert (given["latitude"], given["longitude"], given["altitude"]) == (1.5, -2.5, 30)
    assert given["segments"][0]["scan_type"] == "vertical"
    assert not any("latitude" in note for note in given["notes"])
    assert given["start"] == stored["start"].replace("T21", "T20") != stored["start"]
    assert " ppi, " in gscan("info", source, "-O", "scan_type=ppi").stdout


def test_blocks_params_and_bite():
    blocks = json.loads(gscan("blocks", "--json", scan("pattern")).stdout)
    assert [block["type"] for block in blocks] == [11, *[10] * 6, 13, 99, 11, 10, 10, 10]
    assert gscan("blocks", scan("pattern")).stdout.splitlines()[9].split()[:3] == [
        "8",
        "99",
        "unknown",
    ]
    params = json.loads(gscan("params", "--json", scan("pattern")).stdout)[1]["parameters"]
    assert (
        params["u64HighPrf"] == {"value": 1250, "unit": "Hz"}
        and params["usAGC"]["value"][255] == 1255
    )
    assert "dRangeStep 50.0 m" in " ".join(gscan("params", scan("pattern")).stdout.split())
    assert "Magnetron 41 °C" in gscan("bite", scan("pattern")).stdout
    assert json.loads(gscan("bite", "--json", scan("ppi")).stdout) == []


@pytest.mark.parametrize("command", ["info", "params", "bite"])
def test_control_characters_never_reach_the_terminal(command):
    for flags in [], ["--json"]:
        printed = gscan(command, scan("hostile_text"), *flags).stdout
        assert "[31m" in printed
        assert {each for each in printed if unicodedata.category(each) in ("Cc", "Cf")} <= set(
            "\n\t"
        )
    if command == "bite":
        assert json.loads(printed)[0]["text"] == "red \x1b[31malert\x07\x9b\r\nline\rtwo\t\u202e"
        assert "\nline\ntwo\t" in gscan("bite", scan("hostile_text")).stdout


FORGED = "a\nforged\r\nforged\t\x1b[31m\x85forged\u2028forged"


def check_escaped(done):
    printed = done.stdout + done.stderr
    assert "forged" in printed
    assert not [line for line in printed.splitlines() if line.startswith("forged")]
    assert {each for each in printed if unicodedata.category(each) == "Cc"} == {"\n"}


@pytest.mark.parametrize("command", ["info", "params"])
def test_a_sites_name_forges_no_line(command):
    check_escaped(gscan(command, scan("forged_line")))


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["info", FORGED], 0),
        (["info", "--json", FORGED], 0),
        (["check", FORGED], 0),
        (["check", f"{FORGED}.absent"], 1),
        (["convert", FORGED, "-o", "out/"], 0),
        (["plot", FORGED, "-o", f"{FORGED}.png"], 0),
        (["info", FORGED, "-O", FORGED], 2),
        ([FORGED], 2),
        (["blocks", "a.scan", FORGED], 2),
        (["info", f"--{FORGED}"], 2),
        (["plot", "a.scan", "-o", "a.png", "--start", FORGED], 2),
        (["convert", "a.scan", "-o", "out/", "--format", FORGED], 2),
    ],
)
def test_a_files_name_or_an_argument_forges_no_line(arguments, code, tmp_path):
    shutil.copy(scan("ppi"), tmp_path / FORGED)
    done = gscan(*arguments, cwd=tmp_path, expect=code)
    check_escaped(done)
    if "--json" in arguments:
        assert json.loads(done.stdout)[0]["file"] == FORGED


def test_check_goes_on_after_a_bad_file(tmp_path):
    (tmp_path / "page.scan").write_text("<html>" + "Not Found " * 9)
    assert "assumed: " in gscan("check", scan("pattern")).stdout
    assert "damage (checksum): block 3" in gscan("check", scan("damaged"), expect=3).stdout
    gscan("check", scan("damaged"), "-O", "strict=1", expect=1)
    done = gscan("check", tmp_path / "page.scan", tmp_path / "absent", scan("pattern"), expect=1)
    for part in (
        "size: 96 bytes",
        "3c 68 74 6d 6c",
        "header_order=little,length=payload",
        "rejected: Type",
        "intact",
    ):
        assert part in done.stdout
    assert "HTML" in done.stderr and "absent" in done.stderr


def test_check_names_a_cause_once_for_all_its_segments(tmp_path):
    printed = gscan("check", variant(tmp_path, "changing", dRangeStart=1e9)).stdout
    assert printed.count("no range in metres") == 1 and "in segment 1 and 4 more" in printed
    assert "in segment 0, the Nyquist" in gscan("check", scan("no_nyquist")).stdout


@pytest.mark.parametrize("columns", ["80", "200"])
@pytest.mark.parametrize(
    "command", ["", "info", "blocks", "params", "bite", "check", "convert", "plot", "options"]
)
def test_help_fits_a_screen_and_names_the_usual_options(command, columns):
    text = gscan(*command.split(), "--help", env=os.environ | {"COLUMNS": columns}).stdout
    assert len(text.splitlines()) <= 60 and max(map(len, text.splitlines())) <= int(columns)
    assert f"  gscan {command}" in text and "sample_order" not in text
    for words in "unfold=1", "flip_velocity=1", "latitude=", "gscan options":
        assert words in text


def test_every_option_of_the_manual_is_listed_under_a_heading():
    text = gscan("options", env=os.environ | {"COLUMNS": "80"}).stdout
    manual = re.findall(r"^- \*\*`(\w+)`", (ROOT / "docs/options.md").read_text(), re.M)
    assert len(manual) >= 40 and re.findall(r"^  (\w+) \(", text, re.M) == manual
    assert "\nPosition and angles:\n  latitude" in text
    assert max(map(len, text.splitlines())) <= 80


def test_usage():
    assert "Exit codes" in gscan("--help").stdout
    said = gscan("info", scan("ppi"), "-O", "treads=1", expect=2).stderr
    assert "threads" in said and "latitude" not in said
    assert (
        "ISO 8601" in gscan("plot", scan("ppi"), "-o", "a.png", "--start", "noon", expect=2).stderr
    )


def test_a_batch_goes_to_a_folder(tmp_path):
    (tmp_path / "ppi.scan.gz").write_bytes(gzip.compress(scan("ppi").read_bytes()))
    inputs = [tmp_path / "ppi.scan.gz", tmp_path / "absent", scan("rhi"), scan("ppi")]
    done = gscan("convert", *inputs, "-o", tmp_path / "out", "--format", "uf", "--force", expect=1)
    assert done.stdout.split() == [str(tmp_path / "out/ppi.uf"), str(tmp_path / "out/rhi.uf")]
    assert "absent" in done.stderr and "same name" in done.stderr


@pytest.mark.parametrize(("command", "name"), [("convert", "a.nc"), ("plot", "a.png")])
def test_nothing_is_overwritten_without_force(command, name, tmp_path):
    (tmp_path / name).write_text("mine")
    assert "--force" in gscan(command, scan("ppi"), "-o", name, cwd=tmp_path, expect=1).stderr
    assert (tmp_path / name).read_text() == "mine"
    gscan(command, scan("ppi"), "-o", name, "--force", cwd=tmp_path, umask=0o022)
    assert (tmp_path / name).stat().st_size > 10_000 and (
        tmp_path / name
    ).stat().st_mode & 0o777 == 0o644
    shutil.copy(scan("ppi"), tmp_path / name)
    assert (
        "is an input" in gscan(command, name, "-o", name, "--force", cwd=tmp_path, expect=1).stderr
    )


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's seccomp")
@pytest.mark.parametrize(("command", "name"), [("convert", "a.nc"), ("plot", "a.png")])
def test_a_file_system_without_hard_links_gets_its_output(command, name, tmp_path):
    need("cc")
    limited, out = tmp_path / "without_links", tmp_path / "out"
    run("cc", "-Wall", "-Wextra", "-Werror", ROOT / "tests/c/without_links.c", "-o", limited)
    gscan(command, scan("ppi"), "-o", tmp_path / name)
    assert subprocess.run([limited, "ln", name, "link"], cwd=tmp_path).returncode == 1

    out.mkdir()
    run(limited, GSCAN, command, scan("ppi"), "-o", out / name)
    assert [file.name for file in out.iterdir()] == [name]
    assert (out / name).read_bytes() == (tmp_path / name).read_bytes()


@pytest.mark.parametrize(
    ("command", "name"), [("convert", "a.nc"), ("convert", "a.uf"), ("plot", "a.png")]
)
def test_a_write_that_fails_leaves_the_old_file(command, name, tmp_path):
    def run_out_of_room():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    (tmp_path / name).write_text("old")
    done = gscan(
        command,
        scan("zenith"),
        "-o",
        tmp_path / name,
        "--force",
        expect=1,
        preexec_fn=run_out_of_room,
    )
    assert "cannot write" in done.stderr
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "old")]


@pytest.mark.parametrize("call", ["fsync", "close"])
@pytest.mark.parametrize(
    ("command", "name"), [("convert", "a.nc"), ("convert", "a.uf"), ("plot", "a.png")]
)
def test_a_failure_that_shows_late_leaves_the_old_file(command, name, call, tmp_path):
    output = tmp_path / "out" / name
    output.parent.mkdir()
    output.write_text("old")
    environment = failing_at(call, tmp_path)
    done = gscan(command, scan("ppi"), "-o", output, "--force", expect=1, env=environment)
    assert "quota" in done.stderr and done.stdout == ""
    assert [file.read_text() for file in output.parent.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("first", "second", "is_kept"),
    [
        (errno.ENOTSUP, 0, True),
        (errno.ENOTSUP, errno.EDQUOT, False),
        (errno.ENOTTY, errno.EDQUOT, False),
        (errno.EDQUOT, 0, False),
    ],
)
def test_only_a_refusal_to_synchronise_falls_back_to_fsync(first, second, is_kept, tmp_path):
    """The first call stands for macOS's F_FULLFSYNC, which an SMB share refuses."""
    output, environment = tmp_path / "a.nc", failing_at("fsync", tmp_path, first, second)
    done = gscan("convert", scan("ppi"), "-o", output, env=environment, expect=0 if is_kept else 1)
    assert output.exists() == is_kept and ("quota" in done.stderr) != is_kept


@pytest.mark.parametrize("refusal", [errno.EINVAL, errno.ENOTSUP, errno.ENOTTY])
def test_a_file_system_that_cannot_synchronise_gets_its_output(refusal, tmp_path):
    environment = failing_at("fsync", tmp_path, refusal)
    gscan("convert", scan("ppi"), "-o", tmp_path / "a.nc", env=environment)
    assert (tmp_path / "a.nc").stat().st_size > 10_000


def test_a_limit_on_file_size_leaves_nothing(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    gscan("convert", SAMPLE, "-o", tmp_path / "a.nc", expect=-signal.SIGXFSZ, preexec_fn=limit)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("before", "now", "left"),
    [
        (90, 180, ["o_003.nc", "o_004.nc"]),
        (180, 360, ["o_001.nc", "o_002.nc"]),
        (360, 180, ["o.nc"]),
        (180, 90, []),
    ],
)
def test_parts_of_an_earlier_run_are_named_and_kept(before, now, left, tmp_path):
    for other in "o_1.nc", "o_001.uf", "o_new.nc", "oo_001.nc":
        (tmp_path / other).touch()
    for rays in before, now:
        flags = "--rays-per-file", rays, "--force"
        done = gscan("convert", scan("ppi"), "-o", "o.nc", *flags, cwd=tmp_path)
    assert re.findall(r"\w+\.(?:nc|uf)", done.stderr) == left
    assert all((tmp_path / name).exists() for name in left)


def test_a_batch_names_old_parts_of_any_width_but_not_its_own_files(tmp_path):
    for name in "a.scan", "a_001.scan":
        shutil.copy(scan("ppi"), tmp_path / name)
    (tmp_path / "out").mkdir()
    for number in range(1, 1001):
        (tmp_path / f"out/a_{number:04}.nc").touch()
    said = gscan("convert", "a.scan", "a_001.scan", "-o", "out", cwd=tmp_path).stderr
    assert "out/a_0001.nc" in said and "980 others, out/a_1000.nc" in said
    assert "a_001.nc" not in said


@pytest.mark.parametrize(
    ("command", "source", "name"),
    [
        ("convert", SAMPLE, "a.nc"),
        ("convert", SAMPLE, "a.uf"),
        ("plot", SAMPLE, "a.png"),
        ("plot", scan("ppi"), "a.png"),
    ],
)
@pytest.mark.parametrize("on_terminal", [False, True])
def test_running_out_of_memory_is_an_error_and_leaves_nothing(
    command, source, name, on_terminal, tmp_path
):
    def capped(cap, *arguments):
        return run_for_messages([GSCAN, *arguments], on_terminal, preexec_fn=lambda: set_cap(cap))

    caps = iter(range(MIB, 200 * MIB, MIB))
    # Below this the program cannot even start.
    next(cap for cap in caps if capped(cap, "--version").returncode == 0)

    failures = 0
    while (done := capped(next(caps), command, source, "-o", tmp_path / name)).returncode:
        assert done.returncode == 1, done.stderr
        assert "out of memory: cannot allocate" in done.stderr
        assert not list(tmp_path.iterdir())
        failures += 1
    assert failures >= 3 and (tmp_path / name).exists()


def start_converting(folder, ignored, options=()):
    """A process that has written its first file into `folder`/out, and has many to go."""

    def set_signals():
        for each in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            signal.signal(each, signal.SIG_IGN if each in ignored else signal.SIG_DFL)

    # Joined copies of one file: each becomes an output of its own, so a write is soon under way.
    (folder / "long.scan").write_bytes(scan("zenith").read_bytes() * 300)
    (folder / "out").mkdir()
    child = subprocess.Popen(
        [GSCAN, "convert", folder / "long.scan", "-o", folder / "out", *options],
        stdout=subprocess.DEVNULL,
        preexec_fn=set_signals,
    )
    while not list(folder.glob("out/*.nc")):
        assert child.poll() is None
    return child


@pytest.mark.parametrize(
    ("interrupt", "ignored"),
    [
        (signal.SIGINT, []),
        (signal.SIGTERM, []),
        (signal.SIGHUP, []),
        (signal.SIGUSR2, []),
        (signal.SIGTERM, [signal.SIGHUP, signal.SIGINT]),
    ],
)
def test_an_interrupt_leaves_nothing_and_kills(interrupt, ignored, tmp_path):
    child = start_converting(tmp_path, ignored)
    child.send_signal(interrupt)
    assert child.wait() == -interrupt
    out = tmp_path / "out"
    assert {(file.suffix, file.stat().st_size) for file in out.iterdir()} == {
        (".nc", (out / "long_001.nc").stat().st_size)
    }


def test_an_interrupt_needs_no_thread(tmp_path):
    """Under a cap on memory one may not start, and the signal would then be lost."""
    child = start_converting(tmp_path, ignored=[], options=["--options", "threads=1"])
    threads = os.listdir(f"/proc/{child.pid}/task")
    child.terminate()
    assert (len(threads), child.wait()) == (1, -signal.SIGTERM)


def test_a_conversion_under_nohup_outlives_its_terminal(tmp_path):
    child = start_converting(tmp_path, ignored=[signal.SIGHUP])
    child.send_signal(signal.SIGHUP)
    assert child.wait() == 0
    assert len(list(tmp_path.glob("out/*.nc"))) == 300


def test_a_closed_pipe_is_no_failure_and_a_full_device_is():
    read_end, write_end = os.pipe()
    os.close(read_end)
    done = subprocess.run(
        [GSCAN, "params", scan("zenith")], stdout=write_end, stderr=subprocess.PIPE
    )
    assert (done.returncode, done.stderr) == (0, b"")
    with open("/dev/full", "w") as full:
        assert (
            subprocess.run(
                [GSCAN, "params", scan("zenith")], stdout=full, stderr=write_end
            ).returncode
            == 1
        )
    os.close(write_end)


def test_progress_shows_only_on_a_terminal(tmp_path):
    assert gscan("convert", scan("zenith"), "-o", tmp_path / "a.nc").stderr == ""
    command = [GSCAN, "convert", scan("zenith"), "-o", tmp_path / "b.nc"]
    assert "Converting [" in run_for_messages(command, on_terminal=True, check=True).stderr

import ctypes
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta, timezone

import gamicscan
import numpy as np
import pytest
from gamicscan import _ffi
from support import (
    CONSTANTS,
    FUNCTIONS,
    PREFIX,
    ROOT,
    STRUCTS,
    Truth,
    assert_near,
    run,
    scan,
    seconds,
)


def test_the_declarations_match_the_header():
    types = {
        "void": None,
        "int32_t": ctypes.c_int32,
        "int64_t": ctypes.c_int64,
        "double": ctypes.c_double,
        "const char *": ctypes.c_char_p,
    }
    expected = {
        name: tuple(
            ctypes.c_void_p if "*" in each and each not in types else types[each]
            for each in signature
        )
        for name, signature in FUNCTIONS.items()
    }
    assert expected == _ffi.SIGNATURES
    restated = {name: value for name, value in vars(_ffi).items() if type(value) is int}
    restated |= {f"BASIS_{name.upper()}": value for value, name in _ffi.BASES.items()}
    restated["NO_COUNT"] = gamicscan.NO_COUNT
    assert restated == {name: CONSTANTS[f"GSCAN_{name}"] for name in restated}
    for name, members in STRUCTS.items():
        fields = getattr(_ffi, name)._fields_
        assert [
            f"{field}[{kind._length_}]" if field == "reserved" else field for field, kind in fields
        ] == members


@pytest.mark.parametrize("name", ["zenith", "ppi", "rhi", "iq8", "iq16", "quality", "spectrum"])
def test_values_times_angles_and_ranges(name):
    truth = Truth(name)
    with gamicscan.open(scan(name)) as reader:
        (segment,) = reader.segments
        assert set(segment.moments) == set(truth.moments)
        assert_near(segment.read(list(truth.moments)), list(truth.moments.values()))
        truth.check_times(seconds(segment.times()))
        assert_near(segment.ray_field("azimuth"), truth.azimuth)
        assert_near(segment.ranges, truth.range)


def test_windows_by_ray_and_by_time():
    z = Truth("zenith").moments["Z"]
    with gamicscan.open(scan("zenith")) as reader:
        segment = reader.segments[0]
        assert_near(segment.read("z", slice(-3, None)), z[-3:])
        assert segment.read(["Z"], range(2, 4)).shape == (1, 2, 30)
        assert segment.read("Z", slice(9, 9)).shape == (0, 30)
        # Ray 1200 is the first after midnight, give or take the anchor.
        midnight = datetime(2018, 4, 4)
        central = datetime(2018, 4, 3, 19, tzinfo=timezone(timedelta(hours=-5)))
        first = reader.find_ray(midnight)[1]
        assert abs(first - 1200) <= 1
        for start in (
            midnight,
            central,
            "2018-04-04T00:00:00Z",
            np.datetime64("2018-04-04"),
            1522800000,
        ):
            assert_near(
                segment.read("Z", start=start, end="2018-04-04T00:00:10"), z[first : first + 40]
            )
        assert reader.find_ray("2030-01-01") is None

        out = np.empty((2, 30), np.float32)
        assert segment.read("Z", range(2), out=out) is out
        gain, offset, _ = segment.scale("Z")
        assert_near(segment.counts("Z", range(1))[0, 1:11] * gain + offset, z[0, 1:11])


def test_blocks_parameters_and_dialect():
    with gamicscan.open(scan("pattern").read_bytes(), "threads=1", mask=False) as reader:
        assert [block.type for block in reader.blocks[6:10]] == [10, 13, 99, 11]
        assert (reader.blocks[-1].segment, reader.blocks[-1].rays) == (1, range(8, 12))
        assert reader.block_text(7) == "Tx OK\nMagnetron 41 °C"
        assert reader.block_bytes(8) == b"later edition"
        params = reader.segments[0].params
        assert dict(params)["usAGC"] == tuple(range(1000, 1256))
        assert (params["NYQUIST"], params["radarId"], params.unit("prf")) == (10.0, "SIM", "Hz")
        assert "colour" not in params and params.get("colour") is None
        assert len(params.to_bytes()) == 2704
        assert reader.dialect["mask"] == ("0", "option")
        assert reader.dialect["clock"] == ("relative_us", "detected")
        assert reader.segments[0].read("Z")[0, 6] == -64
        assert reader.notes == reader.verify() == []
    assert [sweep.rays.start for sweep in gamicscan.open(scan("rhi")).segments[0].sweeps] == [
        0,
        41,
        82,
    ]


def test_failures_carry_the_librarys_words(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"Münster\.scan"):
        gamicscan.open(tmp_path / "Münster.scan")
    with pytest.raises(gamicscan.ScanError, match="HTML"):
        gamicscan.open(b"<html>")
    with pytest.raises(gamicscan.ScanError, match="unknown option"):
        gamicscan.open(scan("pattern"), colour=1)
    with pytest.raises(gamicscan.ScanError, match="ucSDP"):
        gamicscan.open(scan("unsupported")).segments[0].read("Z")
    assert gamicscan.open(scan("no_nyquist")).segments[0].params["nyquist"] is None
    with gamicscan.open(scan("pattern")) as reader:
        segment = reader.segments[0]
        refused = [
            (KeyError, "holds Z, V", lambda: segment.read("KDP")),
            (IndexError, "has 48", lambda: segment.read("Z", range(40, 50))),
            (ValueError, "step", lambda: segment.read("Z", slice(0, 9, 2))),
            (TypeError, "slice or a range", lambda: segment.read("Z", 3)),
            (ValueError, "float32", lambda: segment.read("Z", out=np.empty((48, 21)))),
            (ValueError, "NUL", lambda: segment.read("Z\0V")),
            (OverflowError, "64 bits", lambda: reader.block_text(2**64 + 7)),
        ]
        for kind, words, call in refused:
            with pytest.raises(kind, match=words):
                call()
    with pytest.raises(ValueError, match="closed"):
        segment.read("Z")


def test_damage_is_warned_of_and_listed():
    with gamicscan.open(scan("damaged")) as reader:
        with pytest.warns(gamicscan.DamageWarning, match="checksum") as caught:
            values, times = reader.segments[0].read("Z"), reader.segments[0].times()
        assert caught[0].filename == __file__
        assert_near(values[~np.isnat(times)], Truth("damaged").moments["Z"])
        assert np.isnan(values[16:24]).all()
        (damage,) = reader.verify()
        assert (damage.kind, damage.block, damage.rays) == ("checksum", 3, range(16, 24))
    with pytest.raises(gamicscan.ScanError, match="strict"):
        gamicscan.open(scan("damaged"), strict=True).verify()


def test_a_growing_file(tmp_path):
    whole, path = scan("pattern").read_bytes(), tmp_path / "growing.scan"
    path.write_bytes(whole[:5000])
    with pytest.warns(gamicscan.DamageWarning, match="cut short"):
        reader = gamicscan.open(path)
    segment = reader.segments[0]
    assert 0 < segment.ray_count < 48
    with path.open("ab") as file:
        file.write(whole[5000:])
    reader.refresh()
    assert_near(segment.read("V"), Truth("pattern").moments["V"])


def test_closing_while_other_threads_read():
    reader, expected = gamicscan.open(scan("zenith")), Truth("zenith").moments["Z"]
    segment = reader.segments[0]

    def read_until_closed():
        with pytest.raises(ValueError, match="closed"):
            while True:
                assert_near(segment.read("Z"), expected)

    with ThreadPoolExecutor(3) as pool:
        readers = [pool.submit(read_until_closed) for _ in range(3)]
        assert_near(segment.read("Z"), expected)
        reader.close()
        for each in readers:
            each.result()


def test_the_examples():
    examples = ROOT / "bindings/python"
    bare = examples / "bare_ctypes.py"
    printed = run(sys.executable, "-S", bare, PREFIX / "lib/libgamicscan.so", scan("pattern"))
    assert_near([float(word) for word in printed.split()], Truth("pattern").moments["Z"][0])
    assert len(bare.read_text().splitlines()) <= 20
    # -I keeps the package's source, which lies beside the script, off the path.
    printed = run(sys.executable, "-I", examples / "example.py", scan("pattern"))
    assert "segment 1: 61.5 dBZ at 2018-04-03T21:25:14" in printed

"""A program that opens files with RSL_anyformat_to_radar, with no line changed."""

import gzip
import os

import numpy as np
import pytest
from rain import folded_rain
from recording import START, Recording
from rsl_programs import DZ, VR, Printed, built
from support import PREFIX, ROOT, gscan, need, run, scan

STAND_IN = "-DRSL_anyformat_to_radar=gscan_anyformat_to_radar"
SWEEPS = [(1, 1000, 10), (2, 1000, 20), (3, 500, 30)]


def unchanged(*arguments, **variables):
    return Printed(built("tests/unchanged"), *arguments, **variables)


@pytest.fixture
def source(tmp_path):
    z = np.repeat([10.0, 20.0, 30.0], [1000, 1000, 500])[:, None] * np.ones(4)
    return Recording(START + 0.5).add(z).save(tmp_path / "a.scan")


@pytest.fixture
def uf(source):
    gscan("convert", source, "-o", source.with_suffix(".uf"))
    return source.with_suffix(".uf")


@pytest.mark.parametrize("name", ["b.scan", "b.scan.gz", "nameless", "nameless.gz"])
def test_the_contents_decide_who_reads_a_file(name, source, uf, tmp_path):
    for original in source, uf:
        data = original.read_bytes()
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith("gz") else data)
        radar = unchanged(tmp_path / name)
        assert len(radar.volumes) == 4 and radar.volumes[DZ] == SWEEPS


def test_the_name_vouches_for_a_damaged_start(source):
    source.write_bytes(bytes(100_000) + source.read_bytes())
    radar = unchanged(source)
    assert radar.volumes[DZ] == SWEEPS and "damaged" in radar.said


def test_a_foreign_file_is_not_inflated_here(tmp_path):
    """Inflating so much would need a temporary file, and its failure would be told of."""
    path = tmp_path / "foreign.gz"
    path.write_bytes(gzip.compress(np.random.default_rng(1).bytes(9 << 20), 0))
    radar = unchanged(path, TMPDIR=str(tmp_path / "absent"))
    assert "not recognized by RSL" in radar.said and "gamicscan" not in radar.said


@pytest.mark.parametrize(
    ("selection", "start", "volumes"),
    [
        (["dz", "1"], "21:27", {DZ: SWEEPS[1:2]}),
        (["DZ", "2", "0"], "21:25", {DZ: SWEEPS[::2]}),
        (["vr", "2", "7"], "21:30", {VR: [(3, 500, -1)]}),
        (["dz", "all"], "21:25", {DZ: SWEEPS}),
    ],
)
def test_fields_and_sweeps_are_selected_as_from_uf(selection, start, volumes, source, uf):
    # RSL's reader of UF crashes unless the first sweep is among the selected.
    for path in (source, uf) if {"0", "all"} & set(selection) else (source,):
        radar = unchanged(path, *selection)
        assert (radar.start, radar.volumes) == (start, volumes)


def test_selecting_no_field_gives_the_header_and_no_sweep_nothing(source):
    radar = unchanged(source, "none")
    assert (radar.start, radar.volumes) == ("21:25", {})
    radar = unchanged(source, "dz", "3")
    assert radar.volumes is None and "has the sweeps 0 to 2" in radar.said


def test_all_sweeps_are_more_than_rsl_can_list(tmp_path):
    recording = Recording()
    for index in range(502):
        recording.add(np.full((2, 4), 10.0), prf=1000 + index)
    source = recording.save(tmp_path / "a.scan")
    assert len(unchanged(source, "dz", "all").volumes[DZ]) == 502
    assert unchanged(source, "dz", "499").volumes[DZ] == [(500, 2, 10)]


def test_what_is_not_selected_is_not_decoded():
    assert unchanged(scan("no_nyquist")).volumes is None
    assert list(unchanged(scan("no_nyquist"), "dz").volumes) == [DZ]


def test_options_come_from_the_environment(source, uf):
    assert unchanged(source, "vr", "0", GSCAN_OPTIONS="flip_velocity=1").volumes == {
        VR: [(1, 1000, 1)]
    }
    for path, options in (source, "unfolt=1"), (scan("damaged"), "strict=1"):
        refused = unchanged(path, GSCAN_OPTIONS=options)
        assert refused.volumes is None and "GSCAN_OPTIONS" in refused.said

    assert unchanged(uf, GSCAN_OPTIONS="unfolt=1").volumes[DZ] == SWEEPS
    older = Printed(built("tests/dump_window"), source, "", "Z", GSCAN_OPTIONS="unfolt=1")
    assert older.volumes == {DZ: SWEEPS}


def test_a_note_says_where_its_option_is_given(tmp_path):
    source = Recording().add(*folded_rain(600), prf=500).save(tmp_path / "a.scan")
    (note,) = [line for line in unchanged(source).said.splitlines() if "unfold=1" in line]
    assert "GSCAN_OPTIONS" in note
    said = Printed(built("tests/dump_window"), source, "", "").said
    assert "unfold=1" in said and "GSCAN_OPTIONS" not in said


def test_a_change_of_gates_is_told_of_if_it_is_in_the_radar():
    """Of its five sweeps, only the fourth has 33 gates."""
    said = unchanged(scan("changing")).said
    assert said.count("the gates change") == 1 and "from 20 of 50 m" in said and "to 33" in said
    assert unchanged(scan("changing"), "dz", "0", "4").said == ""


def test_a_selection_parts_rhis_from_other_sweeps(tmp_path):
    path = tmp_path / "both.scan"
    path.write_bytes(scan("rhi").read_bytes() + scan("ppi").read_bytes())
    assert "both RHI and other sweeps" in unchanged(path).said
    assert [sweep[:2] for sweep in unchanged(path, "dz", "3").volumes[DZ]] == [(4, 120)]


def pkg_config(*query):
    need("pkg-config")
    environment = os.environ | {"PKG_CONFIG_PATH": f"{PREFIX}/lib/pkgconfig"}
    return run("pkg-config", *query, "gamicscan-rsl", env=environment).split()


@pytest.mark.parametrize("from_source", [False, True])
def test_one_definition_and_pkg_config_are_all_that_it_takes(from_source, source, uf, tmp_path):
    built("tests/unchanged")
    sources = pkg_config("--variable=sources") if from_source else []
    flags = STAND_IN, *pkg_config("--cflags", "--libs"), f"-Wl,-rpath,{PREFIX}/lib"
    run("cc", ROOT / "tests/rsl/unchanged.c", *sources, *flags, "-o", tmp_path / "old")
    for path in source, uf:
        assert Printed(tmp_path / "old", path).volumes[DZ] == SWEEPS


@pytest.mark.parametrize("from_source", [False, True])
def test_the_older_functions_link_without_rsls_other_readers(from_source, source, tmp_path):
    built("tests/dump_window")
    adapter = PREFIX / "share/gamicscan/rsl"
    released = ["gamicscan_rsl.c", "headers.c", "slots.c"] if from_source else []
    sources = [adapter / name for name in ["scan_to_uf.c", *released]]
    flags = [flag for flag in pkg_config("--cflags", "--libs") if flag != "-ltirpc"]
    run("cc", *sources, *flags, f"-Wl,-rpath,{PREFIX}/lib", "-o", tmp_path / "converter")
    assert run(tmp_path / "converter", source, tmp_path / "b.uf").split() == [f"{tmp_path}/b.uf"]

"""Files that are raw or not as described, through the command and every binding."""

import gamicscan
import numpy as np
import pyart
import pytest
import xarray as xr
from recording import START, Recording, nyquist, ramp
from support import assert_near, gscan, seconds
from test_fortran_and_matlab import octave  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::gamicscan.NoteWarning")

RAYS, GATES = 120, 30
Z = ramp(RAYS, GATES)
PARAMETERS = 11
WITHOUT_PARAMETERS = f"data_format=6,gate_count={GATES},gate_spacing=50,nyquist={nyquist(1250)}"


class Departing(Recording):
    """Passes each payload through `of_parameters` or `of_rays`."""

    def __init__(self, of_parameters=bytes, of_rays=bytes):
        super().__init__()
        self.of_parameters, self.of_rays = of_parameters, of_rays

    def _block(self, kind, payload, time):
        change = self.of_parameters if kind == PARAMETERS else self.of_rays
        super()._block(kind, change(payload), time)


def shifted(record):
    return record[:784] + bytes(8) + record[784:]


def longer_headers(rays):
    rows = np.frombuffer(rays, "u1").reshape(-1, 56 + 8 * GATES)
    return np.insert(rows, [56] * 8, 7, axis=1).tobytes()


@pytest.mark.parametrize(
    ("departure", "named"),
    [
        ({"of_rays": longer_headers}, "ray_header_bytes=64 or gate_count=31"),
        ({"of_parameters": shifted}, "data_format=6,gate_count=30"),
        ({"of_parameters": lambda record: record[:900]}, "data_format and gate_count"),
    ],
)
def test_the_report_on_a_file_without_rays_is_short(departure, named, tmp_path):
    recording = Departing(**departure)
    for _ in range(50):
        recording.add(Z)
    report = gscan("check", recording.save(tmp_path / "a.scan"), expect=3).stdout
    assert named in report and "inflated:" in report and "tried" not in report
    assert len(report.splitlines()) <= 30, report


def test_neighbouring_blocks_with_one_fault_are_one_line(tmp_path):
    recording = Recording().add(Z[:6])
    for _ in range(20):
        recording._block(10, bytes(6 * (56 + 8 * GATES)), START + 1)
        recording.data[-8] ^= 1
    report = gscan("check", recording.save(tmp_path / "a.scan"), expect=3).stdout
    assert report.count("damage (") == 1 and "19 more like it" in report


@pytest.fixture(
    params=[
        ({"of_rays": longer_headers}, "ray_header_bytes=64"),
        ({"of_parameters": shifted}, WITHOUT_PARAMETERS),
    ],
    ids=["longer headers", "shifted parameters"],
)
def departing(request, tmp_path):
    departure, options = request.param
    return Departing(**departure).add(Z, -3.0).save(tmp_path / "a.scan"), options


def test_the_command_takes_the_layout_options(departing, tmp_path):
    path, options = departing
    for command in "info", "params", "check":
        gscan(command, path, "-O", options)
    gscan("plot", path, "-O", options, "-o", tmp_path / "a.png")
    gscan("convert", path, "-O", options, "-o", tmp_path / "a.nc")
    gscan("convert", path, "-O", options, "-o", tmp_path / "a.uf")
    assert_near(pyart.io.read(str(tmp_path / "a.nc")).fields["DBZH"]["data"], Z, 0.002)
    assert_near(pyart.io.read(str(tmp_path / "a.uf")).fields["velocity"]["data"], -3, 0.011)


def test_python_takes_the_layout_options(departing, tmp_path):
    path, options = departing
    with xr.open_dataset(path, options=options) as rays:
        assert_near(rays.DBZH, Z, 0.002)
        assert_near(rays.range, 25 + 50 * np.arange(GATES))
        rays.to_netcdf(tmp_path / "a.nc")
    assert_near(gamicscan.read_means(path, 60, options=options).VRADH, -3, 0.001)
    assert_near(gamicscan.read_pyart(path, options=options).fields["DBZH"]["data"], Z, 0.002)
    with gamicscan.open(path, options=options) as scan:
        expected = None if options == WITHOUT_PARAMETERS else 1250
        assert dict(scan.segments[0].params)["u64HighPrf"] == expected


def test_matlab_takes_the_layout_options(departing, octave):  # noqa: F811
    path, options = departing
    code = f"s = gscan_read('{path}', 'Options', '{options}');"
    printed = octave(code + "printf('<%.2f|%s>', s.moments.Z(3, 2), s.params.radarId)")
    assert f"<{Z[1, 2]:.2f}|>" in printed


def test_exports_apply_a_threshold_to_moments_other_than_z(tmp_path):
    path = Recording().add(Z, -3.0).save(tmp_path / "a.scan")
    at_1_km = Z - 20 * np.log10((25 + 50 * np.arange(GATES)) / 1000)
    assert abs(at_1_km - 30).min() > 0.002
    expected = np.where(at_1_km >= 30, -3, np.nan)

    gscan("convert", path, "--moments", "V", "-O", "min_z_1km=30", "-o", tmp_path / "a.nc")
    assert_near(xr.load_dataset(tmp_path / "a.nc").VRADH, expected, 0.001)
    assert_near(xr.load_dataset(path, min_z_1km=30).VRADH, expected, 0.001)
    counts = xr.load_dataset(path, min_z_1km=30, mask_and_scale=False)
    assert_near(xr.decode_cf(counts[["VRADH"]]).VRADH, expected, 0.001)

    assert "min_z_1km" in gscan("check", path, "-O", "min_snr=3").stdout
    for command, output in ("convert", "b.nc"), ("plot", "b.png"):
        refusal = gscan(command, path, "-O", "min_snr=3", "-o", tmp_path / output, expect=1)
        assert "min_z_1km" in refusal.stderr and not (tmp_path / output).exists()


def test_files_that_carry_their_buffer_over_are_joined(tmp_path):
    """Each file is begun 4 s into a buffer of 10 s."""

    class Carrying(Recording):
        def _block(self, kind, payload, time):
            super()._block(kind, payload, time + 4 * (kind == PARAMETERS))

    for index in range(3):
        Carrying(START + 120 * index).add(ramp(720, 5), per_block=60).save(
            tmp_path / f"{index}.scan"
        )
    with gamicscan.open_mfdataset(str(tmp_path / "*.scan")) as campaign:
        assert_near(seconds(campaign.time), START + np.arange(3 * 720) / 6, 1.5)

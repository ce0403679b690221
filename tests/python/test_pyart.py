import warnings

import gamicscan
import matplotlib
import pyart
import pytest
from support import ROOT, Truth, assert_near, code_blocks, pyart_seconds, scan

matplotlib.use("Agg")


def check(radar, truth):
    assert isinstance(radar, pyart.core.Radar)
    assert set(radar.fields) == set(truth.exported)
    for name, values in truth.exported.items():
        assert_near(radar.fields[name]["data"], values)
    truth.check_times(pyart_seconds(radar))
    assert_near(radar.range["data"], truth.range)
    assert_near(radar.azimuth["data"], truth.azimuth)
    assert_near(radar.instrument_parameters["nyquist_velocity"]["data"], truth.nyquist)


def test_zenith_data_plots_and_round_trips(tmp_path):
    radar = gamicscan.read_pyart(scan("zenith"))
    check(radar, Truth("zenith"))
    assert (radar.scan_type, radar.nsweeps, radar.get_nyquist_vel(0)) == ("vpt", 1, 10)
    assert_near(radar.gate_altitude["data"][0], 165 + Truth("zenith").range, 0.5)
    display = pyart.graph.RadarDisplay(radar)
    display.plot_vpt("DBZH", time_axis_flag=True)
    assert display.plots[0].get_array().size == 2300 * 30
    pyart.io.write_cfradial(tmp_path / "a.nc", radar)
    check(pyart.io.read_cfradial(tmp_path / "a.nc"), Truth("zenith"))


@pytest.mark.parametrize(
    ("name", "angles", "rays"), [("ppi", [0.52, 1.52, 4.02], 120), ("rhi", [0, 0, 135], 41)]
)
def test_scanning_data_has_its_sweeps(name, angles, rays):
    radar = gamicscan.read_pyart(scan(name))
    check(radar, Truth(name))
    assert radar.scan_type == name
    assert_near(radar.fixed_angle["data"], angles, 0.01)
    assert_near(
        radar.extract_sweeps([1]).fields["DBZH"]["data"], Truth(name).moments["Z"][rays : 2 * rays]
    )


def test_groups_windows_and_damage():
    with pytest.raises(ValueError, match="group_1"):
        gamicscan.read_pyart(scan("changing"))
    check(gamicscan.read_pyart(scan("changing"), group=0), Truth("changing", [1, 2, 3, 5]))
    times = gamicscan.open(scan("changing")).segments[4].ray_field("time")
    radar = gamicscan.read_pyart(scan("changing"), start=times[2], end=times[9], moments=["V"])
    assert list(radar.fields) == ["VRADH"]
    assert_near(radar.fields["VRADH"]["data"], Truth("changing", [4]).moments["V"][2:9])
    with pytest.raises(ValueError, match="no ray"):
        gamicscan.read_pyart(scan("zenith"), end="2000-01-01")
    with pytest.warns(gamicscan.DamageWarning):
        check(gamicscan.read_pyart(scan("damaged"), group=0), Truth("damaged"))


@pytest.mark.parametrize("name", ["ppi", "fixed"])
def test_under_its_own_names_pyart_writes_uf(name, tmp_path):
    radar, truth = gamicscan.read_pyart(scan(name), field_names="pyart"), Truth(name)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unknown scan_type")
        pyart.io.write_uf(str(tmp_path / "a.uf"), radar)
    fields = pyart.io.read_uf(str(tmp_path / "a.uf")).fields
    names = {"reflectivity": "Z", "total_power": "UZ", "velocity": "V", "spectrum_width": "W"}
    for field, moment in names.items():
        assert_near(fields[field]["data"], truth.moments[moment], 0.006)
    with pytest.raises(ValueError, match="pyart"):
        gamicscan.read_pyart(scan(name), field_names="odim")


def test_moments_are_chosen_by_any_of_their_names():
    radar = gamicscan.read_pyart(scan("ppi"), moments="velocity,DBZH,W", field_names="pyart")
    assert list(radar.fields) == ["velocity", "reflectivity", "spectrum_width"]
    assert_near(radar.fields["velocity"]["data"], Truth("ppi").moments["V"])


def test_lost_rays_are_left_out_of_a_file_of_one_group():
    content = scan("damaged").read_bytes()
    second_group = gamicscan.open(content).blocks[9]
    with pytest.warns(gamicscan.DamageWarning) as caught:
        check(gamicscan.read_pyart(content[: second_group.offset]), Truth("damaged"))
    assert any("8 rays of segment 0" in str(each.message) for each in caught)


def test_the_manual(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec("\n".join(code_blocks("python.md", "python")), {})
    assert "vpt ['DBZH', 'VRADH', 'DBTH', 'WRADH']" in capsys.readouterr().out

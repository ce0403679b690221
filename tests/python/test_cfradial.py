"""The CfRadial of gscan convert against the text of version 1.4, whose sections are named."""

import re

import netCDF4
import numpy as np
import pyart
import pytest
import xradar
from support import assert_near, gscan, scan
from variants import UNSET, birdbath, sectors, variant

TEXT = ("S1", ("string_length",))
SWEEP_TEXT = ("S1", ("sweep", "string_length"))
# The type, dimensions and units of each variable that is not a moment.
VARIABLES = {
    # 4.3
    "volume_number": ("i4", (), None),
    "platform_type": (*TEXT, None),
    "instrument_type": (*TEXT, None),
    "primary_axis": (*TEXT, None),
    "time_coverage_start": (*TEXT, None),
    "time_coverage_end": (*TEXT, None),
    # 4.4
    "time": ("f8", ("time",), r"seconds since \d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ"),
    "range": ("f4", ("range",), "meters"),
    # 4.6
    "latitude": ("f8", (), "degrees_north"),
    "longitude": ("f8", (), "degrees_east"),
    "altitude": ("f8", (), "meters"),
    # 4.7
    "sweep_number": ("i4", ("sweep",), None),
    "sweep_mode": (*SWEEP_TEXT, None),
    "fixed_angle": ("f4", ("sweep",), "degrees"),
    "sweep_start_ray_index": ("i4", ("sweep",), None),
    "sweep_end_ray_index": ("i4", ("sweep",), None),
    # 4.8
    "azimuth": ("f4", ("time",), "degrees"),
    "elevation": ("f4", ("time",), "degrees"),
    "antenna_transition": ("i1", ("time",), "1"),
}
# 5.1
INSTRUMENT_PARAMETERS = {
    "frequency": ("f4", ("frequency",), "s-1"),
    "pulse_width": ("f4", ("time",), "seconds"),
    "prt_mode": (*SWEEP_TEXT, None),
    "prt": ("f4", ("time",), "seconds"),
    "prt_ratio": ("f4", ("time",), "1"),
    "nyquist_velocity": ("f4", ("time",), "m/s"),
    "unambiguous_range": ("f4", ("time",), "meters"),
    "n_samples": ("i4", ("time",), "1"),
}
# 5.2
RADAR_PARAMETERS = {f"radar_beam_width_{each}": ("f4", (), "degrees") for each in "hv"}
# 4.4.1, 4.4.2, 4.8.1 and 4.8.2: standard_name, long_name and axis.
COORDINATES = {
    "time": ("time", "time_in_seconds_since_volume_start", None),
    "range": (
        "projection_range_coordinate",
        "range_to_measurement_volume",
        "radial_range_coordinate",
    ),
    "azimuth": ("ray_azimuth_angle", "azimuth_angle_from_true_north", "radial_azimuth_coordinate"),
    "elevation": (
        "ray_elevation_angle",
        "elevation_angle_from_horizontal_plane",
        "radial_elevation_coordinate",
    ),
}
# The entries of CF's standard name table, version 93, that suit any of our variables.
CF_NAMES = {
    "latitude",
    "longitude",
    "altitude",
    "radiation_frequency",
    "equivalent_reflectivity_factor",
    "radial_velocity_of_scatterers_away_from_instrument",
}


def converted(source, folder, *flags):
    gscan("convert", source, "-o", folder / "out.nc", *flags)
    return netCDF4.Dataset(folder / "out.nc")


def texts(variable):
    return netCDF4.chartostring(variable[:]).tolist()


@pytest.mark.parametrize("name", ["zenith", "ppi", "rhi", "iq16", "spectrum"])
def test_the_whole_file_follows_the_specification(name, tmp_path):
    file = converted(scan(name), tmp_path)
    assert file.Conventions == "CF/Radial instrument_parameters radar_parameters"
    assert file.version == "1.4"
    for attribute in [
        "title",
        "institution",
        "references",
        "source",
        "history",
        "comment",
        "instrument_name",
    ]:
        assert file.getncattr(attribute)

    described = VARIABLES | INSTRUMENT_PARAMETERS | RADAR_PARAMETERS
    moments = file.field_names.split(",")
    assert set(file.variables) == {*described, *moments}
    for variable, (kind, dimensions, units) in described.items():
        assert (file[variable].dtype, file[variable].dimensions) == (kind, dimensions), variable
        assert re.fullmatch(units or "", getattr(file[variable], "units", "")), variable
    assert {file[each].meta_group for each in INSTRUMENT_PARAMETERS} == {"instrument_parameters"}
    assert {file[each].meta_group for each in RADAR_PARAMETERS} == {"radar_parameters"}

    for variable, expected in COORDINATES.items():
        attributes = ("standard_name", "long_name", "axis")
        assert tuple(getattr(file[variable], each, None) for each in attributes) == expected
    assert file["time"].units == f"seconds since {texts(file['time_coverage_start'])}"
    assert file["range"].spacing_is_constant == "true"
    gates = file["range"].meters_to_center_of_first_gate, file["range"].meters_between_gates
    assert np.array(gates).dtype == "f4"
    assert_near(file["range"][:2], np.cumsum(gates))
    assert file["n_samples"][0] == 208
    # CF, 2.5.1
    for coordinate in "time", "range", "frequency":
        assert "_FillValue" not in file[coordinate].ncattrs()

    # 4.10
    for moment in map(file.variables.get, moments):
        assert moment.dimensions == ("time", "range") and moment.long_name and moment.units
        assert moment.scale_factor.dtype == moment.add_offset.dtype == "f4"
        assert moment._FillValue.dtype == moment.dtype
        assert moment.coordinates == "elevation azimuth range"

    others = (file[each] for each in file.variables if each not in COORDINATES)
    assert {getattr(each, "standard_name", None) for each in others} <= {*CF_NAMES, None}


def test_pyart_loads_floats_from_which_the_counts_come_back(tmp_path):
    file = converted(scan("zenith"), tmp_path)
    file.set_auto_maskandscale(False)
    for name, field in pyart.io.read_cfradial(tmp_path / "out.nc").fields.items():
        assert field["data"].dtype == "f4"
        counts = np.round((field["data"] - file[name].add_offset) / file[name].scale_factor)
        assert (counts == file[name][:]).all()


@pytest.mark.parametrize(
    ("aim", "modes"),
    [
        (None, ["azimuth_surveillance"] * 3),
        (sectors, ["sector"] * 3),
        (birdbath, ["azimuth_surveillance"] * 2 + ["vertical_pointing"]),
    ],
)
def test_each_sweep_has_its_own_mode(aim, modes, tmp_path):
    file = converted(variant(tmp_path, "ppi", aim), tmp_path)
    assert texts(file["sweep_mode"]) == modes and texts(file["prt_mode"]) == ["dual"] * 3
    assert_near(file["prt_ratio"][:], 3 / 4)
    tree = xradar.io.open_cfradial1_datatree(tmp_path / "out.nc")
    assert [tree[f"sweep_{index}"].sweep_mode.item() for index in range(3)] == modes


def test_rays_off_the_zenith_are_marked(tmp_path):
    source = variant(tmp_path, "zenith", lambda ray: (0, 40) if ray in (0, 1, 700) else None)
    assert texts(converted(source, tmp_path)["sweep_mode"]) == ["vertical_pointing"]
    radar = pyart.io.read_cfradial(tmp_path / "out.nc")
    assert np.flatnonzero(radar.antenna_transition["data"]).tolist() == [0, 1, 700]


def test_what_is_unknown_reads_back_as_missing(tmp_path):
    unknown = {"u64Mode": 2, "ucPulseWidth": 9, "dAntBeamWidthHor": 0, "dRadLocHeight": -9999}
    done = gscan("convert", variant(tmp_path, "fixed", **unknown, **UNSET), "-o", tmp_path / "a.nc")
    assert "options latitude, longitude and altitude" in done.stderr
    file = netCDF4.Dataset(tmp_path / "a.nc")
    for name in [
        "latitude",
        "longitude",
        "altitude",
        "n_samples",
        "pulse_width",
        "radar_beam_width_h",
    ]:
        assert_near(file[name][:], np.nan)

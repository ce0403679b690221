import numpy as np
import pytest
from PIL import Image
from rain import folded_rain
from recording import Recording
from support import SAMPLE, gscan, scan
from variants import variant

LEFT, TOP = 76, 76


def plot(tmp_path, path, *flags, expect=0):
    gscan("plot", path, "-o", tmp_path / "a.png", "--force", *flags, expect=expect)
    return np.asarray(Image.open(tmp_path / "a.png")).astype(int)


def is_blank(pixels):
    return (pixels == 255).all(axis=-1)


def is_grey(pixels):
    return (pixels == 160).all(axis=-1)


def test_the_sample_has_three_panels_with_a_bright_band_and_falling_rain(tmp_path):
    image = plot(tmp_path, SAMPLE)
    z, v, w = (image[TOP + 344 * panel :][:250, LEFT : LEFT + 1200][::-1] for panel in range(3))
    # A row is 40 m. Viridis gets greener as it rises, and the melting layer is at 3.14 km.
    assert abs(z[:110, 1000, 1].argmax() - 78) <= 2
    rain, updraught = v[25, 400], v[145, 300]
    assert rain[2] > rain[0] + 40 and updraught[0] > updraught[2] + 40
    assert is_blank(w[240]).all() and not is_blank(w[25]).any()
    assert not is_blank(image[10:40, LEFT:500]).all(), "the title is drawn"


def test_gaps_and_lost_rays_are_grey(tmp_path):
    grey = is_grey(
        plot(tmp_path, scan("zenith"), "--moments", "SNR")[TOP : TOP + 250, LEFT : LEFT + 1200]
    ).all(axis=0)
    # Ten minutes are missing after 375 of 1175 seconds.
    assert np.abs(np.flatnonzero(np.diff(grey)) - np.array([375, 975]) * 1200 / 1175).max() < 2
    grey = is_grey(plot(tmp_path, scan("damaged"), expect=3)[TOP + 245, LEFT : LEFT + 1200])
    assert np.abs(np.flatnonzero(np.diff(grey)) - np.array([16, 24]) * 20).max() < 2


def test_a_plan_view_has_north_up_and_east_right(tmp_path):
    # The first 30 rays cover 200 to 290 degrees.
    plan = ~is_blank(
        plot(tmp_path, scan("ppi"), "--end", "21:25:07.2", "--moments", "Z")[TOP:, LEFT:]
    )
    assert [plan[320, 170], plan[150, 150], plan[150, 370], plan[370, 370]] == [
        True,
        False,
        False,
        False,
    ]
    assert "only the first" in gscan("plot", scan("ppi"), "-o", tmp_path / "b.png").stderr
    assert (
        "no sweep 3"
        in gscan("plot", scan("ppi"), "-o", tmp_path / "c.png", "--sweep", "3", expect=1).stderr
    )


def test_a_section_fills_the_wedge_that_was_scanned(tmp_path):
    section = ~is_blank(plot(tmp_path, scan("rhi"), "--sweep", "2", "--moments", "V")[TOP:, LEFT:])
    assert [section[280, 400], section[60, 100], section[10, 980]] == [True, False, False]


def test_any_format_and_a_single_ray_can_be_plotted(tmp_path):
    for name in "iq16", "spectrum", "quality", "fixed":
        assert not is_blank(plot(tmp_path, scan(name))[TOP + 245, LEFT : LEFT + 1200]).any()
    one_ray = plot(tmp_path, SAMPLE, "--start", "21:30:00", "--end", "21:30:01.9")
    assert not is_blank(one_ray[TOP + 245, LEFT : LEFT + 1200]).any()


def test_a_zenith_sweep_within_a_volume_is_drawn_against_height(tmp_path):
    first = plot(tmp_path, scan("birdbath"), "--moments", "Z")
    assert first.shape[:2] == (658, 700), "a plan view"

    # The last turn begins after 280 rays, at 4 a second.
    for choice in ["--sweep", "2"], ["--start", "21:26:08"]:
        zenith = plot(tmp_path, scan("birdbath"), "--moments", "Z", *choice)
        assert zenith.shape[:2] == (388, 1380), "a time-height panel"
        assert not is_blank(zenith[TOP : TOP + 250, LEFT : LEFT + 1200]).any()


def test_a_ray_with_a_bad_angle_is_left_out_of_a_vertical_recording(tmp_path):
    grey = is_grey(plot(tmp_path, scan("bad_angle"))[TOP + 245, LEFT : LEFT + 1200])
    assert np.abs(np.flatnonzero(np.diff(grey)) - np.array([30, 31]) * 20).max() <= 2


def panel(image):
    """The data of the first panel, with the lowest row first."""
    return image[TOP : TOP + 250, LEFT : LEFT + 1200][::-1]


def headings(tmp_path):
    return Image.open(tmp_path / "a.png").text["Description"]


def test_rain_rises_as_stored_and_falls_once_unfolded(tmp_path):
    source = Recording().add(*folded_rain(600), prf=500).save(tmp_path / "a.scan")
    red, _, blue = panel(plot(tmp_path, source, "--moments", "V"))[20, 600]
    assert red > blue and "(V), folded at ±4 m/s" in headings(tmp_path)
    red, _, blue = panel(plot(tmp_path, source, "--moments", "V", "-O", "unfold=1"))[20, 600]
    assert blue > red and "(V), unfolded," in headings(tmp_path)


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("changing", [], "folded at ±10 to ±16 m/s"),
        ("ppi", ["-O", "unfold=1"], "folded at ±30 m/s"),
        ("birdbath", ["-O", "unfold=1", "--sweep", "2"], "unfolded,"),
    ],
)
def test_the_heading_of_v_follows_the_rays_drawn(name, flags, words, tmp_path):
    plot(tmp_path, scan(name), *flags)
    assert f"(V), {words}" in headings(tmp_path)


def test_velocities_on_both_sides_of_the_fold_leave_no_pale_seam(tmp_path):
    v = np.resize([7.9, -7.9], 12_000)[:, None]
    source = Recording().add(np.full((12_000, 4), 30.0), v, prf=1000).save(tmp_path / "a.scan")
    red, _, blue = panel(plot(tmp_path, source, "--moments", "V"))[100].T
    assert (abs(red - blue) > 80).all()


@pytest.mark.parametrize("rays", [700, 1100, 1201, 1900, 5000])
def test_an_unbroken_recording_has_no_blank_column_at_any_length(rays, tmp_path):
    z = np.full((rays // 2, 4), 30.0)
    source = Recording().add(z).add(z, prf=1000).save(tmp_path / "a.scan")
    pixels = panel(plot(tmp_path, source, "--moments", "Z"))
    assert not is_blank(pixels).any() and not is_grey(pixels).any()


def test_two_days_share_their_colours_and_their_heights(tmp_path):
    def day(z, *flags):
        source = Recording().add(np.tile(z, (60, 1))).save(tmp_path / "a.scan")
        return panel(plot(tmp_path, source, "--moments", "Z", "--top", "2.5", *flags))[:, 600]

    # Gates are 50 m deep, and rows 10 m.
    weak, strong = [20.0] * 10 + [0.0] * 10, [20.0] * 10 + [55.0] * 90
    assert (day(weak)[:50] == day(strong)[:50]).all()
    assert np.flatnonzero(is_blank(day(weak)))[0] == 100 and not is_blank(day(strong)).any()
    assert (day(weak, "--limits", "Z=auto")[0] != day(strong, "--limits", "z=auto")[0]).any()
    # The two ends of viridis.
    ends = day(strong, "--limits", "Z=25:50")[[0, -1]]
    assert abs(ends - [[68, 1, 84], [253, 231, 37]]).max() <= 2


def test_the_top_of_a_section_can_be_set(tmp_path):
    flags = scan("rhi"), "--sweep", "2", "--moments", "V"
    assert is_blank(plot(tmp_path, *flags)[TOP + 60, LEFT + 100])
    assert not is_blank(plot(tmp_path, *flags, "--top", "0.2")[TOP + 55 :, LEFT + 100][:10]).all()


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (["--top", "5"], 1, "no height axis"),
        (["--top", "0"], 2, "above 0"),
        (["--limits", "Z=50:10"], 2, "lower limit first"),
        (["--limits", "Z=0:inf"], 2, "lower limit first"),
        (["--limits", "KDP=0:1"], 2, "no moment"),
    ],
)
def test_senseless_limits_are_refused(flags, code, words, tmp_path):
    done = gscan("plot", scan("ppi"), "-o", tmp_path / "a.png", *flags, expect=code)
    assert words in done.stderr and not list(tmp_path.iterdir())


def one_gate_at_a_time(gates, first, layer, background):
    """200 rays, each with `layer` in one gate, from the gate `first` up."""
    values = np.full((200, gates), background)
    values[np.arange(200), (first + np.arange(200)) % gates] = layer
    return values


@pytest.mark.parametrize("gates", [1, 249, 251, 400, 1000, 4096])
def test_a_layer_in_any_gate_is_drawn_at_its_height(gates, tmp_path):
    for first in range(0, gates, 200):
        source = Recording().add(one_gate_at_a_time(gates, first, 60.0, np.nan))
        z = panel(plot(tmp_path, source.save(tmp_path / "a.scan"), "--moments", "Z"))
        for ray, column in enumerate(z.transpose(1, 0, 2)[3::6]):
            rows = np.flatnonzero(~is_blank(column))
            middle = ((first + ray) % gates + 0.5) / gates * 250
            assert len(rows) and abs(rows.mean() + 0.5 - middle) <= 0.51
            assert abs(column[rows] - [253, 231, 37]).max() <= 2, "the top of viridis"


@pytest.mark.parametrize("flags", [[], ["--top", "15"]])
def test_every_gate_counts_amid_other_echo(flags, tmp_path):
    z, v = one_gate_at_a_time(1000, 0, 40.0, 20.0), one_gate_at_a_time(1000, 0, -1.0, -3.0)
    source = Recording().add(z, v).save(tmp_path / "a.scan")
    for moment in "Z", "V":
        pixels = panel(plot(tmp_path, source, "--moments", moment, *flags))[:, 3::6]
        assert (pixels != pixels[-1]).any(axis=(0, 2)).all()


def test_gates_that_share_a_row_are_averaged_as_powers_and_as_angles(tmp_path):
    def colours(z, v):
        source = Recording().add(np.tile(z, (6, 250)), np.tile(v, (6, 250)), prf=500)
        return plot(tmp_path, source.save(tmp_path / "a.scan"))[[TOP + 99, TOP + 344 + 99], 600]

    # 3 m/s and -3.8 m/s, which is 4.2 m/s folded.
    assert abs(colours([40.0, 20.0], [3.0, -3.8]) - colours([37.03] * 2, [3.6] * 2)).max() <= 2


@pytest.mark.parametrize(
    ("scan_type", "aim"),
    [
        ("ppi", {"azimuth": np.arange(90) * 4.0, "elevation": 1.0}),
        ("rhi", {"elevation": np.arange(90) * 1.0}),
        ("rhi", {"elevation": 80 + np.arange(90) / 9}),
    ],
)
def test_a_sweep_skips_no_gate(scan_type, aim, tmp_path):
    def picture(gates):
        z = np.full((90, 1100), np.nan)
        z[:, gates] = 40
        source = Recording().add(z, **aim).save(tmp_path / "a.scan")
        return plot(tmp_path, source, "--moments", "Z", "-O", f"scan_type={scan_type}")

    clear = picture([])
    assert scan_type.upper() in Image.open(tmp_path / "a.png").text["Title"]
    for gate in range(200, 206):
        assert (picture([gate]) != clear).any()


@pytest.mark.parametrize(("rate", "seconds"), [(6, 2), (6, 100), (0.1, 100), (1, 3000)])
def test_an_outage_is_grey_in_every_panel_and_a_clear_sky_white(rate, seconds, tmp_path):
    """Echo, a clear sky, an outage and echo again, each for a quarter of the time."""
    echo = np.full((round(rate * seconds), 4), 30.0)
    recording = Recording(rate=rate).add(np.vstack([echo, echo * np.nan]), 0.0)
    recording.now += seconds
    image = plot(tmp_path, recording.add(echo[:, :3], prf=500).save(tmp_path / "a.scan"))
    for index in range(3):
        pixels = panel(image[344 * index :])
        grey = is_grey(pixels).any(axis=0)
        assert np.abs(np.flatnonzero(np.diff(grey)) - [599, 899]).max() <= 1
        assert is_grey(pixels[:, grey]).all() and is_blank(pixels[:, 302:598]).all()


@pytest.mark.parametrize(
    "steps",
    [
        [5],
        [10] * 20,
        [0.2] * 300 + [5] * 10 + [0.2] * 300,
        [1, 1, 1, 1, 1, 1, 1, 2] * 10,
        np.random.default_rng(0).uniform(0.6, 1.4, 200),
        ([1] * 99 + [3.2]) * 40,
    ],
    ids=["two rays", "slow", "changing rate", "dropped rays", "uneven", "pauses under a column"],
)
@pytest.mark.parametrize("prfs", [[1000], [1000, 500]], ids=["one segment", "a segment a ray"])
def test_the_time_between_rays_is_no_outage(steps, prfs, tmp_path):
    recording = Recording()
    for ray, step in enumerate([*steps, 1]):
        recording.rate = 1 / step
        recording.add(np.full((1, 4), 30.0), prf=prfs[ray % len(prfs)])
    pixels = panel(plot(tmp_path, recording.save(tmp_path / "a.scan"), "--moments", "Z"))
    assert not is_grey(pixels).any() and not is_blank(pixels).any()


def test_a_moment_is_grey_while_it_is_not_recorded(tmp_path):
    """The last 12 of the 60 rays have no SNR."""
    image = plot(tmp_path, scan("pattern"), "--moments", "SNR,Z")
    assert np.array_equal(np.flatnonzero(is_grey(panel(image)[0])), np.arange(960, 1200))
    assert not is_grey(panel(image[344:])).any()


def test_a_gate_centred_on_the_radar_is_drawn(tmp_path):
    """It lies on the very edge of the lowest row."""
    z = np.full((6, 1000), np.nan)
    z[:, 0] = 40
    Recording().add(z).save(tmp_path / "a.scan")
    source = variant(tmp_path, tmp_path / "a", dRangeStart=-25)
    assert not is_blank(panel(plot(tmp_path, source, "--moments", "Z"))[0]).any()

import numpy as np
from PIL import Image
from support import SAMPLE, gscan, scan

LEFT, TOP = 76, 76


def plot(tmp_path, path, *flags, expect=0):
    gscan("plot", path, "-o", tmp_path / "a.png", "--force", *flags, expect=expect)
    return np.asarray(Image.open(tmp_path / "a.png")).astype(int)


def is_blank(pixels):
    return (pixels == 255).all(axis=-1)


def test_the_sample_has_three_panels_with_a_bright_band_and_falling_rain(tmp_path):
    image = plot(tmp_path, SAMPLE)
    z, v, w = (image[TOP + 344 * panel :][:250, LEFT : LEFT + 1200][::-1] for panel in range(3))
    # A row is 40 m. Viridis gets greener as it rises, and the melting layer is at 3.14 km.
    assert abs(z[:110, 1000, 1].argmax() - 78) <= 2
    rain, updraught = v[25, 400], v[145, 300]
    assert rain[2] > rain[0] + 40 and updraught[0] > updraught[2] + 40
    assert is_blank(w[240]).all() and not is_blank(w[25]).any()
    assert not is_blank(image[10:40, LEFT:500]).all(), "the title is drawn"


def test_gaps_and_lost_rays_are_blank(tmp_path):
    blank = is_blank(
        plot(tmp_path, scan("zenith"), "--moments", "SNR")[TOP : TOP + 250, LEFT : LEFT + 1200]
    ).all(axis=0)
    # Ten minutes are missing after 375 of 1175 seconds.
    assert np.abs(np.flatnonzero(np.diff(blank)) - np.array([375, 975]) * 1200 / 1175).max() < 2
    blank = is_blank(plot(tmp_path, scan("damaged"), expect=3)[TOP + 245, LEFT : LEFT + 1200])
    assert np.abs(np.flatnonzero(np.diff(blank)) - np.array([16, 24]) * 20).max() < 2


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
    blank = is_blank(plot(tmp_path, scan("bad_angle"))[TOP + 245, LEFT : LEFT + 1200])
    assert np.abs(np.flatnonzero(np.diff(blank)) - np.array([30, 31]) * 20).max() < 2

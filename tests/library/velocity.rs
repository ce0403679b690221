//! What vertical rays say about the sign of V, and about folding.

use gamicscan::{Basis, Reader};
use testkit::{Dialect, Rng, Settings, Writer};

use crate::support::{open, values};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Claim {
    Falls,
    Rises,
    Nothing,
}
use Claim::{Falls, Nothing, Rises};

/// dBZ and true upward m/s at a height in metres, where there is echo.
type Weather = fn(f64) -> Option<[f64; 2]>;

const SNOW: Weather =
    |height| (height < 4000.0).then(|| [18.0 - height / 150.0, -1.4 + height / 4000.0]);
/// With a melting layer from 2000 to 1600 m.
const RAIN: Weather = |height| {
    let melted = ((2000.0 - height) / 400.0).clamp(0.0, 1.0);
    (height < 5000.0).then_some([15.0 + 10.0 * melted, -1.2 - 4.6 * melted])
};
const WARM_RAIN: Weather = |height| (height < 2500.0).then_some([25.0, -6.0]);
/// Falling at 17 m/s below a top that rises.
const HAIL: Weather = |height| {
    let aloft = ((height - 2500.0) / 5000.0).max(0.0);
    (height < 8000.0).then_some([52.0 - 40.0 * aloft, -17.0 + 18.0 * aloft])
};
const LOW_HAIL: Weather = |height| (height < 2500.0).then_some([52.0, -17.0]);
const RISING_CLOUD: Weather = |height| (height < 3000.0).then_some([-12.0, 1.0]);
const ANVIL_UPDRAUGHT: Weather = |height| (height > 5000.0).then_some([20.0, 3.0]);
const CLEAR_AIR: Weather = |_| None;

fn settings(format: u8, prf: u64) -> Settings {
    Settings { prf, ..Settings::new(format, 180) }
}

/// Appends rays whose V is stored times `sign`, and folded. Without echo V is noise.
fn record(writer: &mut Writer, weather: Weather, sign: f64, rays: usize) {
    let settings = writer.settings().clone();
    let nyquist = settings.nyquist();
    let mut rng = Rng::with_seed(writer.rays.len() as u64);
    for ray in 0..rays {
        writer.ray([0.0, settings.elevation], [0.0; 2], |moment, gate| {
            let echo = weather((gate as f64 + 0.5) * settings.spacing);
            match (settings.moments()[moment], echo) {
                ("Z", Some([dbz, _])) => settings.count("Z", dbz),
                ("V", Some([_, up])) => {
                    let measured = sign * up + 0.4 * (rng.f64() - 0.5);
                    settings.count("V", (measured + nyquist).rem_euclid(2.0 * nyquist) - nyquist)
                }
                ("V", None) => settings.count("V", nyquist * (2.0 * rng.f64() - 1.0)),
                _ => 0,
            }
        });
        if ray % 6 == 5 {
            writer.end_block();
        }
    }
    writer.end_block();
}

fn recording(settings: &Settings, weather: Weather, sign: f64) -> Writer {
    let mut writer = Writer::new(Dialect::default());
    record(writer.params(settings), weather, sign, 36);
    writer
}

fn is_noted(reader: &Reader, word: &str) -> bool {
    reader.value_notes().unwrap().concat().contains(word)
}

fn claim(reader: &Reader) -> Claim {
    let is_detected = reader.reading("flip_velocity").unwrap().basis == Basis::Detected;
    match (is_detected, is_noted(reader, "flip_velocity")) {
        (true, false) => Falls,
        (false, true) => Rises,
        (false, false) => Nothing,
        (true, true) => panic!("the sign is both detected and doubted"),
    }
}

#[test]
fn precipitation_tells_the_sign_unless_folding_makes_it_ambiguous() {
    // 500 Hz gives a Nyquist velocity of 4 m/s, and 1250 Hz one of 10.
    let cases = [
        ("snow", SNOW, 1250, true, false),
        ("snow", SNOW, 500, true, false),
        ("rain", RAIN, 1250, true, false),
        ("rain", RAIN, 500, true, true),
        ("warm rain", WARM_RAIN, 1250, true, false),
        ("warm rain that reads +2", WARM_RAIN, 500, false, false),
        ("hail", HAIL, 1250, true, true),
        ("hail that reads +3", LOW_HAIL, 1250, false, false),
        ("cloud", RISING_CLOUD, 1250, false, false),
        ("anvil", ANVIL_UPDRAUGHT, 1250, false, false),
        ("clear air", CLEAR_AIR, 500, false, false),
    ];
    for (name, weather, prf, tells, shows_folding) in cases {
        for (format, options) in [(1, ""), (6, "mask=0"), (7, "fill=7")] {
            for (sign, told) in [(1.0, Falls), (-1.0, Rises)] {
                let reader = open(&recording(&settings(format, prf), weather, sign).data, options);
                assert_eq!(
                    (claim(&reader), is_noted(&reader, "folded")),
                    (if tells { told } else { Nothing }, shows_folding),
                    "{name} at {prf} Hz, format {format}, sign {sign}"
                );
            }
        }
    }
}

#[test]
fn a_shallow_fold_is_noted_in_strong_echo_but_not_at_the_level_of_noise() {
    /// Beyond the Nyquist velocity of 16 m/s from 1850 to 2150 m.
    fn up(height: f64) -> f64 {
        -(17.0 - (height - 2000.0).abs() / 150.0).max(6.0)
    }
    let hail: Weather = |height| (height < 4400.0).then(|| [50.0, up(height)]);
    let weak: Weather = |height| (height < 4400.0).then(|| [5.0, up(height)]);
    for spacing in [25.0, 50.0, 75.0] {
        for (weather, prf, is_folded) in
            [(hail, 2000, true), (hail, 2500, false), (weak, 2000, false)]
        {
            let writer = recording(&Settings { spacing, ..settings(1, prf) }, weather, 1.0);
            let reader = open(&writer.data, "");
            assert_eq!(is_noted(&reader, "V is folded"), is_folded, "{spacing} m, {prf} Hz");
        }
    }
}

#[test]
fn the_note_follows_the_option_and_no_value_changes_by_itself() {
    let reversed = recording(&settings(6, 1250), WARM_RAIN, -1.0).data;
    let reader = open(&reversed, "");
    assert!(is_noted(&reader, "flip_velocity=1"));
    assert!((values(&reader, 0, "V")[10] - 6.0).abs() < 0.3);
    assert!(is_noted(&open(&reversed, "flip_velocity=0"), "flip_velocity=1"));

    let mended = open(&reversed, "flip_velocity=1");
    assert!(mended.value_notes().unwrap().is_empty());
    assert_eq!(mended.reading("flip_velocity").unwrap().basis, Basis::Option);

    let sound = recording(&settings(6, 1250), WARM_RAIN, 1.0).data;
    assert!(is_noted(&open(&sound, "flip_velocity=1"), "flip_velocity=0"));
}

#[test]
fn only_vertical_rays_count() {
    let at = |elevation, weather| {
        recording(&Settings { elevation, ..settings(1, 1250) }, weather, -1.0).data
    };
    assert_eq!(claim(&open(&at(45.0, RAIN), "")), Nothing);
    assert_eq!(claim(&open(&at(0.0, RAIN), "elevation=90")), Rises);
    assert_eq!(claim(&open(&at(90.0, RAIN), "elevation=30")), Nothing);
    assert_eq!(claim(&open(&at(88.5, RAIN), "")), Rises);
}

#[test]
fn noise_in_both_moments_tells_nothing() {
    for seed in 0..20 {
        let settings = settings(1, 500);
        let mut rng = Rng::with_seed(seed);
        let mut writer = Writer::new(Dialect::default());
        writer.params(&settings);
        for _ in 0..100 {
            let count = |moment, _| if moment == 0 { rng.i32(70..100) } else { rng.i32(1..256) };
            writer.ray([0.0, 90.0], [0.0; 2], count).end_block();
        }
        let reader = open(&writer.data, "");
        assert_eq!((claim(&reader), is_noted(&reader, "folded")), (Nothing, false));
    }
}

#[test]
fn the_sample_spans_the_file_and_needs_agreement() {
    let of = |spells: &[(Weather, f64, usize)]| {
        let mut writer = Writer::new(Dialect::default());
        writer.params(&settings(1, 1250));
        spells.iter().for_each(|&(weather, sign, rays)| record(&mut writer, weather, sign, rays));
        claim(&open(&writer.data, ""))
    };
    assert_eq!(of(&[(CLEAR_AIR, 1.0, 4000), (RAIN, -1.0, 300)]), Rises);
    assert_eq!(of(&[(SNOW, -1.0, 60), (SNOW, 1.0, 120)]), Nothing);
    assert_eq!(of(&[(CLEAR_AIR, 1.0, 60), (SNOW, -1.0, 6)]), Nothing);
}

#[test]
fn the_check_passes_over_damage_without_listing_it() {
    let mut writer = recording(&settings(1, 1250), RAIN, 1.0);
    let reader = open(&writer.flip_bit_in(3).data, "");
    assert_eq!(reader.reading("flip_velocity").unwrap().basis, Basis::Detected);
    assert_eq!(reader.damage_count(), 0);
    assert!(reader.verify().unwrap().warning.is_some());
}

#[test]
fn a_refresh_takes_a_new_sample() {
    let mut writer = recording(&settings(1, 1250), CLEAR_AIR, 1.0);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), &writer.data).unwrap();
    let mut reader = Reader::open(file.path()).unwrap();
    assert_eq!(claim(&reader), Nothing);

    record(&mut writer, RAIN, 1.0, 36);
    std::fs::write(file.path(), &writer.data).unwrap();
    assert_eq!(reader.refresh().unwrap().warning, None);
    assert_eq!(claim(&reader), Falls);
}

#[test]
fn measured_profiles_get_no_wrong_claim() {
    let Some(folder) = testkit::skip::beside_corpus("zenith") else { return };
    let cases: [(&str, &[Claim], bool); 9] = [
        ("rain_1250hz", &[Falls], false),
        ("rain_500hz", &[Falls], true),
        ("rain_reversed", &[Rises], false),
        ("snow_1250hz", &[Falls], false),
        ("snow_reversed", &[Rises], false),
        ("cloud_500hz_noisy", &[Falls, Nothing], false),
        ("hail_april_1250hz", &[Falls, Nothing], true),
        ("hail_april_1000hz_noisy", &[Falls, Nothing], true),
        ("hail_june_1250hz", &[Falls, Nothing], true),
    ];
    for (name, allowed, is_folded) in cases {
        let reader = Reader::open(folder.join(format!("{name}.scan"))).unwrap();
        assert!(allowed.contains(&claim(&reader)), "{name}: {:?}", claim(&reader));
        assert_eq!(is_noted(&reader, "folded"), is_folded, "{name}");
    }
}

//! The option `unfold`.

use gamicscan::export::{Convention, Variable, history};
use gamicscan::{ErrorKind, Reader};
use testkit::{Dialect, Rng, Settings, Writer};

use crate::support::{assert_fails, bits, open, values};

const GATES: usize = 180;

/// dBZ and true upward m/s: rain, snow above it, a gap, and an anvil with an updraught.
fn weather(gate: usize) -> Option<[f64; 2]> {
    let height = 50.0 * gate as f64;
    let melted = ((3000.0 - height) / 400.0).clamp(0.0, 1.0);
    match gate {
        0..90 => Some([18.0 + 14.0 * melted, -1.2 - 5.8 * melted]),
        110..170 => Some([10.0, -1.0 + 12.0 * (-((height - 6800.0) / 600.0).powi(2)).exp()]),
        _ => None,
    }
}

/// Rays at `elevation` whose V is stored times `sign`, and is noise without echo. Returns the true V.
fn record(writer: &mut Writer, rays: usize, elevation: f64, sign: f64) -> Vec<f64> {
    let settings = writer.settings().clone();
    let (nyquist, mut rng) = (settings.nyquist(), Rng::with_seed(5));
    let mut truth = Vec::new();
    for ray in 0..rays {
        writer.ray([0.0, elevation], [0.0; 2], |moment, gate| match (moment, weather(gate)) {
            (0, Some([dbz, _])) => settings.count("Z", dbz),
            (1, echo) => {
                let up = echo.map_or(f64::NAN, |[_, up]| up + 1.5 * (rng.f64() - 0.5));
                truth.push(up);
                let measured = if up.is_nan() { 99.0 * rng.f64() } else { sign * up };
                settings.count("V", (measured + nyquist).rem_euclid(2.0 * nyquist) - nyquist)
            }
            _ => 0,
        });
        if ray % 20 == 19 {
            writer.end_block();
        }
    }
    writer.end_block();
    truth
}

fn recording(format: u8, prf: u64, rays: usize, sign: f64) -> (Writer, Vec<f64>) {
    let mut writer = Writer::new(Dialect::default());
    writer.params(&Settings { prf, ..Settings::new(format, GATES as u64) });
    let truth = record(&mut writer, rays, 90.0, sign);
    (writer, truth)
}

fn notes(reader: &Reader) -> String {
    reader.value_notes().unwrap().join("\n")
}

#[test]
fn echo_gets_its_true_velocity_and_noise_stays_as_stored() {
    for (format, prf) in [(1, 500), (6, 700), (7, 1000), (7, 2000)] {
        for (sign, flip) in [(1.0, "flip_velocity=0"), (-1.0, "flip_velocity=1")] {
            let (writer, truth) = recording(format, prf, 40, sign);
            let stored = values(&open(&writer.data, flip), 0, "V");
            let unfolded = values(&open(&writer.data, &format!("unfold=1,{flip}")), 0, "V");
            let interval = 2.0 * writer.settings().nyquist() as f32;
            for ((truth, stored), unfolded) in truth.iter().zip(stored).zip(unfolded) {
                let expected = if truth.is_nan() { stored } else { *truth as f32 };
                assert!((unfolded - expected).abs() < 0.04, "{prf} Hz: {unfolded} for {truth}");
                let folds = (unfolded - stored) / interval;
                assert!((folds - folds.round()).abs() < 1e-6);
            }
        }
    }
}

#[test]
fn no_value_depends_on_the_window_the_other_moments_or_the_other_options() {
    let data = recording(7, 500, 2000, 1.0).0.data;
    let expected = values(&open(&data, "unfold=1,threads=1"), 0, "V");
    for options in ["threads=3", "portable=1", "mask=0", "fill=3"] {
        let reader = open(&data, &format!("unfold=1,{options}"));
        assert_eq!(bits(&values(&reader, 0, "V")), bits(&expected), "{options}");

        let mut window = vec![0.0; 3 * 31 * GATES];
        let _ = reader.segment(0).unwrap().read_moments(&["V", "Z", "VRADH"], 7..38, &mut window);
        let planes: Vec<_> = window.chunks(31 * GATES).map(bits).collect();
        let stored_z = values(&open(&data, options), 0, "Z");
        let [v, z] = [&expected, &stored_z].map(|all| bits(&all[7 * GATES..38 * GATES]));
        assert_eq!(planes, [v.clone(), z, v], "{options}");
    }
}

#[test]
fn lost_rays_stay_filled() {
    let (mut writer, truth) = recording(6, 500, 60, 1.0);
    let v = values(&open(&writer.flip_bit_in(2).data, "unfold=1,fill=-99"), 0, "V");
    assert!(v[20 * GATES..40 * GATES].iter().all(|&value| value == -99.0));
    assert!((f64::from(v[40 * GATES]) - truth[40 * GATES]).abs() < 1e-3);
}

#[test]
fn rays_off_the_zenith_stay_as_stored_with_a_note() {
    let (mut writer, _) = recording(6, 500, 40, 1.0);
    record(&mut writer, 3, 60.0, 1.0);
    let (stored, unfolded) = (open(&writer.data, ""), open(&writer.data, "unfold=1"));
    let [before, after] = [&stored, &unfolded].map(|reader| values(reader, 0, "V"));
    assert!(after[39 * GATES] < -6.0 && before[39 * GATES] > 0.0);
    assert_eq!(bits(&after[40 * GATES..]), bits(&before[40 * GATES..]));
    assert!(notes(&unfolded).contains("3 ray(s) point off the zenith"));
    assert!(!notes(&stored).contains("off the zenith"));

    let corrected = open(&writer.data, "unfold=1,elevation=90");
    assert!(values(&corrected, 0, "V")[40 * GATES] < -6.0);
    assert!(!notes(&corrected).contains("off the zenith"));
}

#[test]
fn the_notes_name_the_option_until_it_is_on() {
    let data = recording(1, 800, 60, 1.0).0.data;
    assert!(notes(&open(&data, "")).contains("the option unfold=1"));
    assert_eq!(notes(&open(&data, "unfold=1")), "");
    let reversed = recording(1, 1250, 60, -1.0).0.data;
    assert!(notes(&open(&reversed, "unfold=1")).contains("unfolding then misleads"));
}

#[test]
fn counts_of_v_are_refused_and_exports_say_that_it_is_unfolded() {
    let data = recording(1, 500, 20, 1.0).0.data;
    for (options, is_on) in [("", false), ("unfold=1", true)] {
        let reader = open(&data, options);
        let segment = reader.segment(0).unwrap();
        assert_eq!(segment.integer("unfolded", 0).unwrap(), i64::from(is_on));
        assert_eq!(history(&reader).unwrap().contains("is unfolded"), is_on);
        let mut attributes = Variable::named("V").unwrap().attributes(Convention::Cf);
        let says_so = attributes
            .any(|each| each.value(&reader, &segment).unwrap().to_string().contains("unfolded"));
        assert_eq!(says_so, is_on);

        let mut counts = [0; 2 * GATES];
        assert!(segment.read_counts(&["Z", "W"], 0..1, &mut counts).is_ok());
        match segment.read_counts(&["Z", "V"], 0..1, &mut counts) {
            refused if is_on => assert_fails(refused, ErrorKind::Type, "unfold=1"),
            read => assert!(read.is_ok()),
        }
    }
}

#[test]
fn a_scan_through_the_zenith_is_unfolded_only_there() {
    use gamicscan::Unfolded;

    let mut writer = Writer::new(Dialect::default());
    writer.params(&Settings { scan_mode: 1, ..Settings::new(6, 2) });
    writer.aimed_rays(180, 60, [0.0, 1.0], |ray| [0.0, ray as f64]);
    let among = |options, rays| {
        open(&writer.data, options).segment(0).unwrap().unfolded_among(rays).unwrap()
    };
    assert_eq!(among("unfold=1", 0..80), Unfolded::None);
    assert_eq!(among("unfold=1", 0..180), Unfolded::Some);
    assert_eq!(among("unfold=1", 89..91), Unfolded::All);
    assert_eq!(among("", 89..91), Unfolded::None);
}

#[test]
fn uz_stands_in_for_a_missing_z_where_it_is_strong() {
    const WITHOUT_Z: std::ops::Range<usize> = 5..15;
    for format in [1, 6, 7] {
        let settings = Settings { prf: 1000, ..Settings::new(format, 40) };
        // Hail falls at 11 m/s, which a Nyquist velocity of 8 m/s turns into a rise at 5.
        let stored = settings.count("V", 5.0);
        for (uz, expected) in [(Some(50.0), -11.0), (Some(-5.0), 5.0), (None, 5.0)] {
            let mut writer = Writer::new(Dialect::default());
            writer.params(&settings).ray([0.0, 90.0], [0.0; 2], |moment, gate| match moment {
                1 => stored,
                2 if WITHOUT_Z.contains(&gate) => uz.map_or(0, |dbz| settings.count("UZ", dbz)),
                0 | 2 if !WITHOUT_Z.contains(&gate) => settings.count("Z", 50.0),
                _ => 0,
            });
            let reader = open(&writer.end_block().data, "unfold=1");
            for (gate, v) in values(&reader, 0, "V").into_iter().enumerate() {
                let expected = if WITHOUT_Z.contains(&gate) { expected } else { -11.0 };
                assert!((v - expected).abs() < 0.04, "{v} at gate {gate} with a UZ of {uz:?}");
            }
            assert!(values(&reader, 0, "Z")[WITHOUT_Z].iter().all(|z| z.is_nan()));
        }
    }
}

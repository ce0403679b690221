//! Recordings with their noise and clutter left in: unfolding, the note on folding, and thresholds.

use std::f64::consts::{PI, TAU};

use gamicscan::{ErrorKind, Means, Reader};
use testkit::raw_storm::{RawStorm, Truth};
use testkit::storm::Draughts;
use testkit::{Dialect, Rng, Settings, Writer};

use crate::support::{assert_fails, bits, open, values};

const GATES: usize = 240;
const RAYS: usize = 150;
const CALM: RawStorm = RawStorm { draughts: Draughts::MILD, ..RawStorm::SAMPLE };

fn begun(format: u8, prf: u64) -> Writer {
    let mut writer = Writer::new(Dialect::default());
    writer.params(&Settings { prf, ..Settings::new(format, GATES as u64) });
    writer
}

fn recording(format: u8, prf: u64, storm: RawStorm) -> (Writer, Vec<Truth>) {
    let mut writer = begun(format, prf);
    let truth = storm.write(&mut writer, RAYS, 25);
    (writer, truth)
}

/// Shares of the echo, and the last of the noise.
#[derive(Debug)]
struct Score {
    right_as_stored: f64,
    right: f64,
    harmed: f64,
    noise_changed: f64,
}

fn score(data: &[u8], truth: &[Truth], nyquist: f64) -> Score {
    let [stored, unfolded] = ["", "unfold=1"].map(|options| values(&open(data, options), 0, "V"));
    let (mut echo, mut noise) = (Vec::new(), Vec::new());
    for ((&truth, stored), unfolded) in truth.iter().zip(stored).zip(unfolded) {
        match truth {
            Truth::Echo(up) => {
                echo.push([stored, unfolded].map(|v| (f64::from(v) - up).abs() < nyquist));
            }
            Truth::Noise => noise.push(stored != unfolded),
            Truth::Mixed => {}
        }
    }
    let of_echo = |holds: fn(&&[bool; 2]) -> bool| {
        echo.iter().filter(holds).count() as f64 / echo.len() as f64
    };
    Score {
        right_as_stored: of_echo(|[before, _]| *before),
        right: of_echo(|[_, after]| *after),
        harmed: of_echo(|[before, after]| *before && !after),
        noise_changed: noise.iter().filter(|&&changed| changed).count() as f64 / noise.len() as f64,
    }
}

#[test]
fn echo_is_unfolded_and_noise_is_left_alone() {
    let mut seed = 0;
    for (format, prf) in [(1, 1000), (7, 1000), (6, 1250), (1, 2000)] {
        for draughts in [Draughts::MILD, Draughts::STRONG, Draughts { up: 25.0, down: 9.0 }] {
            for noise_dbz in [-40.0, -26.0, -15.0] {
                seed += 1;
                let storm = RawStorm { draughts, noise_dbz, seed };
                let (writer, truth) = recording(format, prf, storm);
                let score = score(&writer.data, &truth, writer.settings().nyquist());
                assert!(
                    score.right >= 0.995 && score.harmed <= 0.003 && score.noise_changed <= 0.02,
                    "{storm:?} at {prf} Hz: {score:?}"
                );
            }
        }
    }
}

#[test]
fn most_of_a_storm_is_unfolded_even_at_500_hz() {
    let (writer, truth) = recording(1, 500, RawStorm::SAMPLE);
    let score = score(&writer.data, &truth, writer.settings().nyquist());
    assert!(score.right_as_stored < 0.7 && score.right > 0.97, "{score:?}");
}

#[test]
fn the_folded_sample_unfolds_to_its_storm() {
    let data = std::fs::read("samples/folded_storm.scan").unwrap();
    let score = score(&data, &testkit::raw_storm::folded_sample().1, 8.0);
    assert!(score.right_as_stored < 0.96 && score.right > 0.999, "{score:?}");
}

fn is_noted(reader: &Reader, words: &str) -> bool {
    reader.value_notes().unwrap().concat().contains(words)
}

#[test]
fn one_folded_cell_in_a_long_recording_gets_the_note_and_noise_does_not() {
    for (cell, is_folded) in [(RawStorm::SAMPLE, true), (CALM, false)] {
        let mut writer = begun(1, 1250);
        for storm in [CALM, CALM, cell, CALM, CALM] {
            storm.write(&mut writer, 300, 5);
        }
        assert_eq!(is_noted(&open(&writer.data, ""), "V is folded"), is_folded);
    }
}

/// V of receiver noise by the pulse-pair method, in Nyquist velocities, where a pulse is as long
/// as `gates_per_pulse` gates and so makes neighbours alike.
fn oversampled_noise(rng: &mut Rng, gates: usize, gates_per_pulse: usize) -> Vec<f64> {
    const PULSES: usize = 16;
    let mut pulse = || -> Vec<(f64, f64)> {
        let phases: Vec<f64> = (1..gates + gates_per_pulse).map(|_| TAU * rng.f64()).collect();
        let sum = |phases: &[f64], part: fn(f64) -> f64| phases.iter().copied().map(part).sum();
        let voltage = |phases: &[f64]| (sum(phases, f64::cos), sum(phases, f64::sin));
        phases.windows(gates_per_pulse).map(voltage).collect()
    };
    let pulses: Vec<_> = (0..PULSES).map(|_| pulse()).collect();
    let velocity = |gate: usize| {
        let (mut real, mut imaginary) = (0.0, 0.0);
        for pair in pulses.windows(2) {
            let ((i, q), (next_i, next_q)) = (pair[0][gate], pair[1][gate]);
            real += next_i * i + next_q * q;
            imaginary += next_q * i - next_i * q;
        }
        imaginary.atan2(real) / PI
    };
    (0..gates).map(velocity).collect()
}

#[test]
fn noise_in_gates_much_shorter_than_the_pulse_is_not_called_folded() {
    let settings = Settings { prf: 1250, spacing: 25.0, ..Settings::new(1, 400) };
    // The second is the noise of a radar whose calibration is far out.
    for (dbz, gates_per_pulse) in [(-10.0, 6), (30.0, 4)] {
        let mut writer = Writer::new(Dialect::default());
        writer.params(&settings);
        let mut rng = Rng::with_seed(1);
        for _ in 0..256 {
            let noise = oversampled_noise(&mut rng, 400, gates_per_pulse);
            writer.ray([0.0, 90.0], [0.0; 2], |moment, gate| match moment {
                1 => settings.count("V", noise[gate] * settings.nyquist()),
                _ => settings.count("Z", dbz),
            });
        }
        writer.end_block();
        assert!(!is_noted(&open(&writer.data, ""), "V is folded"), "{dbz} dBZ");
    }
}

#[test]
fn a_short_cell_is_found_among_large_blocks() {
    // Too large for more than a third of the 24 blocks to be sampled whole.
    let settings = Settings { prf: 1000, ..Settings::new(7, 2000) };
    let snow = [settings.count("Z", 15.0), settings.count("V", -1.0)];
    for cell in [0, 5, 22] {
        let mut writer = Writer::new(Dialect::default());
        writer.params(&settings);
        for block in 0..24 {
            for _ in 0..60 {
                writer.ray([0.0, 90.0], [0.0; 2], |moment, gate| match moment {
                    1 if block == cell && gate < 200 => {
                        let up = 12.0 * (-((gate as f64 - 100.0) / 40.0).powi(2)).exp();
                        settings.count("V", if up > 8.0 { up - 16.0 } else { up })
                    }
                    0 | 1 if gate < 200 => snow[moment],
                    _ => 0,
                });
                writer.rays.last_mut().unwrap().counts = Vec::new();
            }
            writer.end_block();
        }
        assert!(is_noted(&open(&writer.data, ""), "V is folded"), "in block {cell}");
        assert!(!is_noted(&open(&writer.data, "min_z_1km=60"), "V is folded"));
    }
}

#[test]
fn unfolding_at_a_low_nyquist_velocity_gets_a_note() {
    // Their Nyquist velocities are 4, 5.6 and 6.4 m/s.
    for (prf, is_low) in [(500, true), (700, true), (800, false)] {
        let mut writer = begun(1, 2000);
        CALM.write(&mut writer, 10, 5);
        CALM.write(writer.params(&Settings { prf, ..Settings::new(1, 40) }), 10, 5);
        assert_eq!(is_noted(&open(&writer.data, "unfold=1"), "segment 1 has a Nyquist"), is_low);
        assert!(!is_noted(&open(&writer.data, ""), "has a Nyquist"));
    }
}

fn counts(reader: &Reader, name: &str) -> Vec<i32> {
    let mut counts = vec![0; RAYS * GATES];
    let _ = reader.segment(0).unwrap().read_counts(&[name], 0..RAYS as u64, &mut counts).unwrap();
    counts
}

/// The same recording from a radar that left the gates empty which `keeps` does not keep.
fn as_if_cut_by_the_radar(writer: &Writer, keeps: &[bool]) -> Vec<u8> {
    let (raw, settings) = (open(&writer.data, ""), writer.settings());
    let all: Vec<_> = settings.moments().iter().map(|name| counts(&raw, name)).collect();
    let mut cut = begun(settings.format, settings.prf);
    for ray in 0..RAYS {
        cut.ray([0.0, 90.0], [0.0; 2], |moment, gate| {
            all[moment][ray * GATES + gate] * i32::from(keeps[ray * GATES + gate])
        });
        if ray % 25 == 24 {
            cut.end_block();
        }
    }
    cut.data
}

fn means(reader: &Reader, name: &str) -> Vec<f32> {
    let segment = reader.segment(0).unwrap();
    let means = Means::new(&segment, 5.0, f64::NEG_INFINITY..f64::INFINITY).unwrap();
    let mut values = vec![0.0; means.intervals().len() * GATES];
    let _ = means.read(&[name], 0..means.intervals().len(), &mut values).unwrap();
    values
}

#[test]
fn a_threshold_gives_what_a_radar_with_that_threshold_would() {
    let cases = [
        (7, "min_snr=3", Some(3.0), None),
        (1, "min_z_1km=-23", None, Some(-23.0)),
        (6, "min_z_1km=-10.5", None, Some(-10.5)),
        (7, "min_snr=20,min_z_1km=-6", Some(20.0), Some(-6.0)),
    ];
    for (format, threshold, snr, dbz) in cases {
        let writer = recording(format, 1000, RawStorm::SAMPLE).0;
        let (raw, settings) = (open(&writer.data, ""), writer.settings());
        let stored =
            |name| counts(&raw, name).into_iter().map(move |each| settings.value(name, each));
        let mut keeps = vec![true; RAYS * GATES];
        if let Some(least) = snr {
            keeps.iter_mut().zip(stored("SNR")).for_each(|(keeps, snr)| *keeps &= snr >= least);
        }
        if let Some(least) = dbz {
            for (at, z) in stored("Z").enumerate() {
                let kilometres = ((at % GATES) as f64 + 0.5) * 0.05;
                keeps[at] &= z - 20.0 * kilometres.log10() >= least;
            }
        }
        assert!(keeps.contains(&true) && keeps.contains(&false));

        let cut = as_if_cut_by_the_radar(&writer, &keeps);
        for others in ["", "unfold=1", "fill=-99,threads=1", "mask=0"] {
            let got = open(&writer.data, &format!("{threshold},{others}"));
            let expected = open(&cut, others);
            for name in settings.moments() {
                let context = format!("{name} under {threshold},{others}");
                assert!(
                    bits(&values(&got, 0, name)) == bits(&values(&expected, 0, name)),
                    "{context}"
                );
                assert!(bits(&means(&got, name)) == bits(&means(&expected, name)), "{context}");
                if others != "unfold=1" {
                    assert!(counts(&got, name) == counts(&expected, name), "{context}");
                }
            }
        }
    }
}

#[test]
fn a_gate_without_the_moment_of_a_threshold_is_below_it() {
    let mut writer = begun(7, 1000);
    // Gate 0 has no Z, and gate 1 no SNR.
    let count = |moment, gate| if [(0, 0), (6, 1)].contains(&(moment, gate)) { 0 } else { 30_000 };
    writer.ray([0.0, 90.0], [0.0; 2], count).end_block();
    for (options, expected) in [("min_z_1km=-99", [true, false]), ("min_snr=-99", [false, true])] {
        let v = values(&open(&writer.data, options), 0, "V");
        assert_eq!([v[0].is_nan(), v[1].is_nan()], expected, "{options}");
    }
}

#[test]
fn a_threshold_under_mask_0_gets_a_note() {
    let data = recording(1, 2000, CALM).0.data;
    for (options, is_odd) in
        [("min_z_1km=0,mask=0", true), ("min_z_1km=0", false), ("mask=0", false)]
    {
        assert_eq!(is_noted(&open(&data, options), "leave mask=0 out"), is_odd);
    }
}

#[test]
fn a_threshold_that_the_format_cannot_have_is_refused() {
    for (format, options, names) in [
        (1, "min_snr=3", "the option min_z_1km"),
        (6, "min_snr=3", "the option min_z_1km"),
        (4, "min_snr=3", "no SNR for the option min_snr to go by; read it without"),
        (3, "min_z_1km=3", "no Z for the option min_z_1km to go by; read it without"),
    ] {
        let writer = Writer::simple(Dialect::default(), &Settings::new(format, 4), 2, 2);
        let reader = open(&writer.data, options);
        let (segment, name) = (reader.segment(0).unwrap(), writer.settings().moments()[0]);
        assert_fails(segment.read_moments(&[name], 0..1, &mut [0.0; 4]), ErrorKind::NoValue, names);
        assert_fails(segment.read_counts(&[name], 0..1, &mut [0; 4]), ErrorKind::NoValue, names);
        assert!(reader.notes().is_ok());
    }
}

//! `min_snr` in the formats without SNR, and the calibration `dbz0` that it goes by.

use gamicscan::export::history;
use gamicscan::{Basis, ErrorKind, Options, Reader};
use testkit::calibration::Calibration;
use testkit::{Dialect, Settings, Writer};

use crate::support::{assert_fails, open, values};

const GATES: usize = 40;
const DBZ0: [f64; 3] = [-15.6, -21.6, -30.0];
const SOUND: Calibration =
    Calibration { dbz0: DBZ0, is_range_corrected: true, gas_attenuation: 0.033 };

/// Gates so long that the gas takes 2 dB from the last.
fn pulse(format: u8, pulse_index: u8) -> Settings {
    Settings { pulse_index, spacing: 1500.0, ..Settings::new(format, GATES as u64) }
}

/// Adds a segment with one ray for each pair of SNRs, which Z and UZ have. `None` is no data.
fn add(writer: &mut Writer, settings: &Settings, stored: Calibration, snrs: &[[Option<f64>; 2]]) {
    let dbz0 = DBZ0[usize::from(settings.pulse_index) % DBZ0.len()];
    stored.begin_segment(writer, settings);
    for [z, uz] in snrs {
        writer.ray([0.0, 90.0], [0.0; 2], |moment, gate| {
            let kilometres = 1.5 * (gate as f64 + 0.5);
            let noise = dbz0 + 20.0 * kilometres.log10() + 0.033 * kilometres;
            let count = |snr: f64| settings.count("Z", noise + snr);
            match settings.moments()[moment] {
                "Z" => z.map_or(0, count),
                "UZ" => uz.map_or(0, count),
                "SNR" => settings.count("SNR", 1.0),
                _ => 100,
            }
        });
    }
    writer.end_block();
}

/// In each segment, a ray just below an SNR of 3 dB and one just above.
fn straddling(stored: Calibration, segments: &[Settings]) -> Vec<u8> {
    let mut writer = Writer::new(Dialect::default());
    for settings in segments {
        add(&mut writer, settings, stored, &[[Some(2.7); 2], [Some(3.3); 2]]);
    }
    writer.data
}

/// For each ray of the file, the number of gates that have V.
fn gates_kept(reader: &Reader) -> Vec<usize> {
    let v = Vec::from_iter((0..reader.segment_count()).flat_map(|at| values(reader, at, "V")));
    v.chunks(GATES).map(|ray| ray.iter().filter(|v| !v.is_nan()).count()).collect()
}

#[test]
fn min_snr_goes_by_the_calibration_of_each_pulse_setting() {
    for format in [1, 6] {
        let data = straddling(SOUND, &[0, 2, 1].map(|setting| pulse(format, setting)));
        for options in ["min_snr=3", "min_snr=3,dbz0=dCalibRef"] {
            assert_eq!(gates_kept(&open(&data, options)), [0, GATES].repeat(3), "{options}");
        }
    }
}

#[test]
fn joined_settings_are_not_judged_by_the_first_calibration() {
    let data = straddling(SOUND, &[pulse(1, 0), pulse(1, 2)]);
    assert_eq!(gates_kept(&open(&data, "join=1,min_snr=3")), [0, GATES, 0, GATES]);
    assert_eq!(open(&data, "join=1").segment_count(), 1);
    assert_eq!(open(&data, "join=1,min_snr=3,dbz0=-20").segment_count(), 1);
}

#[test]
fn snr_is_that_of_uz_and_else_that_of_z() {
    let (weak, strong) = (Some(1.0), Some(9.0));
    let rays = [[weak, strong], [strong, weak], [None, strong], [strong, None], [weak, None]];
    for format in [1, 6] {
        let mut writer = Writer::new(Dialect::default());
        add(&mut writer, &pulse(format, 1), SOUND, &[&rays[..], &[[None; 2]]].concat());
        assert_eq!(gates_kept(&open(&writer.data, "min_snr=3")), [GATES, 0, GATES, GATES, 0, 0]);
        assert_eq!(gates_kept(&open(&writer.data, "min_snr=-300"))[4..], [GATES, 0]);
        assert_eq!(gates_kept(&open(&writer.data, "min_snr=300")), [0; 6]);
    }
}

#[test]
fn format_7_keeps_to_its_stored_snr() {
    let reader = open(&straddling(SOUND, &[pulse(7, 1)]), "min_snr=3");
    assert_eq!(gates_kept(&reader), [0, 0]);
    assert_eq!(reader.reading("dbz0").unwrap().basis, Basis::Unused);
}

#[test]
fn the_option_replaces_the_calibration() {
    let partly_unset = Calibration { dbz0: [0.0, 0.0, -30.0], ..SOUND };
    let data = straddling(partly_unset, &[pulse(6, 0), pulse(6, 2)]);
    let dbz0 = |options| {
        let reader = open(&data, options);
        Vec::from_iter(reader.segments().map(|segment| segment.dbz0().ok()))
    };
    assert_eq!(dbz0(""), [None, Some(-30.0)]);
    let key = |segment| open(&data, "").segment(segment).unwrap().number("dbz0", 0).unwrap();
    assert!(key(0).is_nan() && key(1) == -30.0);
    assert_eq!(dbz0("dbz0=-7"), [Some(-7.0); 2]);
    assert_eq!(dbz0("dbz0=-1/ -2 /-3/-4"), [Some(-1.0), Some(-3.0)]);

    assert_eq!(gates_kept(&open(&data, "min_snr=3,dbz0=-15.6/0/-30/0")), [0, GATES, 0, GATES]);
    assert_eq!(gates_kept(&open(&data, "min_snr=3,dbz0=-15.6")), [0, GATES, 0, 0]);

    for bad in ["", "-20/-30", "-1/-2/-3/-4/-5", "-1/-2/-3/", "nan", "low", "1e9"] {
        assert_fails(format!("dbz0={bad}").parse::<Options>(), ErrorKind::Option, "4 of them");
    }
}

#[test]
fn min_snr_without_a_noise_level_is_refused() {
    let cases = [
        (Calibration { dbz0: [-20.0, 0.0, -20.0], ..SOUND }, 1, "", "dCalibRef[1] is 0"),
        (Calibration { dbz0: [68.5; 3], ..SOUND }, 1, "", "dCalibRef[1] is 68.5"),
        (Calibration { dbz0: [-999.0; 3], ..SOUND }, 1, "", "dCalibRef[1] is -999"),
        (Calibration { dbz0: [f64::NAN; 3], ..SOUND }, 1, "", "dCalibRef[1] is NaN"),
        (Calibration { gas_attenuation: f64::NAN, ..SOUND }, 1, "", "dGasAtt is NaN"),
        (Calibration { is_range_corrected: false, ..SOUND }, 1, "", "ucRangeNorm is 0"),
        (Calibration { is_range_corrected: false, ..SOUND }, 1, "dbz0=-20", "ucRangeNorm is 0"),
        (SOUND, 4, "dbz0=-1/-2/-3/-4", "ucPulseWidth is 4"),
    ];
    for (stored, setting, options, cause) in cases {
        let reader =
            open(&straddling(stored, &[pulse(1, setting)]), &format!("min_snr=3,{options}"));
        for named in [cause, "dbz0", "min_z_1km"] {
            let read = reader.segment(0).unwrap().read_moments(&["V"], 0..1, &mut [0.0; GATES]);
            assert_fails(read, ErrorKind::NoValue, named);
        }
        assert!(history(&reader).is_ok());
    }

    let one_for_all = open(&straddling(SOUND, &[pulse(1, 4)]), "min_snr=3,dbz0=-21.6");
    assert_eq!(gates_kept(&one_for_all), [0, GATES]);
}

#[test]
fn the_calibration_is_reported_where_it_is_used() {
    let data = straddling(SOUND, &[2, 0, 2].map(|setting| pulse(1, setting)));
    for (options, value, basis, recorded) in [
        ("min_z_1km=0", "dCalibRef", Basis::Unused, None),
        ("min_snr=3", "dCalibRef", Basis::Assumed, Some(["-15.6", "-30"])),
        ("min_snr=3,dbz0=-25", "given", Basis::Option, Some(["-25", "-25"])),
    ] {
        let reader = open(&data, options);
        let reading = reader.reading("dbz0").unwrap();
        assert_eq!((reading.value, reading.basis), (value, basis));

        let history = history(&reader).unwrap();
        let line = history.lines().find_map(|line| line.split_once("from reflectivity: "));
        let expected = recorded.map(|[first, other]| {
            format!("pulse setting 0 has dbz0={first}, pulse setting 2 has dbz0={other}")
        });
        assert_eq!(line.map(|(_, calibrations)| calibrations), expected.as_deref());
    }
}

use gamicscan::{ErrorKind, Key, KeyType, Reader, keys, ray_fields};
use testkit::{Dialect, Settings, Writer};

use crate::support::{assert_fails, field, open};

fn with(settings: Settings, options: &str) -> Reader {
    open(&Writer::simple(Dialect::default(), &settings, 2, 2).data, options)
}

fn number(settings: Settings, options: &str, key: &str) -> f64 {
    with(settings, options).segment(0).unwrap().number(key, 0).unwrap()
}

fn base() -> Settings {
    Settings::new(1, 100)
}

#[test]
fn every_listed_key_reads_as_its_type_and_length() {
    let reader = with(base(), "");
    let segment = reader.segment(0).unwrap();
    for key in keys() {
        let name = key.name.to_uppercase();
        assert_eq!(segment.text(&name).is_ok(), key.kind == KeyType::Text, "{name}");
        assert_eq!(
            segment.number(&name, key.length - 1).is_ok(),
            key.kind != KeyType::Text,
            "{name}"
        );
        assert_eq!(
            segment.integer(&name, key.length - 1).is_ok(),
            key.kind == KeyType::Integer,
            "{name}"
        );
        assert!(segment.number(&name, key.length).is_err());
    }
    let agc = Key::named("usagc").unwrap();
    assert_eq!((agc.name, agc.kind, agc.length), ("usAGC", KeyType::Integer, 256));
    assert_eq!(Key::named("dGasAtt").unwrap().unit, "dB/km");
    assert_fails(segment.number("height", 0), ErrorKind::Name, "dRadLocHeight");
}

#[test]
fn derived_keys_are_in_si_units() {
    let expected = [
        ("ray_count", 2.0),
        ("gate_count", 100.0),
        ("data_format", 1.0),
        ("gate_spacing", 50.0),
        ("first_gate", 25.0),
        ("nyquist", 10.0),
        ("wavelength", 0.032),
        ("prf", 1250.0),
        ("pulse_width", 5e-7),
        ("latitude", 34.712),
        ("longitude", -87.706),
        ("altitude", 165.0),
    ];
    for (key, value) in expected {
        assert_eq!(number(base(), "", key), value, "{key}");
    }
    assert_eq!(number(Settings { unfold: 3, ..base() }, "", "nyquist"), 40.0);
    assert_eq!(number(Settings { wavelength: 3.2, ..base() }, "", "wavelength"), 0.032);
    assert_eq!(
        number(Settings { wavelength: 32.0, ..base() }, "wavelength_unit=mm", "nyquist"),
        10.0
    );
    assert_eq!(number(Settings { pulse_widths: [5e-7; 3], ..base() }, "", "pulse_width"), 5e-7);
    assert_eq!(
        number(
            Settings { pulse_widths: [500.0; 3], ..base() },
            "pulse_width_unit=ns",
            "pulse_width"
        ),
        5e-7
    );
    assert_fails(
        with(Settings { pulse_index: 4, ..base() }, "")
            .segment(0)
            .unwrap()
            .number("pulse_width", 0),
        ErrorKind::NoValue,
        "ucPulseWidth",
    );
}

#[test]
fn the_gate_spacing_is_the_one_that_fills_the_range() {
    let sampled =
        |step, range_samples| Settings { range_step: Some(step), range_samples, ..base() };
    assert_eq!(number(sampled(25.0, 2), "", "gate_spacing"), 50.0);
    assert_eq!(number(sampled(50.0, 2), "", "gate_spacing"), 50.0);
    assert_eq!(number(sampled(50.0, 0), "", "gate_spacing"), 50.0);
    assert_eq!(number(sampled(25.0, 2), "range_step=alone", "gate_spacing"), 25.0);
    assert_eq!(number(sampled(0.0, 1), "gate_spacing=30", "first_gate"), 15.0);
    assert_fails(
        with(sampled(0.0, 1), "").segment(0).unwrap().ranges(),
        ErrorKind::NoValue,
        "option gate_spacing",
    );
    assert!(with(sampled(10.0, 1), "").notes().unwrap()[0].contains("gate spacing of 10 m"));
    let offset = with(Settings { range_start: 100.0, ..Settings::new(1, 3) }, "");
    assert_eq!(offset.segment(0).unwrap().ranges().unwrap(), [125.0, 175.0, 225.0]);
}

#[test]
fn names_are_utf8_or_latin1() {
    for site in [&b"M\xfcnster\0old"[..], "Münster".as_bytes()] {
        assert_eq!(
            with(Settings { site, ..base() }, "").segment(0).unwrap().text("radarLoc").unwrap(),
            "Münster"
        );
    }
}

#[test]
fn a_longer_record_is_read_in_its_known_part_and_noted() {
    let record = [base().record(&Dialect::default()), vec![7; 96]].concat();
    let reader = open(&Writer::new(Dialect::default()).block(1, &record).data, "strict=1");
    let segment = reader.segment(0).unwrap();
    assert_eq!(
        (segment.integer("usAGC", 0).unwrap(), segment.params_bytes().unwrap()),
        (1000, record)
    );
    assert!(reader.notes().unwrap()[0].contains("2800 bytes"));
}

#[test]
fn an_integer_too_large_for_its_type_is_not_wrapped() {
    let reader = with(Settings { range_samples: u64::MAX, ..base() }, "");
    assert_fails(
        reader.segment(0).unwrap().integer("u64RangeSample", 0),
        ErrorKind::Range,
        "18446744073709551615",
    );
}

#[test]
fn ray_fields_have_their_physical_and_stored_values() {
    let mut writer = Writer::new(Dialect { little_rays: true, ..Dialect::default() });
    writer.params(&Settings::new(0, 0)).ray([0.0, -11.25], [11.25, -22.5], |_, _| 0).end_block();
    let reader = open(&writer.data, "");
    let expected = "azimuth 0,azimuth_start 354.375,azimuth_stop 5.625,elevation -11.25,elevation_start 0,\
        elevation_stop -22.5,azimuth_speed -0.52734375,elevation_speed 0.17578125,burst_power 70.001,\
        burst_frequency 6e7,afc_locked 1,downlink_flag 0,uplink_flag 1,fifo_flag 0,power_supply_flag 1,afc_mode 5,\
        cpu_load 26,free_memory 93,cpu_temperature 35,pulse_count 208,temperature_1 43,temperature_2 -5,\
        temperature_3 36,temperature_4 35,burstPower 70001,burstFreq 6e7,ITIME 4321e6,usOpMode 1,usSDPFlags[5] 5,\
        sSDPStatus[8] -128,ssdpstatus[13] 9,usAzimSpeed 65440,usElevSpeed 32,usAzimStart 64512,usAzimStop 1024,\
        usElevStart 0,usElevStop 61440";
    for (name, value) in expected.split(',').map(|pair| pair.split_once(' ').unwrap()) {
        assert_eq!(field(&reader, name), [value.parse::<f64>().unwrap()], "{name}");
    }
    let absent: Vec<_> = ray_fields()
        .iter()
        .filter(|each| field(&reader, &each.name)[0].is_nan())
        .map(|each| &each.name)
        .collect();
    assert_eq!(absent, ["temperature_5"]);
    assert_fails(
        reader.segment(0).unwrap().ray_field("sSDPStatus[14]", 0..1),
        ErrorKind::Name,
        "sSDPStatus[13]",
    );
}

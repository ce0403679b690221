//! The reference corpus, written by an independent program, in the folder that `GSCAN_CORPUS` names.

use std::path::Path;

use gamicscan::{Reader, Segment};
use serde_json::Value;

use crate::support::{bits, field, values};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn assert_near(got: f64, expected: &Value, tolerance: f64, what: &str) {
    assert!((got - number(expected)).abs() <= tolerance, "{what}: {got} is not {expected}");
}

fn check_moment(reader: &Reader, segment: Segment, name: &str, expected: &Value) {
    let all = values(reader, segment.index(), name);
    let valid: Vec<f64> =
        all.iter().filter(|value| !value.is_nan()).map(|&value| value.into()).collect();
    assert_near(valid.len() as f64, &expected["valid"], 0.0, name);
    assert_near(
        valid.iter().sum(),
        &expected["sum"],
        1e-5 * valid.iter().map(|value| value.abs()).sum::<f64>(),
        name,
    );
    assert_near(valid.iter().copied().fold(f64::INFINITY, f64::min), &expected["min"], 1e-4, name);
    assert_near(
        valid.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        &expected["max"],
        1e-4,
        name,
    );
    for probe in expected["probes"].as_array().unwrap() {
        let at =
            number(&probe[0]) as usize * segment.gate_count().unwrap() + number(&probe[1]) as usize;
        assert_near(all[at].into(), &probe[2], 1e-4, name);
    }
}

fn check_segment(reader: &Reader, segment: Segment, expected: &Value) {
    for key in ["data_format", "ray_count", "gate_count", "gate_spacing", "first_gate", "nyquist"] {
        assert_near(segment.number(key, 0).unwrap(), &expected[key], 1e-9, key);
    }
    for (key, value) in expected["params"].as_object().unwrap() {
        match value {
            Value::String(text) => assert_eq!(&segment.text(key).unwrap(), text),
            Value::Array(all) => (0..all.len())
                .for_each(|at| assert_near(segment.number(key, at).unwrap(), &all[at], 0.0, key)),
            _ => assert_near(segment.number(key, 0).unwrap(), value, 0.0, key),
        }
    }
    for ray in expected["rays"].as_array().into_iter().flatten() {
        let index = number(&ray["ray"]) as u64;
        for (name, tolerance) in [("time", 1.0), ("azimuth", 1e-4), ("elevation", 1e-4)] {
            assert_near(
                segment.ray_field(name, index..index + 1).unwrap().value[0],
                &ray[name],
                tolerance,
                name,
            );
        }
    }
    for (name, moment) in expected["moments"].as_object().unwrap() {
        check_moment(reader, segment, name, moment);
    }
}

fn check_described(reader: &Reader, expected: &Value) {
    assert_eq!(Value::from_iter(reader.blocks().map(|block| block.code)), expected["block_types"]);
    for (block, text) in expected["texts"].as_object().unwrap() {
        assert_eq!(reader.block_text(block.parse().unwrap()).unwrap().value, *text);
    }
    let segments = expected["segments"].as_array().unwrap();
    assert_eq!(reader.segment_count(), segments.len());
    reader
        .segments()
        .zip(segments)
        .for_each(|(segment, expected)| check_segment(reader, segment, expected));
}

fn check_same(reader: &Reader, original: &Reader, lost: std::ops::Range<usize>) {
    let (segment, twin) = (reader.segment(0).unwrap(), original.segment(0).unwrap());
    assert_eq!(segment.ranges().unwrap(), twin.ranges().unwrap());
    assert!(
        (segment.number("nyquist", 0).unwrap() - twin.number("nyquist", 0).unwrap()).abs() < 1e-9
    );
    let (times, twin_times, gates) =
        (field(reader, "time"), field(original, "time"), twin.gate_count().unwrap());
    let readable: Vec<usize> = (0..times.len()).filter(|&ray| !times[ray].is_nan()).collect();
    let numbers = (0..twin_times.len())
        .filter(|ray| readable.len() == twin_times.len() || !lost.contains(ray));
    let pairs: Vec<(usize, usize)> = readable.iter().copied().zip(numbers.clone()).collect();
    assert_eq!(readable.len(), numbers.count());
    for (name, tolerance) in [("time", 1.0), ("azimuth", 1e-4), ("elevation", 1e-4)] {
        let (got, expected) = (field(reader, name), field(original, name));
        assert!(
            pairs.iter().all(|&(ray, number)| (got[ray] - expected[number]).abs() <= tolerance),
            "{name}"
        );
    }
    for moment in twin.moments().unwrap() {
        let (got, expected) =
            (values(reader, 0, moment.name()), values(original, 0, moment.name()));
        for &(ray, number) in &pairs {
            assert_eq!(
                bits(&got[ray * gates..][..gates]),
                bits(&expected[number * gates..][..gates])
            );
        }
    }
}

fn check_file(folder: &Path, name: &str, expected: &Value) {
    let (opened, outcome) =
        (Reader::open(folder.join(name)), expected["outcome"].as_str().unwrap());
    let names_cause = |message: String| {
        assert!(message.contains(expected["message_names"].as_str().unwrap()), "{message}")
    };
    if outcome == "refused" {
        return names_cause(opened.err().unwrap().to_string());
    }
    let reader = opened.unwrap();
    if outcome == "unsupported" {
        let segment = reader.segment(0).unwrap();
        assert_eq!((reader.block_count(), reader.damage_count(), segment.ray_count()), (2, 0, 0));
        assert_eq!(segment.text("radarId").unwrap(), "XPR");
        return names_cause(segment.read_moments(&["Z"], 0..1, &mut []).unwrap_err().to_string());
    }
    match expected["same_as"].as_str() {
        Some(original) => {
            let end = |side: usize| expected["lost_rays"][side].as_u64().unwrap_or(0) as usize;
            check_same(&reader, &Reader::open(folder.join(original)).unwrap(), end(0)..end(1));
        }
        None => check_described(&reader, expected),
    }
    let times: Vec<f64> =
        field(&reader, "time").into_iter().filter(|time| !time.is_nan()).collect();
    assert!(times.is_sorted_by(|before, after| before < after));
    assert_eq!(reader.verify().unwrap().warning.is_some(), outcome == "damaged");
}

#[test]
fn every_file_of_the_corpus_reads_as_expected() {
    let Some((folder, expected)) = testkit::skip::corpus() else { return };
    assert!(!expected.as_object().unwrap().is_empty());
    for (name, expected) in expected.as_object().unwrap() {
        println!("{name}");
        check_file(&folder, name, expected);
    }
}

//! Checks a reader against the `expected.json` of the reference corpus and of the recordings.
//!
//! The reader is a function from a path and options to a dump of all that it returns:
//!
//! | Member | Holds |
//! |---|---|
//! | `refused` | Why the file does not open; there is then no other member |
//! | `block_types`, `texts`, `notes` | Each block's type; BITE text by block; the notes as one text |
//! | `met_damage`, `verified` | Whether opening or reading warned; whether verifying did not |
//! | `segments` | For each its `keys`; then `unsupported` with the cause, or the arrays `ranges`, `time`, `azimuth`, `elevation` and `fixed_angles`, and `moments` as flat arrays by name |
//!
//! `null` stands for NaN.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use serde_json::Value;

use crate::skip;

const RAY_TOLERANCES: [(&str, f64); 3] = [("time", 1.0), ("azimuth", 1e-4), ("elevation", 1e-4)];
const VALUE_TOLERANCE: f64 = 1e-4;
/// Of the sum of magnitudes.
const SUM_TOLERANCE: f64 = 1e-5;
/// Seconds, for a recording with an awkward clock.
const CLOCK_TOLERANCE: f64 = 1.5;

pub fn check_corpus(dump: impl Fn(&Path, &str) -> Value) {
    let Some((folder, files)) = skip::corpus() else { return };
    check_each(&files, |name, expected| {
        let original = expected["same_as"].as_str().map(|name| dump(&folder.join(name), ""));
        check_corpus_file(&dump(&folder.join(name), ""), original, expected);
    });
}

pub fn check_recordings(dump: impl Fn(&Path, &str) -> Value) {
    let Some((folder, files)) = skip::recordings() else { return };
    check_each(&files, |name, expected| {
        check_recording(&dump(&folder.join(name), expected["options"].as_str().unwrap()), expected);
    });
}

/// Goes on after a failure, so that one run names every wrong file.
fn check_each(files: &Value, check: impl Fn(&str, &Value)) {
    let is_wrong = |(name, expected): &(&String, &Value)| {
        println!("{name}");
        catch_unwind(AssertUnwindSafe(|| check(name, expected))).is_err()
    };
    let wrong: Vec<_> = members(files).filter(is_wrong).map(|(name, _)| name).collect();
    assert!(wrong.is_empty(), "read wrongly: {wrong:?}");
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().unwrap().iter()
}

fn elements(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

fn index(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

/// The numbers of an array, without its NaNs.
fn valid(array: &Value) -> Vec<f64> {
    elements(array).iter().filter_map(Value::as_f64).collect()
}

#[track_caller]
fn assert_near(got: f64, expected: &Value, tolerance: f64, what: &str) {
    let miss = (got - expected.as_f64().unwrap()).abs();
    assert!(miss <= tolerance, "{what}: {got} is not {expected}");
}

#[track_caller]
fn assert_names(text: &Value, word: &Value) {
    assert!(text.as_str().unwrap().contains(word.as_str().unwrap()), "{text} lacks {word}");
}

#[track_caller]
fn assert_sum(values: &[f64], expected: &Value, rounding: f64, what: &str) {
    let magnitude: f64 = values.iter().map(|value| value.abs()).sum();
    assert_near(values.iter().sum(), expected, SUM_TOLERANCE * magnitude + rounding, what);
}

/// Numbers may differ by what printing and parsing them loses.
fn assert_same_key(got: &Value, expected: &Value, key: &str) {
    match expected {
        Value::Array(all) => {
            assert_eq!(elements(got).len(), all.len(), "{key}");
            elements(got).iter().zip(all).for_each(|(got, each)| assert_same_key(got, each, key));
        }
        Value::Number(_) => {
            let got = got.as_f64().unwrap();
            assert_near(got, expected, 1e-14 * got.abs(), key);
        }
        _ => assert_eq!(got, expected, "{key}"),
    }
}

/// One array of every segment, end to end.
fn joined(got: &Value, array: impl Fn(&Value) -> &Value) -> Vec<f64> {
    elements(&got["segments"]).iter().flat_map(|segment| valid(array(segment))).collect()
}

fn check_soundness(got: &Value, is_damaged: bool) {
    assert_eq!(got["met_damage"], is_damaged, "whether a read warns of damage");
    assert_eq!(got["verified"], !is_damaged, "whether the file verifies");

    let times = joined(got, |segment| &segment["time"]);
    let increase =
        times.is_sorted_by(|before, after| (before * 1e6).round() < (after * 1e6).round());
    assert!(increase, "times do not increase strictly to the microsecond");
}

fn check_corpus_file(got: &Value, original: Option<Value>, expected: &Value) {
    let outcome = expected["outcome"].as_str().unwrap();
    if outcome == "refused" {
        return assert_names(&got["refused"], &expected["message_names"]);
    }
    assert_eq!(got["refused"], Value::Null);

    if outcome == "unsupported" {
        let segment = &got["segments"][0];
        assert_eq!(elements(&got["block_types"]).len(), 2);
        assert_eq!(got["met_damage"], false);
        assert_eq!(segment["keys"]["radarId"], "XPR");
        assert_eq!(segment["keys"]["ray_count"].as_f64(), Some(0.0));
        return assert_names(&segment["unsupported"], &expected["message_names"]);
    }

    match original {
        Some(original) => check_same(got, &original["segments"][0], &expected["lost_rays"]),
        None => check_described(got, expected),
    }
    check_soundness(got, outcome == "damaged");
}

fn check_described(got: &Value, expected: &Value) {
    assert_eq!(got["block_types"], expected["block_types"]);
    assert_eq!(got["texts"], expected["texts"]);

    let segments = elements(&got["segments"]);
    assert_eq!(segments.len(), elements(&expected["segments"]).len());
    for (segment, expected) in segments.iter().zip(elements(&expected["segments"])) {
        check_segment(segment, expected);
    }
}

fn check_segment(got: &Value, expected: &Value) {
    for key in ["data_format", "ray_count", "gate_count", "gate_spacing", "first_gate", "nyquist"] {
        assert_same_key(&got["keys"][key], &expected[key], key);
    }
    for (key, value) in members(&expected["params"]) {
        assert_same_key(&got["keys"][key], value, key);
    }

    for ray in expected["rays"].as_array().into_iter().flatten() {
        for (name, tolerance) in RAY_TOLERANCES {
            assert_near(
                got[name][index(&ray["ray"])].as_f64().unwrap(),
                &ray[name],
                tolerance,
                name,
            );
        }
    }

    let gates = index(&expected["gate_count"]);
    for (name, moment) in members(&expected["moments"]) {
        let values = valid(&got["moments"][name]);
        assert_eq!(values.len(), index(&moment["valid"]), "{name}");
        assert_sum(&values, &moment["sum"], 0.0, name);

        let least = values.iter().copied().fold(f64::INFINITY, f64::min);
        let most = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        assert_near(least, &moment["min"], VALUE_TOLERANCE, name);
        assert_near(most, &moment["max"], VALUE_TOLERANCE, name);

        for probe in elements(&moment["probes"]) {
            let value = &got["moments"][name][index(&probe[0]) * gates + index(&probe[1])];
            assert_near(value.as_f64().unwrap(), &probe[2], VALUE_TOLERANCE, name);
        }
    }
}

/// The one segment of `got` equals `twin`, but for the rays from `lost[0]` up to `lost[1]`.
fn check_same(got: &Value, twin: &Value, lost: &Value) {
    assert_eq!(elements(&got["segments"]).len(), 1);
    let segment = &got["segments"][0];
    assert_eq!(segment["ranges"], twin["ranges"]);
    assert_same_key(&segment["keys"]["nyquist"], &twin["keys"]["nyquist"], "nyquist");

    let times = elements(&segment["time"]);
    let readable: Vec<usize> = (0..times.len()).filter(|&ray| !times[ray].is_null()).collect();
    let mut twins: Vec<usize> = (0..elements(&twin["time"]).len()).collect();
    if readable.len() < twins.len() {
        twins.drain(index(&lost[0])..index(&lost[1]));
    }
    assert_eq!(readable.len(), twins.len());

    let gates = elements(&twin["ranges"]).len();
    for (ray, twin_ray) in readable.into_iter().zip(twins) {
        for (name, tolerance) in RAY_TOLERANCES {
            assert_near(
                segment[name][ray].as_f64().unwrap(),
                &twin[name][twin_ray],
                tolerance,
                name,
            );
        }
        for (name, values) in members(&twin["moments"]) {
            let row = &elements(&segment["moments"][name])[ray * gates..][..gates];
            assert!(*row == elements(values)[twin_ray * gates..][..gates], "{name} of ray {ray}");
        }
    }
}

fn check_recording(got: &Value, expected: &Value) {
    assert_eq!(got["refused"], Value::Null);
    check_soundness(got, expected["unverified"] == true);
    for (name, sum) in members(&expected["sums"]) {
        assert_sum(&joined(got, |segment| &segment["moments"][name]), sum, 0.01, name);
    }

    let times = joined(got, |segment| &segment["time"]);
    assert_eq!(times.len(), index(&expected["rays"]));
    let [first, last] = valid(&expected["times"])[..] else { panic!("two times are expected") };
    // Only the ends are given. The rays between come evenly, unless the antenna's habit is a gap.
    let is_even = expected["scan_type"] != "ppi";
    let last_ray = times.len() - 1;
    for ray in (0..=last_ray).filter(|&ray| is_even || ray == 0 || ray == last_ray) {
        let due = first + (last - first) * ray as f64 / last_ray as f64;
        assert_near(times[ray], &due.into(), CLOCK_TOLERANCE, "time");
    }

    if let Some(count) = expected.get("segments") {
        assert_eq!(elements(&got["segments"]).len(), index(count));
    }
    if let Some(scan_type) = expected.get("scan_type") {
        assert_eq!(&got["segments"][0]["keys"]["scan_type"], scan_type);
    }
    if let Some(angles) = expected.get("fixed_angles") {
        let found = joined(got, |segment| &segment["fixed_angles"]);
        assert_eq!(found.len(), elements(angles).len(), "{found:?}");
        for (found, angle) in found.into_iter().zip(elements(angles)) {
            assert_near(found, angle, 0.1, "fixed angle");
        }
    }
    if let Some(word) = expected.get("note_names") {
        assert_names(&got["notes"], word);
    }
}

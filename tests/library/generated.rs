//! Committed files that are made from the code. `scripts/update-generated` rewrites them.

use std::fmt::Write;
use std::{env, fs};

use gamicscan::{Key, KeyType, Moment, OPTIONS, Quantity, RayFieldInfo, keys, ray_fields};

fn assert_current(path: &str, current: &str) {
    if env::var_os("GSCAN_UPDATE").is_some() {
        fs::write(path, current).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == current,
        "{path} is stale; run scripts/update-generated"
    );
}

/// Checks the part of a page that follows the marker for generated text.
fn assert_page_ends_with(path: &str, generated: &str) {
    const MARKER: &str = "<!-- scripts/update-generated writes the rest of this page. -->\n";
    let page = fs::read_to_string(path).unwrap();
    assert_current(path, &format!("{}{MARKER}\n{generated}", page.split_once(MARKER).unwrap().0));
}

#[test]
fn the_header_is_current() {
    assert_current("include/gamicscan.h", include_str!(concat!(env!("OUT_DIR"), "/gamicscan.h")));
}

#[test]
fn the_page_of_options_is_current() {
    let mut lists = Vec::new();
    for group in OPTIONS.chunk_by(|one, next| one.group == next.group) {
        let mut list = format!("## {}\n\n", group[0].group);
        for option in group {
            writeln!(list, "- **`{}`** ({}): {}.", option.name, option.values, option.about)
                .unwrap();
        }
        lists.push(list);
    }
    assert_page_ends_with("docs/options.md", &lists.join("\n"));
}

/// A table with one row for each kind of item. Its first column lists the names of that kind.
fn grouped_table(head: &str, items: impl IntoIterator<Item = (String, String)>) -> String {
    let mut rows: Vec<(Vec<String>, String)> = Vec::new();
    for (name, kind) in items {
        match rows.iter_mut().find(|(_, other)| *other == kind) {
            Some((names, _)) => names.push(name),
            None => rows.push((vec![name], kind)),
        }
    }
    let mut table = format!("| {head} |\n{}|\n", "|---".repeat(head.split('|').count()));
    for (names, kind) in rows {
        writeln!(table, "| {} | {kind} |", names.join(", ")).unwrap();
    }
    table
}

/// The name of `format` and a row for each of its moments.
fn moment_rows(format: u8) -> Vec<(String, String)> {
    let settings = testkit::Settings::new(format, 1);
    let file = testkit::Writer::simple(Default::default(), &settings, 0, 1).data;
    let reader = crate::support::open(&file, "nyquist=1");
    let segment = reader.segment(0).unwrap();
    let row = |moment: &Moment| {
        let scale = segment.scale(moment.name()).unwrap();
        let counts = moment.sample.counts();
        let [low, high] = [counts.start(), counts.end()]
            .map(|&count| (f64::from(count) * scale.gain + scale.offset) as f32);
        let factor = match moment.name() {
            "V" => " x Nyquist",
            "W" => " x Nyquist of the high PRF",
            _ => "",
        };
        let Quantity { name, export_name, long_name, unit, .. } = moment.quantity;
        let row =
            format!("`{name}` | {export_name} | {long_name} | {low} to {high}{factor} | {unit}");
        (format.to_string(), row)
    };
    segment.moments().unwrap().iter().map(row).collect()
}

fn ray_field_rows() -> Vec<(String, String)> {
    let stem = |name: &str| name.split('[').next().unwrap().to_string();
    let arrays = ray_fields().chunk_by(|one, next| stem(&one.name) == stem(&next.name));
    let row = |elements: &[RayFieldInfo]| match elements {
        [first, .., last] => (format!("`{}` to `{}`", first.name, last.name), first.unit.into()),
        _ => (format!("`{}`", elements[0].name), elements[0].unit.into()),
    };
    arrays.map(row).collect()
}

fn key_row(key: &Key) -> (String, String) {
    let kind = match key.kind {
        KeyType::Integer => "integer",
        KeyType::Double => "double",
        KeyType::Text => "text",
    };
    let length = if key.length > 1 { format!(" ({})", key.length) } else { String::new() };
    (format!("`{}`{length}", key.name), format!("{kind} | {}", key.unit))
}

#[test]
fn the_reference_page_is_current() {
    let moments = testkit::Settings::FORMATS.iter().copied().flat_map(moment_rows);
    let last_derived = keys().iter().position(|key| key.name == "scan_type").unwrap();
    let (derived, stored) = keys().split_at(last_derived + 1);
    let key_table = |keys: &[Key]| grouped_table("Keys | Type | Unit", keys.iter().map(key_row));
    let sections = [
        (
            "Moments",
            grouped_table("Formats | Moment | Exported as | Meaning | Span | Unit", moments),
        ),
        ("Ray fields", grouped_table("Fields | Unit", ray_field_rows())),
        ("Derived keys", key_table(derived)),
        ("Stored keys", key_table(stored)),
    ];
    let sections = sections.map(|(title, table)| format!("## {title}\n\n{table}"));
    assert_page_ends_with("docs/reference.md", &sections.join("\n"));
}

#[test]
fn the_samples_are_small_and_say_that_they_are_simulated() {
    for path in ["samples/simulated_storm.scan", "samples/folded_storm.scan", "samples/storm.scan"]
    {
        let reader = gamicscan::Reader::open(path).unwrap();
        assert!(reader.file_size() < 1_000_000 && reader.verify().unwrap().warning.is_none());
        assert!(reader.block_text(1).unwrap().value.starts_with("SIMULATED"));
    }
}

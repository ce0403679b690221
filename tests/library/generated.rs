//! Committed files that are made from the code. `scripts/update-generated` rewrites them.

use std::fmt::Write;
use std::{env, fs};

use gamicscan::{KeyType, OPTIONS, keys, ray_fields};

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
    let mut tables = Vec::new();
    for group in OPTIONS.chunk_by(|one, next| one.group == next.group) {
        let mut table =
            format!("## {}\n\n| Option | Values | Meaning |\n|---|---|---|\n", group[0].group);
        for option in group {
            writeln!(table, "| `{}` | {} | {} |", option.name, option.values, option.about)
                .unwrap();
        }
        tables.push(table);
    }
    assert_page_ends_with("docs/options.md", &tables.join("\n"));
}

#[test]
fn the_reference_page_is_current() {
    let mut page = String::from(
        "## Moments\n\n| Format | Moment | Exported as | Meaning | Counts | Span | Unit |\n|---|---|---|---|---|---|---|\n",
    );
    for format in 1..8 {
        let file =
            testkit::Writer::simple(Default::default(), &testkit::Settings::new(format, 1), 0, 1)
                .data;
        let reader = crate::support::open(&file, "nyquist=1");
        let segment = reader.segment(0).unwrap();
        for moment in segment.moments().unwrap() {
            let (scale, quantity) = (segment.scale(moment.name()).unwrap(), moment.quantity);
            let counts = moment.sample.counts();
            let [low, high] = [counts.start(), counts.end()]
                .map(|&count| (f64::from(count) * scale.gain + scale.offset) as f32);
            let factor = match quantity.name {
                "V" => " x Nyquist",
                "W" => " x Nyquist of the high PRF",
                _ => "",
            };
            let (name, export, meaning, unit) =
                (quantity.name, quantity.export_name, quantity.long_name, quantity.unit);
            let counts = format!("{} to {}", counts.start(), counts.end());
            writeln!(page, "| {format} | `{name}` | {export} | {meaning} | {counts} | {low} to {high}{factor} | {unit} |").unwrap();
        }
    }
    page += "\n## Ray fields\n\n| Field | Unit |\n|---|---|\n";
    for field in ray_fields() {
        writeln!(page, "| `{}` | {} |", field.name, field.unit).unwrap();
    }
    page += "\n## Keys\n\n| Key | Type | Elements | Unit |\n|---|---|---|---|\n";
    for key in keys() {
        let kind = match key.kind {
            KeyType::Integer => "integer",
            KeyType::Double => "double",
            KeyType::Text => "text",
        };
        writeln!(page, "| `{}` | {kind} | {} | {} |", key.name, key.length, key.unit).unwrap();
    }
    assert_page_ends_with("docs/reference.md", &page);
}

#[test]
fn the_sample_is_small_and_says_that_it_is_simulated() {
    let reader = gamicscan::Reader::open("samples/simulated_storm.scan").unwrap();
    assert!(reader.file_size() < 1_000_000 && reader.verify().unwrap().warning.is_none());
    assert!(reader.block_text(1).unwrap().value.starts_with("SIMULATED"));
}

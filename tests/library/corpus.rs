//! The reference corpus in the folder that `GSCAN_CORPUS` names, and the recordings beside it.
//! An independent program wrote both.

use std::path::Path;

use gamicscan::{Checked, Key, KeyType, Reader, Segment, keys};
use serde_json::{Map, Value, json};
use testkit::expected::{check_corpus, check_recordings};

fn key_value(segment: Segment, key: &Key) -> Value {
    let element = |element| json!(segment.number(key.name, element).ok());
    match (key.kind, key.length) {
        (KeyType::Text, _) => json!(segment.text(key.name).ok()),
        (_, 1) => element(0),
        (_, length) => (0..length).map(element).collect(),
    }
}

fn dump_segment(segment: Segment, met_damage: &mut bool) -> Value {
    let all_keys = keys().iter().map(|key| (key.name.into(), key_value(segment, key)));
    let mut dump = json!({"keys": Map::from_iter(all_keys), "moments": {}});
    if let Err(cause) = segment.read_moments(&["Z"], 0..0, &mut [])
        && cause.kind() == gamicscan::ErrorKind::Unsupported
    {
        dump["unsupported"] = cause.to_string().into();
        return dump;
    }

    let rays = 0..segment.ray_count();
    dump["ranges"] = segment.ranges().unwrap().into();
    dump["fixed_angles"] = segment.sweeps().unwrap().iter().map(|each| each.fixed_angle).collect();
    for name in ["time", "azimuth", "elevation"] {
        let Checked { value, warning } = segment.ray_field(name, rays.clone()).unwrap();
        dump[name] = value.into();
        *met_damage |= warning.is_some();
    }

    for moment in segment.moments().unwrap() {
        let mut values = vec![0.0; rays.end as usize * segment.gate_count().unwrap()];
        let read = segment.read_moments(&[moment.name()], rays.clone(), &mut values).unwrap();
        dump["moments"][moment.name()] = values.into_iter().map(f64::from).collect();
        *met_damage |= read.warning.is_some();
    }
    dump
}

fn dump(path: &Path, options: &str) -> Value {
    let reader = match Reader::open_with(path, &options.parse().unwrap()) {
        Ok(reader) => reader,
        Err(cause) => return json!({"refused": cause.to_string()}),
    };

    let mut met_damage = reader.damage_count() > 0;
    let segments: Value =
        reader.segments().map(|each| dump_segment(each, &mut met_damage)).collect();
    let text =
        |block: usize| Some((block.to_string(), reader.block_text(block).ok()?.value.into()));
    json!({
        "segments": segments,
        "block_types": Value::from_iter(reader.blocks().map(|block| block.code)),
        "texts": Map::from_iter((0..reader.block_count()).filter_map(text)),
        "notes": reader.notes().unwrap().join("\n"),
        "met_damage": met_damage,
        "verified": reader.verify().unwrap().warning.is_none(),
    })
}

#[test]
fn every_file_of_the_corpus_reads_as_expected() {
    check_corpus(dump);
}

#[test]
fn every_recording_reads_as_expected() {
    check_recordings(dump);
}

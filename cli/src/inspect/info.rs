//! `gscan info`. The summary is built as JSON, and the text is that JSON put into words.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Result;
use gamicscan::{Damage, Options, Reader, Segment};
use serde_json::{Map, Value, json};

use crate::selection::{file_span, segment_span};
use crate::{Outcome, attempt, console, when, with_reader, worst};

fn ends(span: Option<RangeInclusive<f64>>) -> [Option<String>; 2] {
    [span.as_ref().map(|span| when::iso(*span.start())), span.map(|span| when::iso(*span.end()))]
}

fn describe_segment(segment: Segment) -> Result<Value> {
    let number = |key| segment.number(key, 0).ok();
    let [start, end] = ends(segment_span(segment)?);
    Ok(json!({
        "index": segment.index(),
        "scan_type": segment.scan_type()?.name(),
        "sweep_count": segment.sweeps().map_or(0, <[_]>::len),
        "ray_count": segment.ray_count(),
        "start": start,
        "end": end,
        "data_format": segment.integer("data_format", 0)?,
        "moments": segment.moments().unwrap_or_default().iter().map(|moment| moment.name()).collect::<Value>(),
        "gate_count": segment.integer("gate_count", 0).ok(),
        "gate_spacing": number("gate_spacing"),
        "first_gate": number("first_gate"),
        "nyquist": number("nyquist"),
        "prf": number("prf"),
        "wavelength": number("wavelength"),
        "pulse_width": number("pulse_width"),
        "error": segment.check_decodable().err().map(|cause| cause.to_string()),
    }))
}

fn describe_damage(damage: &Damage) -> Value {
    json!({
        "kind": damage.kind.name(),
        "offset": damage.bytes.start,
        "length": damage.bytes.end - damage.bytes.start,
        "block": damage.block,
        "segment": damage.segment,
        "first_ray": damage.rays.start,
        "ray_count": damage.rays.end - damage.rays.start,
        "message": damage.message,
    })
}

fn describe(path: &Path, reader: &Reader) -> Result<Value> {
    let _spinner = console::progress("Reading ray times", None);
    let site =
        reader.segments().find(|segment| segment.ray_count() > 0).or(reader.segments().next());
    let (text, number) = (|key| site?.text(key).ok(), |key| site?.number(key, 0).ok());
    let [start, end] = ends(file_span(reader)?);
    let reading = |reading: gamicscan::Reading| {
        (reading.name.into(), json!({"value": reading.value, "basis": reading.basis.name()}))
    };
    Ok(json!({
        "file": path.to_string_lossy(),
        "size": reader.file_size(),
        "block_count": reader.block_count(),
        "radar": text("radarId"),
        "site": text("radarLoc"),
        "latitude": number("latitude"),
        "longitude": number("longitude"),
        "altitude": number("altitude"),
        "start": start,
        "end": end,
        "segments": reader.segments().map(describe_segment).collect::<Result<Value>>()?,
        "dialect": reader.readings()?.into_iter().map(reading).collect::<Map<_, _>>(),
        "notes": reader.notes()?,
        "damage": reader.damage().iter().map(describe_damage).collect::<Value>(),
    }))
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// Replaces each `{name}` in `template` with that member of `object`.
fn fill_in(template: &str, object: &Value) -> String {
    fn show(value: &Value) -> String {
        match value {
            Value::Null => "unknown".into(),
            Value::String(text) => text.clone(),
            Value::Array(list) if list.is_empty() => "none".into(),
            Value::Array(list) => list.iter().map(show).collect::<Vec<_>>().join(", "),
            Value::Number(number) if number.is_f64() => {
                (number.as_f64().unwrap_or(f64::NAN) as f32).to_string()
            }
            other => other.to_string(),
        }
    }
    let piece = |piece: &str| {
        piece.split_once('}').map_or(piece.into(), |(name, rest)| show(&object[name]) + rest)
    };
    template.split('{').map(piece).collect()
}

fn in_words(file: &Value) -> String {
    let mut lines = vec![
        fill_in("{file}: {size} bytes in {block_count} blocks", file),
        fill_in(
            "  site       {radar} at {site}: latitude {latitude}, longitude {longitude}, {altitude} m",
            file,
        ),
        fill_in("  time       {start} to {end}", file),
    ];
    for segment in items(&file["segments"]) {
        let when = if segment["start"].is_null() {
            ""
        } else {
            " in {sweep_count} sweep(s), {start} to {end}"
        };
        lines.push(fill_in(
            &format!("  segment {{index}}  {{scan_type}}, {{ray_count}} rays{when}"),
            segment,
        ));
        let details = [
            "format {data_format}, moments {moments}",
            "{gate_count} gates of {gate_spacing} m, the first centred at {first_gate} m",
            "Nyquist {nyquist} m/s, PRF {prf} Hz, wavelength {wavelength} m",
        ];
        let details = if segment["error"].is_null() { &details[..] } else { &["{error}"] };
        lines.extend(details.iter().map(|line| format!("{:13}{}", "", fill_in(line, segment))));
    }
    for basis in ["detected", "assumed", "option"] {
        let of_basis = file["dialect"]
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, part)| part["basis"] == basis);
        let spelled: Vec<_> =
            of_basis.map(|(name, part)| format!("{name}={}", fill_in("{value}", part))).collect();
        for (row, parts) in spelled.chunks(4).enumerate() {
            lines.push(format!("  {:11}{}", if row == 0 { basis } else { "" }, parts.join(" ")));
        }
    }
    lines.extend(
        items(&file["notes"]).filter_map(Value::as_str).map(|note| format!("  note       {note}")),
    );
    lines.extend(items(&file["damage"]).map(|damage| fill_in("  damage     {message}", damage)));
    if items(&file["damage"]).next().is_none() {
        lines.push("  damage     none found".into());
    }
    lines.join("\n")
}

pub fn info(files: &[PathBuf], json: bool, options: &Options) -> Outcome {
    let mut described = Vec::new();
    let outcome = worst(files.iter().map(|path| {
        with_reader(path, options, |reader| {
            let file = describe(path, reader)?;
            if json {
                described.push(file)
            } else {
                console::data(&in_words(&file))?
            }
            Ok(Outcome::Success)
        })
    }));
    if !json {
        return outcome;
    }
    outcome.max(attempt("standard output".as_ref(), || {
        console::json(&described.into()).map(|()| Outcome::Success)
    }))
}

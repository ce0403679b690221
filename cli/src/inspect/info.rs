//! `gscan info`. The summary is built as JSON, and the text is that JSON put into words.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::Result;
use gamicscan::export::{Grouping, group_differences, segment_groups};
use gamicscan::{Damage, Options, Reader, Segment, memory};
use serde_json::{Map, Value, json};

use crate::selection::{TimeSpan, segment_spans, span_of_all};
use crate::{Outcome, attempt, console, differences, pauses, when, with_reader, worst};

const MOST_PAUSES_LISTED: usize = 5;

fn ends(span: &TimeSpan) -> [Option<String>; 2] {
    let span = span.as_ref();
    [span.map(|span| when::iso(*span.start())), span.map(|span| when::iso(*span.end()))]
}

fn describe_segment(segment: Segment, span: &TimeSpan, group: Option<usize>) -> Result<Value> {
    let [start, end] = ends(span);
    Ok(json!({
        "index": segment.index(),
        "group": group,
        "scan_type": segment.scan_type()?.name(),
        "sweep_count": segment.sweeps().map_or(0, <[_]>::len),
        "ray_count": segment.ray_count(),
        "start": start,
        "end": end,
        "data_format": segment.data_format(),
        "moments": segment.moments().unwrap_or_default().iter().map(|moment| moment.name()).collect::<Value>(),
        // The key has a value even where the rays cannot be decoded.
        "gate_count": segment.integer("gate_count", 0).ok(),
        "gate_spacing": segment.gate_spacing().ok(),
        "first_gate": segment.first_gate().ok(),
        "nyquist": segment.nyquist().ok(),
        "prf": segment.prf().ok(),
        "wavelength": segment.wavelength().ok(),
        "pulse_width": segment.pulse_width().ok(),
        "pulse_setting": segment.integer("ucPulseWidth", 0).ok(),
        "dbz0": segment.dbz0().ok(),
        "error": segment.check_decodable().err().map(|cause| cause.to_string()),
    }))
}

fn describe_segments(
    reader: &Reader,
    spans: &[TimeSpan],
) -> Result<impl Iterator<Item = Result<Value>>> {
    let groups = segment_groups(reader, Grouping::Array, None)?;
    let each = reader.segments().zip(spans).zip(groups);
    Ok(each.map(|((segment, span), group)| describe_segment(segment, span, group)))
}

fn describe_pause(pause: &Range<f64>) -> Value {
    // To the millisecond, as its ends are shown.
    let seconds = ((pause.end - pause.start) * 1e3).round() / 1e3;
    json!({"start": when::iso(pause.start), "end": when::iso(pause.end), "seconds": seconds})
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

/// The file as a whole, with a place for its segments. It comes last, when all damage is listed.
fn describe_file(path: &Path, reader: &Reader, spans: &[TimeSpan]) -> Result<Value> {
    let site =
        reader.segments().find(|segment| segment.ray_count() > 0).or(reader.segments().next());
    let [start, end] = ends(&span_of_all(spans));
    let with_rays = memory::collect(reader.segments().filter(|segment| segment.ray_count() > 0))?;
    let pauses = pauses::longest_first(reader)?;
    let reading = |reading: gamicscan::Reading| {
        (reading.name.into(), json!({"value": reading.value, "basis": reading.basis.name()}))
    };
    Ok(json!({
        "file": path.to_string_lossy(),
        "size": reader.file_size(),
        "block_count": reader.block_count(),
        "radar": site.map(|site| site.radar_name()),
        "site": site.map(|site| site.site_name()),
        "latitude": site.and_then(|site| site.latitude().ok()),
        "longitude": site.and_then(|site| site.longitude().ok()),
        "altitude": site.and_then(|site| site.altitude().ok()),
        "start": start,
        "end": end,
        "pause_count": pauses.len(),
        "pauses": pauses.iter().take(MOST_PAUSES_LISTED).map(describe_pause).collect::<Value>(),
        "groups_differ_in": group_differences(&with_rays, Grouping::Array, None)?,
        "segments": null,
        "dialect": reader.readings()?.into_iter().map(reading).collect::<Map<_, _>>(),
        "notes": reader.notes()?,
        "damage": reader.damage().iter().map(describe_damage).collect::<Value>(),
    }))
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn show(value: &Value) -> String {
    match value {
        Value::Null => "unknown".into(),
        Value::String(text) => console::escaped(text),
        Value::Array(list) if list.is_empty() => "none".into(),
        Value::Array(list) => list.iter().map(show).collect::<Vec<_>>().join(", "),
        Value::Number(number) if number.is_f64() => {
            (number.as_f64().unwrap_or(f64::NAN) as f32).to_string()
        }
        other => other.to_string(),
    }
}

/// Replaces each `{name}` in `template` with that member of `object`.
fn fill_in(template: &str, object: &Value) -> String {
    let piece = |piece: &str| {
        piece.split_once('}').map_or(piece.into(), |(name, rest)| show(&object[name]) + rest)
    };
    template.split('{').map(piece).collect()
}

fn segment_in_words(mut segment: Value) -> String {
    // The JSON has seconds, which are hard to read.
    segment["pulse_width_us"] = segment["pulse_width"].as_f64().map(|seconds| seconds * 1e6).into();
    segment["group_name"] = segment["group"]
        .as_u64()
        .map_or("no group".into(), |group| format!("group_{group}"))
        .into();
    let segment = &segment;

    let mut words = fill_in("  segment {index}  {scan_type}, {ray_count} rays", segment);
    if !segment["start"].is_null() {
        words += &fill_in(" in {sweep_count} sweep(s), {start} to {end}", segment);
    }

    let details = [
        "{group_name}: format {data_format}, moments {moments}",
        "{gate_count} gates of {gate_spacing} m, the first centred at {first_gate} m",
        "Nyquist {nyquist} m/s, PRF {prf} Hz, pulse width {pulse_width_us} µs, wavelength {wavelength} m",
        "pulse setting {pulse_setting}, dbz0 {dbz0} (its calibration, in dBZ)",
    ];
    let details = if segment["error"].is_null() { &details[..] } else { &["{error}"] };
    for line in details {
        words += &format!("\n{:13}{}", "", fill_in(line, segment));
    }
    words
}

fn pauses_in_words(file: &Value) -> Vec<String> {
    let in_words =
        |pause| fill_in("  pause      {seconds} s without rays, {start} to {end}", pause);
    let mut lines: Vec<_> = items(&file["pauses"]).map(in_words).collect();
    if file["pause_count"] != lines.len() {
        lines.push(fill_in("             these are the longest of {pause_count} pauses", file));
    }
    lines
}

fn file_in_words(file: &Value, segments: Vec<String>) -> String {
    let mut lines = vec![
        fill_in("{file}: {size} bytes in {block_count} blocks", file),
        fill_in(
            "  site       {radar} at {site}: latitude {latitude}, longitude {longitude}, {altitude} m",
            file,
        ),
        fill_in("  time       {start} to {end}", file),
    ];
    lines.extend(pauses_in_words(file));
    let aspects: Vec<_> = items(&file["groups_differ_in"]).filter_map(Value::as_str).collect();
    if !aspects.is_empty() {
        lines.push(format!("  groups     {}", differences::in_words(&aspects)));
    }
    lines.extend(segments);

    for basis in ["detected", "assumed", "option"] {
        let of_basis = file["dialect"]
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, part)| part["basis"] == basis);
        let spelled: Vec<_> =
            of_basis.map(|(name, part)| format!("{name}={}", show(&part["value"]))).collect();
        for (row, parts) in spelled.chunks(4).enumerate() {
            lines.push(format!("  {:11}{}", if row == 0 { basis } else { "" }, parts.join(" ")));
        }
    }

    lines.extend(items(&file["notes"]).map(|note| format!("  note       {}", show(note))));
    lines.extend(items(&file["damage"]).map(|damage| fill_in("  damage     {message}", damage)));
    if items(&file["damage"]).next().is_none() {
        lines.push("  damage     none found".into());
    }
    lines.join("\n")
}

fn as_json(path: &Path, reader: &Reader) -> Result<Value> {
    let _spinner = console::progress("Reading ray times", None);
    let spans = segment_spans(reader)?;
    let segments = describe_segments(reader, &spans)?.collect::<Result<_>>()?;

    let mut file = describe_file(path, reader, &spans)?;
    file["segments"] = segments;
    Ok(file)
}

/// Each segment is put into words at once, since the JSON of thousands would take much memory.
fn as_text(path: &Path, reader: &Reader) -> Result<String> {
    let _spinner = console::progress("Reading ray times", None);
    let spans = segment_spans(reader)?;
    let in_words = describe_segments(reader, &spans)?.map(|segment| segment.map(segment_in_words));
    let segments = in_words.collect::<Result<_>>()?;
    Ok(file_in_words(&describe_file(path, reader, &spans)?, segments))
}

pub fn info(files: &[PathBuf], json: bool, options: &Options) -> Outcome {
    let mut described = Vec::new();
    let outcome = worst(files.iter().map(|path| {
        with_reader(path, options, |reader| {
            if json {
                described.push(as_json(path, reader)?);
            } else {
                console::page(&as_text(path, reader)?)?;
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

//! `gscan blocks`, `params` and `bite`.

use anyhow::Result;
use gamicscan::{Block, Content, Key, KeyType, Reader, Segment, keys};
use serde_json::{Map, Value, json};

use crate::{Outcome, console, when};

/// Prints `items` one by one, as a JSON array or as text, so that a long list takes no memory.
fn list<T>(
    items: impl Iterator<Item = Result<T>>,
    json: bool,
    as_json: impl Fn(&T) -> Value,
    as_text: impl Fn(&T) -> String,
) -> Result<Outcome> {
    let mut items = items.peekable();
    if json {
        console::data("[")?;
    }
    while let Some(item) = items.next().transpose()? {
        let comma = if items.peek().is_some() { "," } else { "" };
        console::page(&if json { format!("  {}{comma}", as_json(&item)) } else { as_text(&item) })?;
    }
    if json {
        console::data("]")?;
    }
    Ok(Outcome::Success)
}

pub fn blocks(reader: &Reader, json: bool) -> Result<Outcome> {
    if !json {
        console::data(
            " block  type  content                   offset      length  time                  segment    rays",
        )?;
    }
    let as_json = |block: &Block| {
        json!({
            "index": block.index,
            "type": block.code,
            "content": block.content().name(),
            "offset": block.offset,
            "length": block.length,
            "time": block.time,
            "last_params": block.last_params,
            "last_block": block.last_block,
            "segment": block.segment,
            "first_ray": block.rays.start,
            "ray_count": block.rays.end - block.rays.start,
        })
    };
    let as_text = |block: &Block| {
        let Block { index, code, offset, length, .. } = block;
        let (content, time, rays) = (
            block.content().name(),
            when::iso(block.time as f64),
            block.rays.end - block.rays.start,
        );
        let segment = block.segment.map_or("-".into(), |segment| segment.to_string());
        format!(
            "{index:6}  {code:4}  {content:19}  {offset:11}  {length:10}  {time:20}  {segment:>7}  {rays:6}"
        )
    };
    list(reader.blocks().map(Ok), json, as_json, as_text)
}

fn value_of(segment: &Segment, key: &Key) -> gamicscan::Result<Value> {
    let element = |element| match key.kind {
        KeyType::Text => segment.text(key.name).map(Value::from),
        KeyType::Double => segment.number(key.name, element).map(Value::from),
        // The only integers that fail are unsigned ones above the signed range.
        KeyType::Integer => segment
            .integer(key.name, element)
            .map(Value::from)
            .or_else(|_| segment.number(key.name, element).map(Value::from)),
    };
    if key.length == 1 { element(0) } else { (0..key.length).map(element).collect() }
}

pub fn params(reader: &Reader, json: bool) -> Result<Outcome> {
    let as_json = |segment: &Segment| {
        let entry = |key: &Key| {
            (key.name.into(), json!({"value": value_of(segment, key).ok(), "unit": key.unit}))
        };
        json!({"segment": segment.index(), "parameters": keys().iter().map(entry).collect::<Map<_, _>>()})
    };
    let as_text = |segment: &Segment| {
        let line = |key: &Key| {
            let shown = value_of(segment, key).map_or_else(
                |cause| format!("unknown: {cause}"),
                |value| format!("{value} {}", key.unit),
            );
            format!("\n  {:22} {}", key.name, console::escaped(shown.trim_end()))
        };
        format!("segment {}{}", segment.index(), keys().iter().map(line).collect::<String>())
    };
    list(reader.segments().map(Ok), json, as_json, as_text)
}

pub fn bite(reader: &Reader, json: bool) -> Result<Outcome> {
    let blocks = reader.blocks().filter(|block| block.content() == Content::Bite);
    let texts = blocks.map(|block| {
        Ok((block.index, when::iso(block.time as f64), reader.block_text(block.index)?.value))
    });
    let as_json = |(block, time, text): &(usize, String, String)| json!({"block": block, "time": time, "text": text});
    let as_text = |(block, time, text): &(usize, String, String)| {
        // Serial equipment may end its lines with a carriage return alone.
        format!("block {block} at {time}\n{}", text.replace("\r\n", "\n").replace('\r', "\n"))
    };
    list(texts, json, as_json, as_text)
}

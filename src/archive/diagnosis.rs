//! For a bug report: the step at which reading a file fails, and the bytes that it fails on.

use std::ops::Range;

use super::Archive;
use super::framing::framings;
use super::headers::{Candidate, Headers};
use super::index::Entry;
use super::inflate::load;
use super::source::{Source, Window};
use crate::error::Result;
use crate::format::header::{Content, Framing, Header};
use crate::format::param_table::field;
use crate::options::Options;

const SHOWN_FILE_BYTES: usize = 96;
const SHOWN_PAYLOAD_BYTES: usize = 256;
const BYTES_PER_LINE: usize = 32;
/// As wide as most fields.
const BYTES_PER_GROUP: usize = 8;
const SHOWN_HEADERS: usize = 3;
/// The ranges, the gate count and the data format come soon after the processor's names.
const TELLING_PARAMETERS: usize = field::u64ScanMode.offset / BYTES_PER_LINE * BYTES_PER_LINE;

/// The part `shown` of `bytes`, as far as they go.
fn hexadecimal(bytes: &[u8], shown: Range<usize>) -> String {
    let lines = bytes[shown.start..shown.end.min(bytes.len())].chunks(BYTES_PER_LINE);
    let group =
        |bytes: &[u8]| Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).join(" ");
    let line = |(offset, bytes): (usize, &[u8])| {
        let groups = Vec::from_iter(bytes.chunks(BYTES_PER_GROUP).map(group));
        format!("byte {offset:3}: {}\n", groups.join("  "))
    };
    shown.step_by(BYTES_PER_LINE).zip(lines).map(line).collect()
}

fn header_line(position: u64, header: &Header) -> String {
    format!(
        "  byte {position}: Type {}, Length {}, Time {}, LastSDP {}, LastBlock {}\n",
        header.code, header.length, header.time, header.last_params, header.last_block
    )
}

/// For a file in which blocks were found: the first headers, and then the first parameters if no
/// rays can be decoded under them, or else the first rays.
pub fn of_blocks(archive: &Archive) -> Result<String> {
    let index = &archive.index;
    let mut text = String::from("the first block headers:\n");
    let shown = index.blocks.iter().take(SHOWN_HEADERS);
    text.extend(shown.map(|block| header_line(block.offset, &block.header)));

    let first_of = |content| index.blocks.iter().find(|block| block.header.content() == content);
    let has_layout = index.segments.iter().any(|segment| {
        segment.layout.is_ok() && (segment.params.seem_in_place() || segment.params.is_ignored())
    });
    let payload = match (first_of(Content::Parameters), first_of(Content::Rays)) {
        (Some(block), _) if !has_layout => of_payload(archive, block, TELLING_PARAMETERS)?,
        (_, Some(block)) => of_payload(archive, block, 0)?,
        _ => "no block has the Type of rays, which is 0 or 10\n".into(),
    };
    Ok(text + &payload)
}

/// The bytes of `block` from `first` on, or from its start if it has few more than that.
fn of_payload(archive: &Archive, block: &Entry, first: usize) -> Result<String> {
    let wanted = (first + SHOWN_PAYLOAD_BYTES) as u64;
    let as_stored = || load(&archive.source, block.payload(), None, wanted.min(block.present));
    let inflated =
        block.wrapper.map(|wrapper| load(&archive.source, block.payload(), Some(wrapper), wanted));
    let (bytes, state, first) = match inflated.transpose()? {
        Some(bytes) if !bytes.is_empty() => (bytes, "inflated", first),
        _ if block.header.is_compressed() => {
            (as_stored()?, "as stored, since it does not inflate", 0)
        }
        _ => (as_stored()?, "as stored", first),
    };
    let first = if bytes.len() as u64 == wanted { first } else { 0 };
    Ok(format!(
        "the first block of {}, at byte {}, {state}:\n{}",
        block.header.content().name(),
        block.offset,
        hexadecimal(&bytes, first..first + SHOWN_PAYLOAD_BYTES)
    ))
}

/// For a file in which none were found: its first bytes, and what each framing makes of them.
pub fn of_framings(source: &Source) -> Result<String> {
    let mut text =
        hexadecimal(Window::new(source).bytes(0, SHOWN_FILE_BYTES)?, 0..SHOWN_FILE_BYTES);
    for framing in framings(&Options::default()) {
        let (order, length) = (framing.order.name(), framing.length.name());
        text += &format!("tried header_order={order},length={length}:\n");
        let verdict = list_headers(source, framing, &mut text)?;
        text += &format!("  {verdict}\n");
    }
    Ok(text)
}

/// Adds the first headers to `text`, and returns what they come to.
fn list_headers(source: &Source, framing: Framing, text: &mut String) -> Result<&'static str> {
    let mut headers = Headers::new(source, framing);
    let mut position = 0;
    let mut first_time = None;

    for _ in 0..SHOWN_HEADERS {
        let Some(Candidate { header, end, .. }) = headers.at(position)? else {
            return Ok("rejected: too few bytes are left for a header");
        };
        *text += &header_line(position, &header);
        first_time = first_time.or(Some(header.time));

        position = match end {
            _ if !header.is_possible() => {
                return Ok("rejected: Type is no block type, or the header is blank");
            }
            None => return Ok("rejected: Length is impossible"),
            Some(end) if end > source.len() => {
                return Ok("rejected: Length runs past the end of the file");
            }
            _ if !header.has_sane_time(first_time) => {
                return Ok("rejected: Time is no plausible date");
            }
            Some(end) if end == source.len() => return Ok("accepted: the blocks fill the file"),
            Some(end) => end,
        };
    }
    Ok("accepted: the first headers lead to one another")
}

//! For a bug report: a file's first bytes, and what each framing makes of its first headers.

use super::framing::framings;
use super::headers::{Candidate, Headers};
use super::source::{Source, Window};
use crate::error::Result;
use crate::format::header::Framing;
use crate::options::Options;

const SHOWN_BYTES: usize = 96;
const BYTES_PER_LINE: usize = 16;
const SHOWN_HEADERS: usize = 3;

pub fn report(source: &Source) -> Result<String> {
    let mut text = String::new();
    for (line, bytes) in
        Window::new(source).bytes(0, SHOWN_BYTES)?.chunks(BYTES_PER_LINE).enumerate()
    {
        let hex: Vec<String> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        text += &format!("byte {:2}: {}\n", line * BYTES_PER_LINE, hex.join(" "));
    }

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
        *text += &format!(
            "  byte {position}: Type {}, Length {}, Time {}, LastSDP {}, LastBlock {}\n",
            header.code, header.length, header.time, header.last_params, header.last_block
        );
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

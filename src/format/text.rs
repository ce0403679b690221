//! Text of unstated encoding to UTF-8.

use super::choices::{Choice, Decided, Encoding, Order};
use crate::error::Result;
use crate::memory::text_with_room;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// A name in the parameters: UTF-8 or Latin-1, up to the first NUL.
pub fn decode_name(field: &[u8]) -> String {
    let name = field.split(|&byte| byte == 0).next().unwrap_or_default();
    let mut text = String::new();
    for_each_character(name, detect_8_bit(name), |character| text.push(character));
    text
}

/// The encoding that BITE text appears to have.
pub fn bite_encoding(payload: &[u8]) -> Decided<Encoding> {
    detect(without_length_prefix(payload))
}

/// BITE text, which never holds a NUL.
pub fn decode_bite(payload: &[u8], forced: Option<Encoding>) -> Result<String> {
    let body = without_length_prefix(payload);
    let encoding = detect(body).unless_forced(forced).value;

    let mut size = 0;
    for_each_character(body, encoding, |character| size += character.len_utf8());
    let mut text = text_with_room(size)?;
    let mut without_padding = 0;
    for_each_character(body, encoding, |character| match character {
        BYTE_ORDER_MARK if text.is_empty() => {}
        // A NUL between messages would hide all but the first from a C caller.
        '\0' => text.push('\n'),
        _ => {
            text.push(character);
            without_padding = text.len();
        }
    });
    text.truncate(without_padding);
    Ok(text)
}

/// Qt writes a string's size in bytes before it, and all ones for a null string.
fn without_length_prefix(payload: &[u8]) -> &[u8] {
    let Some((prefix, body)) = payload.split_at_checked(4) else { return payload };
    if prefix == [0xFF; 4] && body.is_empty() {
        return body;
    }
    let exact = |order: &Order| order.uint(prefix) == body.len() as u64;
    // Text never starts with a NUL unit, so this much is a prefix even with padding behind it.
    let padded = prefix[..2] == [0, 0]
        && body.get(Order::Big.uint(prefix) as usize..).is_some_and(super::ray::is_zero);
    // In little-endian order a single character with NUL padding would look like a size.
    let has_text = !super::ray::is_zero(body);
    if padded || (has_text && Order::ALL.iter().any(exact)) { body } else { payload }
}

fn detect_8_bit(bytes: &[u8]) -> Encoding {
    if str::from_utf8(bytes).is_ok() { Encoding::Utf8 } else { Encoding::Latin1 }
}

fn detect(body: &[u8]) -> Decided<Encoding> {
    match body {
        [0xFE, 0xFF, ..] => return Decided::from_evidence(Encoding::Utf16Be, true),
        [0xFF, 0xFE, ..] => return Decided::from_evidence(Encoding::Utf16Le, true),
        [0xEF, 0xBB, 0xBF, ..] => return Decided::from_evidence(Encoding::Utf8, true),
        _ => {}
    }
    // In UTF-16 the high byte of a letter in any alphabet is a control code, mostly zero.
    // 8-bit text has next to none of those, and none that keep to one side of each pair.
    let text = &body[..body.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
    let high_bytes =
        |side: usize| text.iter().skip(side).step_by(2).filter(|&&byte| byte < 9).count();
    let (big, little) = (high_bytes(0), high_bytes(1));
    let (most, least) = (big.max(little), big.min(little));
    if most > 2 * least && most * 8 >= text.len() && body.len() > 1 {
        let encoding = if big > little { Encoding::Utf16Be } else { Encoding::Utf16Le };
        return Decided::from_evidence(encoding, true);
    }
    let encoding = detect_8_bit(body);
    Decided::from_evidence(encoding, encoding == Encoding::Utf8)
}

fn for_each_character(bytes: &[u8], encoding: Encoding, mut visit: impl FnMut(char)) {
    let order = match encoding {
        Encoding::Latin1 => return bytes.iter().for_each(|&byte| visit(byte.into())),
        Encoding::Utf8 => {
            for chunk in bytes.utf8_chunks() {
                chunk.valid().chars().for_each(&mut visit);
                if !chunk.invalid().is_empty() {
                    visit(char::REPLACEMENT_CHARACTER);
                }
            }
            return;
        }
        Encoding::Utf16Be => Order::Big,
        Encoding::Utf16Le => Order::Little,
    };

    // A stray last byte is padding if it is zero, and half a character otherwise.
    let unit = |pair: &[u8]| match pair {
        [0] => 0,
        [_] => char::REPLACEMENT_CHARACTER as u16,
        _ => order.uint(pair) as u16,
    };
    for decoded in char::decode_utf16(bytes.chunks(2).map(unit)) {
        visit(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
}

use gamicscan::{Content, ErrorKind};
use testkit::{Dialect, Settings, Wrapper, Writer, gzip, scenarios};

use crate::support::{assert_fails, open};

#[test]
fn blocks_come_with_their_stored_header_and_their_rays() {
    let writer = scenarios::pattern();
    let reader = open(&writer.data, "");
    assert_eq!(reader.block_count(), writer.blocks.len());
    for (block, written) in reader.blocks().zip(&writer.blocks) {
        assert_eq!((block.code, block.offset as usize), (written.code, written.bytes.start));
        assert_eq!(block.length as usize, written.bytes.len() - 40);
    }
    let block = reader.block(11).unwrap();
    assert_eq!((block.segment, block.rays, block.time), (Some(1), 4..8, 1_522_790_713));
    assert_eq!(
        [block.last_params, block.last_block],
        [9, 10].map(|at| writer.blocks[at].bytes.start as i64)
    );
}

#[test]
fn every_type_has_its_bytes_and_only_bite_has_text() {
    let mut writer = Writer::new(Dialect::default());
    for code in [2, 4, 5, 6, 17, 100_000] {
        writer.raw_block(code, b"payload");
    }
    for code in [12, 14, 15, 16] {
        writer.raw_block(code, &gzip(b"payload"));
    }
    let reader = open(&writer.raw_block(2, b"").data, "strict=1");
    for block in reader.blocks().take(10) {
        assert_eq!(
            (block.segment, reader.block_bytes(block.index).unwrap().value),
            (None, b"payload".to_vec())
        );
        assert_fails(reader.block_text(block.index), ErrorKind::Type, "BITE");
    }
    assert_eq!(reader.block(4).unwrap().content(), Content::Unknown);
    assert_eq!(reader.block_bytes(10).unwrap().value, b"");
    assert_fails(reader.block_bytes(11), ErrorKind::Range, "has 11");
}

#[test]
fn a_file_inside_a_payload_is_just_bytes() {
    let inner = scenarios::pattern().data;
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(1, 10), 4, 4);
    writer.raw_block(99, &inner).raw_block(2, &inner);
    assert_eq!(open(&writer.data, "strict=1").block_count(), 4);
}

#[test]
fn a_header_inside_a_payload_does_not_sway_the_framing() {
    for length in 41..300 {
        let header = [0, length, 636_119_040, 0, 206].map(i64::to_be_bytes).concat();
        let mut writer = Writer::new(Dialect::default());
        writer
            .raw_block(2, b"first")
            .raw_block(3, &[header, vec![0; 150]].concat().repeat(4))
            .raw_block(2, b"last");
        assert_eq!(open(&writer.data, "strict=1").block_count(), 3, "{length}");
    }
}

#[test]
fn only_different_parameters_start_a_segment() {
    let (first, second) = (Settings::new(1, 10), Settings::new(1, 11));
    let mut writer = Writer::simple(Dialect::default(), &first, 4, 4);
    writer.params(&first).pattern_rays(2, 4).params(&second).params(&first).pattern_rays(1, 4);
    let counts: Vec<u64> =
        open(&writer.data, "").segments().map(|segment| segment.ray_count()).collect();
    assert_eq!(counts, [6, 0, 1]);
}

fn decoded(payload: &[u8], options: &str) -> String {
    open(&Writer::new(Dialect::wrapped(Wrapper::None)).block(3, payload).data, options)
        .block_text(0)
        .unwrap()
        .value
}

#[test]
fn text_is_decoded_from_every_encoding() {
    for text in ["Tx OK\r\nMagnetron 41 °C", "OK", "Передатчик в норме", "Tx 温度 OK 🌧", ""]
    {
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let mut forms = vec![text.as_bytes().to_vec(), [b"\xEF\xBB\xBF", text.as_bytes()].concat()];
        forms.extend([
            [&[0xFE, 0xFF][..], &big].concat(),
            [&[0xFF, 0xFE][..], &little].concat(),
            big,
            little,
        ]);
        forms.extend(text.chars().map(|each| u8::try_from(each).ok()).collect::<Option<Vec<u8>>>());
        for form in forms {
            assert_eq!(decoded(&form, ""), text, "{form:x?}");
            for padding in 1..6 {
                assert_eq!(
                    decoded(&[form.clone(), vec![0; padding]].concat(), ""),
                    text,
                    "{form:x?} padded"
                );
            }
            let prefixed = [&(form.len() as u32).to_be_bytes()[..], &form].concat();
            assert_eq!(decoded(&prefixed, ""), text, "{form:x?} prefixed");
        }
    }
}

#[test]
fn odd_text_loses_nothing() {
    assert_eq!(
        decoded(b"first message\0second one\0third\0", ""),
        "first message\nsecond one\nthird"
    );
    assert_eq!(decoded(&[0xFF; 4], ""), "");
    assert_eq!(decoded(b"\xFE\xFF\0A\xD8\x00\0B\x41", ""), "A\u{fffd}B\u{fffd}");
    assert_eq!(decoded("é".as_bytes(), "text_encoding=latin-1"), "Ã©");
    assert_eq!(decoded(b"\x6e\x29\x5e\xa6", "text_encoding=utf-16be"), "温度");
}

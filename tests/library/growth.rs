use std::io::{Seek, Write};

use gamicscan::Reader;
use testkit::{Dialect, Rng, Settings, Wrapper, Writer, gzip};

use crate::support::{assert_whole, field, open, surviving_rays};

fn recording(dialect: Dialect) -> Writer {
    let mut writer = Writer::simple(dialect, &Settings::new(7, 40), 16, 4);
    writer
        .block(3, b"BITE")
        .params(&Settings { prf: 1000, ..Settings::new(1, 33) })
        .pattern_rays(16, 4);
    writer
}

#[test]
fn a_refreshed_reader_equals_a_fresh_one_at_every_size() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let writer = recording(Dialect::random(&mut rng));
        let bytes = if seed % 4 == 0 { gzip(&writer.data) } else { writer.data.clone() };
        let mut file = tempfile::NamedTempFile::new().unwrap();
        let (mut written, mut reader) = (0, None::<Reader>);
        while written < bytes.len() {
            let more = rng.usize(1..bytes.len() / 10).min(bytes.len() - written);
            file.write_all(&bytes[written..][..more]).unwrap();
            written += more;
            let Ok(fresh) = Reader::open(&file) else { continue };
            let reader = reader.get_or_insert_with(|| Reader::open(&file).unwrap());
            let warning = reader.refresh().unwrap().warning;
            let context = format!("seed {seed} at {written}");
            assert_eq!(warning.is_some(), fresh.damage_count() > 0, "{context}");
            assert!(reader.blocks().eq(fresh.blocks()), "{context}");
            assert_eq!(reader.damage(), fresh.damage(), "{context}");
            assert_eq!(field(reader, "time"), field(&fresh, "time"), "{context}");
            assert_eq!(
                surviving_rays(reader, &writer, &context),
                surviving_rays(&fresh, &writer, &context)
            );
            let sweeps = |reader: &Reader| {
                reader.segments().map(|each| each.sweeps().unwrap().to_vec()).collect::<Vec<_>>()
            };
            assert_eq!(sweeps(reader), sweeps(&fresh), "{context}");
        }
        assert_whole(&reader.unwrap(), &writer, "grown");
    }
}

#[test]
fn a_refresh_does_not_read_the_earlier_blocks_again() {
    let writer = recording(Dialect::default());
    let (known, mut file) = (writer.blocks[8].bytes.start, tempfile::NamedTempFile::new().unwrap());
    file.write_all(&writer.data[..known + 60]).unwrap();
    let mut reader = Reader::open(&file).unwrap();
    assert_eq!(field(&reader, "time").len(), 20);

    let mut spoiled = writer.data.clone();
    for block in &writer.blocks[..8] {
        spoiled[block.bytes.start + 40..block.bytes.end].fill(0xEE);
    }
    file.rewind().unwrap();
    file.write_all(&spoiled).unwrap();
    let refreshed = reader.refresh().unwrap();
    assert_eq!((refreshed.value, refreshed.warning), (8, None));
    let times = field(&reader, "time");
    assert_eq!(times.len(), 32);
    assert!(times.iter().zip(&writer.rays).all(|(time, ray)| (time - ray.time).abs() < 0.5));
    assert_eq!(reader.damage(), []);
}

#[test]
fn space_allocated_ahead_is_picked_up_once_written() {
    let writer = recording(Dialect::default());
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&writer.data[..writer.blocks[3].bytes.start + 99]).unwrap();
    file.as_file().set_len(writer.data.len() as u64).unwrap();
    let mut reader = Reader::open(&file).unwrap();
    file.write_all(&writer.data[writer.blocks[3].bytes.start + 99..]).unwrap();
    assert_eq!(reader.refresh().unwrap().warning, None);
    assert_whole(&reader, &writer, "filled in");
}

/// Opens the first `known` of `bytes`, writes the rest, and refreshes.
fn grown(bytes: &[u8], known: usize, options: &str) -> (Reader, Option<String>) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&bytes[..known]).unwrap();
    let mut reader = Reader::open_with(&file, &options.parse().unwrap()).unwrap();
    field(&reader, "time");

    file.write_all(&bytes[known..]).unwrap();
    let warning = reader.refresh().unwrap().warning;
    (reader, warning)
}

#[test]
fn a_first_block_that_seems_to_count_its_header_misleads_no_refresh() {
    for wrapper in [Wrapper::Gzip, Wrapper::None] {
        let writer = recording(Dialect::wrapped(wrapper));
        let (reader, warning) = grown(&writer.data, writer.blocks[0].bytes.end - 40, "");
        assert_eq!(warning, None);
        assert_whole(&reader, &writer, "completed");
    }
}

#[test]
fn a_gzipped_file_that_seems_to_end_in_a_trailer_is_not_corrupt_for_good() {
    // A stored block can hold any bytes, such as the number of those before them.
    let mut writer = recording(Dialect::wrapped(Wrapper::None));
    let size = writer.data.len() as u32 + 44;
    writer.raw_block(99, &[size.to_le_bytes(), [1; 4]].concat()).pattern_rays(8, 4);
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(&writer.data).unwrap();
    let bytes = encoder.finish().unwrap();
    let known = bytes.windows(4).position(|four| four == size.to_le_bytes()).unwrap() + 4;
    assert!(open(&bytes[..known], "").damage_summary().unwrap().contains("corrupt"));

    assert_whole(&grown(&bytes, known, "").0, &writer, "completed");
}

#[test]
fn a_last_block_that_is_finished_in_allocated_space_gives_its_rays() {
    for wrapper in [Wrapper::Gzip, Wrapper::Zlib, Wrapper::None] {
        let writer = recording(Dialect::wrapped(wrapper));
        let last = &writer.blocks.last().unwrap().bytes;
        let half = last.start + last.len() / 2;
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&writer.data[..half]).unwrap();
        file.as_file().set_len(last.end as u64).unwrap();
        let mut reader = Reader::open(&file).unwrap();
        assert!(reader.verify().unwrap().warning.is_some());

        file.write_all(&writer.data[half..]).unwrap();
        assert_eq!(reader.refresh().unwrap().value, writer.blocks.len() - 1);
        assert_whole(&reader, &writer, "filled in");
    }
}

#[test]
fn a_refresh_reports_new_damage_and_no_old_whatever_the_list_shows() {
    let mut writer = recording(Dialect::default());
    writer.block(1, b"no parameters").pattern_rays(8, 4);
    let with_orphans = writer.data.len();
    writer.pattern_rays(8, 4);
    let with_more_orphans = writer.data.len();
    writer.params(&Settings::new(1, 5)).pattern_rays(8, 4);

    for options in ["", "max_damage=1"] {
        let warning = grown(&writer.data[..with_more_orphans], with_orphans, options).1;
        assert!(warning.unwrap().contains("left out"));
        assert_eq!(grown(&writer.data, with_more_orphans, options).1, None);
    }
}

#[test]
fn damage_that_a_read_has_met_outlasts_a_refresh() {
    let mut writer = recording(Dialect::default());
    let known = writer.data.len();
    let last = writer.blocks.len() - 1;
    writer.flip_bit_in(2).flip_bit_in(last).pattern_rays(8, 4);
    let listed: Vec<_> =
        grown(&writer.data, known, "").0.damage().iter().map(|each| each.block).collect();
    assert_eq!(listed, [Some(2), Some(last)]);
}

#[test]
fn a_length_that_is_filled_in_later_is_no_change() {
    for wrapper in [Wrapper::Gzip, Wrapper::None] {
        for placeholder in [0, -1, i64::MAX] {
            let writer = recording(Dialect::wrapped(wrapper));
            let last = writer.blocks.last().unwrap().bytes.start;
            let mut unclosed = writer.data.clone();
            unclosed[last + 8..last + 16].copy_from_slice(&placeholder.to_be_bytes());
            let mut file = tempfile::NamedTempFile::new().unwrap();
            file.write_all(&unclosed).unwrap();
            let mut reader = Reader::open(&file).unwrap();

            file.rewind().and_then(|()| file.write_all(&writer.data)).unwrap();
            assert_eq!(surviving_rays(&reader, &writer, "").len(), 32);
            assert_eq!(reader.refresh().unwrap().warning, None);
            assert_whole(&reader, &writer, "closed");
        }
    }
}

use std::io::{Seek, Write};

use gamicscan::Reader;
use testkit::{Dialect, Rng, Settings, Writer, gzip};

use crate::support::{assert_whole, field, surviving_rays};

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

    file.rewind().unwrap();
    file.write_all(&[&vec![0xEE; known], &writer.data[known..]].concat()).unwrap();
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

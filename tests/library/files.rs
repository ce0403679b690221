use std::fs::{self, File};
use std::io::{Seek, SeekFrom, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use gamicscan::{ErrorKind, Reader, diagnose};
use testkit::{Dialect, Rng, Settings, Wrapper, Writer, gzip};

use crate::support::{assert_fails, assert_whole, try_open};

#[test]
fn other_files_are_refused_with_what_they_look_like() {
    let mut rng = Rng::with_seed(5);
    let noise: Vec<u8> = (0..100_000).map(|_| rng.u8(..)).collect();
    let scan = Writer::simple(Dialect::default(), &Settings::new(1, 9), 8, 4).data;
    let tar = [&[b'a'; 257][..], b"ustar", &[0; 250], &scan].concat();
    let cases: [(&[u8], &str); 10] = [
        (b"", "empty"),
        (b"\n <HTML><body>404 Not Found, and nothing else either</body></HTML>", "HTML"),
        (&gzip(b"<!DOCTYPE html>"), "HTML"),
        (b"\x89HDF\r\n\x1a\n\0\0\0", "HDF5"),
        (b"CDF\x02", "netCDF"),
        (&tar, "tar"),
        (&[0; 5000], "zeros"),
        (b"time,dbz\n1,2\n", "text"),
        (&noise, "binary"),
        (&scan[..30], "30 bytes are too few"),
    ];
    for (file, names) in cases {
        assert_fails(try_open(file, ""), ErrorKind::NotScan, names);
    }
}

#[test]
fn paths_may_be_anything_and_failures_name_them() {
    let folder = tempfile::tempdir().unwrap();
    let (path, writer) = (
        folder.path().join("Münster 雨.scan.gz"),
        Writer::simple(Dialect::default(), &Settings::new(1, 9), 8, 4),
    );
    assert_fails(Reader::open(&path), ErrorKind::NotFound, "Münster 雨");
    assert_fails(Reader::open(folder.path()), ErrorKind::Io, "directory");
    fs::write(&path, &writer.data).unwrap();
    assert_whole(&Reader::open(&path).unwrap(), &writer, "not gzipped, whatever its name");
}

#[test]
fn the_diagnosis_gives_each_framing_its_reason() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, [3, -9, 77, 0, 0].map(i64::to_be_bytes).concat()).unwrap();
    let report = diagnose(&file, &Default::default()).unwrap();
    for part in [
        "size: 40 bytes",
        "Type 3, Length -9, Time 77",
        "Length is impossible",
        "header_order=little,length=with_header",
    ] {
        assert!(report.contains(part), "{report}");
    }
}

#[test]
fn rays_beyond_four_gibibytes_are_read() {
    const HOLE: u64 = 5 << 30;
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(7, 30), 8, 4);
    writer.raw_block(99, b"").pattern_rays(8, 4);
    let filler = writer.blocks[3].bytes.clone();
    writer.data[filler.start + 8..][..8].copy_from_slice(&HOLE.to_be_bytes());
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&writer.data[..filler.end]).unwrap();
    file.seek(SeekFrom::Current(HOLE as i64)).unwrap();
    file.write_all(&writer.data[filler.end..]).unwrap();
    let reader = Reader::open(&file).unwrap();
    assert_eq!(reader.block(4).unwrap().offset, filler.end as u64 + HOLE);
    assert_whole(&reader, &writer, "sparse");
}

#[test]
fn a_gzipped_file_too_large_for_memory_reads() {
    let mut writer =
        Writer::simple(Dialect::wrapped(Wrapper::None), &Settings::new(7, 1000), 700, 10);
    writer.raw_block(99, &vec![0; 1 << 20]).pattern_rays(10, 10);
    assert_whole(&try_open(&gzip(&writer.data), "").unwrap(), &writer, "spooled");
}

#[test]
fn a_file_that_shrinks_gives_an_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, Writer::simple(Dialect::default(), &Settings::new(1, 10), 8, 4).data).unwrap();
    let mut reader = Reader::open(&file).unwrap();
    let read =
        |reader: &Reader| reader.segment(0).unwrap().read_moments(&["Z"], 0..8, &mut [0.0; 80]);
    assert!(read(&reader).is_ok());
    File::options().write(true).open(&file).unwrap().set_len(100).unwrap();
    assert_fails(read(&reader), ErrorKind::Changed, "shrunk");
    assert_fails(reader.segment(0).unwrap().ray_field("time", 0..1), ErrorKind::Changed, "shrunk");
    assert_fails(reader.block_bytes(1), ErrorKind::Changed, "shrunk");
    assert_fails(reader.refresh(), ErrorKind::Changed, "shrunk");
}

/// Parameters, text and two ray blocks, of which the last `later_blocks` are two hours late.
fn recording_of_fixed_size(is_compressed: bool, later_blocks: usize, prf: u64) -> Vec<u8> {
    let mut writer = Writer::new(Dialect::wrapped(Wrapper::None));
    writer.wrap = is_compressed.then_some(|payload| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::none());
        encoder.write_all(payload).and_then(|()| encoder.finish()).unwrap()
    });
    for block in 0..4 {
        writer.lateness = if block + later_blocks >= 4 { 7200.0 } else { 0.0 };
        match block {
            0 => writer.params(&Settings { prf, ..Settings::new(1, 10) }),
            1 => writer.block(3, b"Tx OK"),
            _ => writer.pattern_rays(4, 4),
        };
    }
    writer.data
}

fn overwritten(before: &[u8], after: &[u8]) -> Reader {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, before).unwrap();
    let reader = Reader::open(&file).unwrap();
    fs::write(&file, after).unwrap();
    reader
}

#[test]
fn a_file_that_is_overwritten_in_place_gives_an_error() {
    for is_compressed in [false, true] {
        let before = recording_of_fixed_size(is_compressed, 0, 1000);
        for later_blocks in [3, 4] {
            let after = recording_of_fixed_size(is_compressed, later_blocks, 2000);
            let mut reader = overwritten(&before, &after);
            let segment = reader.segment(0).unwrap();
            for rays in [0..1, 7..8, 0..8] {
                let read = segment.read_moments(&["Z"], rays, &mut [0.0; 80]);
                assert_fails(read, ErrorKind::Changed, "overwritten");
            }
            assert_fails(segment.params_bytes(), ErrorKind::Changed, "overwritten");
            assert_fails(reader.block_text(1), ErrorKind::Changed, "overwritten");
            assert_fails(reader.block_bytes(3), ErrorKind::Changed, "overwritten");
            assert_fails(reader.verify(), ErrorKind::Changed, "overwritten");
            assert_fails(reader.refresh(), ErrorKind::Changed, "overwritten");
        }
    }
}

#[test]
fn a_gzipped_file_that_is_overwritten_is_not_taken_for_one_that_has_grown() {
    let before = gzip(&recording_of_fixed_size(false, 0, 1000));
    let after = gzip(&recording_of_fixed_size(false, 4, 1000)).repeat(2);
    assert_fails(overwritten(&before, &after).refresh(), ErrorKind::Changed, "overwritten");
}

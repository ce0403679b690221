//! The option `cache_bytes`. A block that is spoiled on disk after a first read still reads well
//! only if it was kept, which shows what the cache holds without a clock. Also what a
//! binding asks in order to size a cache, and to know a file that it opens again.

use std::fs;
use std::ops::Range;

use gamicscan::{ErrorKind, Reader};
use testkit::{Dialect, Settings, Wrapper, Writer};

use crate::support::{assert_fails, open};

const RAYS: u64 = 6000;
const PER_BLOCK: u64 = 100;
const GATES: u64 = 400;
const BLOCK_BYTES: u64 = PER_BLOCK * (56 + 8 * GATES);

/// The ray blocks that are kept after reading `windows`.
fn kept_blocks(options: &str, windows: &[Range<u64>]) -> Vec<u64> {
    let settings = Settings::new(6, GATES);
    let mut writer =
        Writer::simple(Dialect::default(), &settings, RAYS as usize, PER_BLOCK as usize);
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, &writer.data).unwrap();
    let reader = Reader::open_with(&file, &options.parse().unwrap()).unwrap();
    let segment = reader.segment(0).unwrap();

    let mut counts = vec![0; (RAYS * GATES) as usize];
    for window in windows {
        let _ = segment.read_counts(&["Z"], window.clone(), &mut counts).unwrap();
    }
    (1..writer.blocks.len()).for_each(|block| _ = writer.flip_bit_in(block));
    fs::write(&file, &writer.data).unwrap();

    let _ = segment.read_counts(&["Z"], 0..RAYS, &mut counts).unwrap();
    let is_right = |ray: u64| {
        counts[(ray * GATES) as usize..][..GATES as usize]
            == writer.rays[ray as usize].counts[..GATES as usize]
    };
    (0..RAYS / PER_BLOCK).filter(|block| is_right(block * PER_BLOCK)).collect()
}

fn room_for(blocks: u64) -> String {
    format!("cache_bytes={},threads=1", blocks * BLOCK_BYTES + BLOCK_BYTES / 2)
}

#[test]
fn a_file_that_fits_is_inflated_once_and_by_default_is_not_kept() {
    let whole = [0..RAYS, 0..0];
    assert_eq!(kept_blocks("cache_bytes=100000000", &whole), Vec::from_iter(0..60));
    // The first block is read on its own, for its byte order.
    assert_eq!(kept_blocks("", &whole), [0]);
}

#[test]
fn a_pass_over_a_larger_file_leaves_its_beginning_for_the_next() {
    assert_eq!(kept_blocks(&room_for(20), &[0..RAYS, 0..RAYS]), Vec::from_iter(0..20));

    let windows: Vec<_> = (0..30).map(|window| 200 * window..200 * (window + 1)).collect();
    assert_eq!(kept_blocks(&room_for(20), &windows), Vec::from_iter((0..18).chain(58..60)));
}

#[test]
fn a_full_cache_still_takes_the_window_that_is_being_read() {
    let kept = kept_blocks(&room_for(20), &[0..RAYS, 4000..5000]);
    assert_eq!(kept, Vec::from_iter((0..10).chain(40..50)));
}

#[test]
fn the_key_ray_bytes_counts_the_header_and_the_padding() {
    for (format, gates, expected) in [(6, 10, 136), (7, 3, 100), (0, 10, 56), (99, 10, 0)] {
        let settings = Settings::new(format, gates);
        let reader = open(&Writer::new(Dialect::default()).params(&settings).data, "");
        assert_eq!(reader.segment(0).unwrap().integer("ray_bytes", 0).unwrap(), expected);
    }
}

#[test]
fn the_digest_of_some_rays_outlasts_growth_and_no_change_among_them() {
    let file = |prf, per_block| {
        let settings = Settings { prf, ..Settings::new(6, 4) };
        Writer::simple(Dialect::wrapped(Wrapper::None), &settings, 40, per_block).data
    };
    let content = file(1250, 8);
    let whole = open(&content, "");
    for size in (content.len() - 2000..content.len()).step_by(37) {
        let young = open(&content[..size], "");
        let rays = young.segment(0).unwrap().ray_count();
        assert_eq!(young.ray_digest(rays).unwrap(), whole.ray_digest(rays).unwrap(), "{size}");
    }

    for other in [file(2000, 8), file(1250, 10)] {
        assert_ne!(open(&other, "").ray_digest(40).unwrap(), whole.ray_digest(40).unwrap());
    }
    assert_fails(whole.ray_digest(41), ErrorKind::Range, "40 rays");
}

//! Power cuts and lost headers, whatever the writer puts into its links.

use std::ops::Range;

use gamicscan::DamageKind;
use testkit::{Dialect, Rng, Settings, Wrapper, Writer};

use crate::damage_properties::inflatable;
use crate::support::{damage_kinds, open, surviving_rays};

const HEADER: usize = 40;
const LENGTH: Range<usize> = 8..16;
const WRAPPERS: [Wrapper; 4] = [Wrapper::Gzip, Wrapper::Zlib, Wrapper::Qt, Wrapper::None];

#[derive(Clone, Copy, Debug)]
enum Links {
    Previous,
    /// As by a program that knows nothing of the file that it appends to.
    AnewAtEachStart,
    Constant(i64),
    Itself,
    Payloads,
    Noise,
}

const LINKS: [Links; 7] = [
    Links::Previous,
    Links::AnewAtEachStart,
    Links::Constant(0),
    Links::Constant(-1),
    Links::Itself,
    Links::Payloads,
    Links::Noise,
];

/// Parameters and three ray blocks, and the same again ten minutes later under another PRF.
fn recording(wrapper: Wrapper, per_block: usize) -> Writer {
    let settings = Settings::new(1, 5);
    let mut writer = Writer::simple(Dialect::wrapped(wrapper), &settings, 3 * per_block, per_block);
    writer.now += 600.0;
    writer.params(&Settings { prf: 2000, ..settings }).pattern_rays(3 * per_block, per_block);
    writer
}

/// The blocks of `writer` with other links, each passed through `spoil`.
fn rewritten(writer: &Writer, links: Links, spoil: impl Fn(usize, &mut Vec<u8>)) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let mut file = Vec::new();
    let (mut last_params, mut last_block) = (0, 0);
    for (number, block) in writer.blocks.iter().enumerate() {
        let offset = file.len() as i64;
        let is_params = block.code % 10 == 1;
        let own_params = if is_params { offset } else { last_params };
        let values = match links {
            Links::AnewAtEachStart if is_params => [-1, -1],
            Links::Previous | Links::AnewAtEachStart => [last_params, last_block],
            Links::Constant(value) => [value; 2],
            Links::Itself => [own_params, offset],
            Links::Payloads => [last_params, last_block].map(|link| link + HEADER as i64),
            Links::Noise => [rng.i64(..), rng.i64(..)],
        };
        let mut bytes = writer.data[block.bytes.clone()].to_vec();
        bytes[24..HEADER].copy_from_slice(values.map(i64::to_be_bytes).as_flattened());
        spoil(number, &mut bytes);
        file.extend(bytes);
        (last_params, last_block) = (own_params, offset);
    }
    file
}

/// The rays that are not whole if only the first `kept` bytes of `block` were written. Zeros at
/// the end of those cannot be told from any that follow.
fn cut_off(writer: &Writer, block: usize, kept: usize, zeros_follow: bool) -> Range<usize> {
    let block = &writer.blocks[block];
    let mut left = &writer.data[block.bytes.clone()][HEADER.min(kept)..kept];
    while zeros_follow && let [rest @ .., 0] = left {
        left = rest;
    }
    let whole = inflatable(writer.dialect.wrapper, left) / writer.settings().ray_size();
    block.rays.start + whole..block.rays.end
}

#[track_caller]
fn assert_all_but(file: &[u8], writer: &Writer, may_be_lost: Range<usize>, context: &str) {
    let reader = open(file, "");
    let survivors = surviving_rays(&reader, writer, context);
    let is_missed =
        |ray: &usize| !may_be_lost.contains(ray) && survivors.binary_search(ray).is_err();
    assert_eq!((0..writer.rays.len()).find(is_missed), None, "{context}: {:?}", reader.damage());
}

fn for_every_writer(check: impl Fn(&Writer, Links, &str)) {
    for wrapper in WRAPPERS {
        let writer = recording(wrapper, 40);
        LINKS
            .into_iter()
            .for_each(|links| check(&writer, links, &format!("{wrapper:?} {links:?}")));
    }
}

#[test]
fn a_cut_costs_no_whole_ray_with_or_without_zeros_and_a_restart_behind_it() {
    for_every_writer(|writer, links, context| {
        let ray_size = writer.settings().ray_size();
        for block in [3, 7] {
            let size = writer.blocks[block].bytes.len();
            // The cut that leaves just enough room for the new parameters is among these.
            let room_for_params = size - writer.blocks[4].bytes.len();
            let in_the_middle = (57..size - 20).step_by(size / 30 + 1);
            for kept in
                (1..=56).chain(in_the_middle).chain(size - 20..size).chain([room_for_params])
            {
                for padded in [kept, size, size + 500] {
                    // Zeros that begin behind the last ray's stamp look like gates without echo.
                    let is_plain = writer.dialect.wrapper == Wrapper::None;
                    let is_like_no_echo = is_plain && padded > kept && kept > size - ray_size + 8;
                    // And one zero at the end of a stream looks like a bad checksum.
                    if is_like_no_echo || (padded > kept && kept == size - 1) {
                        continue;
                    }
                    let file = rewritten(writer, links, |number, bytes| {
                        if number == block {
                            bytes.truncate(kept);
                            bytes.resize(padded, 0);
                        }
                    });
                    let lost = cut_off(writer, block, kept, padded > kept);
                    let context = format!("{context}, block {block}: {kept} of {size}, {padded}");
                    assert_all_but(&file, writer, lost, &context);
                }
            }
        }
    });
}

#[test]
fn a_restart_may_write_its_self_test_before_its_parameters() {
    const BITE: i64 = 3;
    const MONITOR: i64 = 5;
    let starts: [(f64, &[i64]); 4] =
        [(600.0, &[BITE]), (15.0, &[BITE]), (2.0, &[BITE]), (2.0, &[BITE, MONITOR, BITE])];
    for (wrapper, (pause, types)) in
        WRAPPERS.into_iter().flat_map(|each| starts.map(|start| (each, start)))
    {
        let settings = Settings::new(1, 5);
        let mut writer = Writer::simple(Dialect::wrapped(wrapper), &settings, 120, 40);
        writer.now += pause;
        for &code in types {
            writer.block(code, b"all well");
        }
        writer.params(&settings).pattern_rays(40, 40);
        let kept = writer.blocks[3].bytes.len() * 3 / 4;
        for links in LINKS {
            let cut = |number, bytes: &mut Vec<u8>| {
                bytes.truncate(if number == 3 { kept } else { usize::MAX })
            };
            let lost = cut_off(&writer, 3, kept, false);
            let context = format!("{wrapper:?} {links:?}, {types:?} after {pause} s");
            assert_all_but(&rewritten(&writer, links, cut), &writer, lost, &context);
        }
    }
}

#[test]
fn a_length_that_was_never_filled_in_costs_no_whole_ray() {
    for_every_writer(|writer, links, context| {
        for (block, length) in [(3, 0_i64), (3, -1), (7, 0), (7, -1)] {
            let size = writer.blocks[block].bytes.len();
            for (kept, zeros) in [(size, 0), (size, 500), (size - 99, 0), (size - 99, 500)] {
                let file = rewritten(writer, links, |number, bytes| {
                    if number == block {
                        bytes[LENGTH].copy_from_slice(&length.to_be_bytes());
                        bytes.truncate(kept);
                        bytes.resize(kept + zeros, 0);
                    }
                });
                let context = format!("{context}, block {block}: {length}, {kept}, {zeros}");
                assert_all_but(&file, writer, cut_off(writer, block, kept, zeros > 0), &context);
            }
        }
    });
}

#[test]
fn a_lost_header_costs_only_the_rays_of_its_block() {
    for_every_writer(|writer, links, context| {
        for (block, lost) in writer.blocks.iter().enumerate() {
            for byte in [0, 0xEE] {
                let file = rewritten(writer, links, |number, bytes| {
                    if number == block {
                        bytes[..HEADER].fill(byte);
                    }
                });
                let context = format!("{context}, block {block}: {byte}");
                assert_all_but(&file, writer, lost.rays.clone(), &context);
            }
        }
    });
}

#[test]
fn rays_before_the_first_parameters_are_read_with_those_on_request() {
    for wrapper in WRAPPERS {
        let mut writer = Writer::simple(Dialect::wrapped(wrapper), &Settings::new(1, 5), 8, 4);
        writer.params(&Settings::new(1, 5)).pattern_rays(8, 4);
        let file = &writer.data[writer.blocks[1].bytes.start..];
        assert_eq!(surviving_rays(&open(file, ""), &writer, ""), Vec::from_iter(8..16));

        let reader = open(file, "reuse_params=1");
        assert_eq!(surviving_rays(&reader, &writer, ""), Vec::from_iter(0..16));
        assert_eq!(damage_kinds(&reader), [DamageKind::Unverified]);
        assert_eq!(reader.damage()[0].rays, 0..8);
    }
}

#[test]
fn a_large_uncompressed_block_is_bounded_by_no_limit_and_reads_alike_in_any_window() {
    const RAYS: usize = 400;
    let writer =
        Writer::simple(Dialect::wrapped(Wrapper::None), &Settings::new(7, 200), RAYS, RAYS);
    let (start, size) = (writer.blocks[1].bytes.start + HEADER, writer.settings().ray_size());

    // Zeros from within one ray to within the header of the next but one, at every place.
    for first in 0..RAYS - 2 {
        let mut file = writer.data.clone();
        file[start + first * size + 100..start + (first + 2) * size + 10].fill(0);
        let reader = open(&file, "max_block_bytes=3000");
        let segment = reader.segment(0).unwrap();
        assert_eq!(segment.ray_count(), RAYS as u64);

        for ray in first.saturating_sub(1)..RAYS.min(first + 4) {
            let mut counts = [0; 200];
            let read = segment.read_counts(&["Z"], ray as u64..ray as u64 + 1, &mut counts);
            let is_lost = (first..first + 3).contains(&ray);
            assert_eq!(read.unwrap().warning.is_some(), is_lost, "{first} {ray}");
            let expected =
                if is_lost { &[gamicscan::NO_COUNT; 200] } else { &writer.rays[ray].counts[..200] };
            assert_eq!(counts, expected, "{first} {ray}");
        }
    }
}

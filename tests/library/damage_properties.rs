//! Over every dialect: intact rays come back exactly and in order, and no other values do.

use std::io::Read;
use std::ops::Range;

use testkit::{Dialect, Rng, Settings, Wrapper, Writer, gzip};

use crate::support::{open, surviving_rays, try_open};

/// Blocks 0 and 5 are parameters. Both give rays of one size, so only the links tell them apart.
fn recording(dialect: Dialect, rng: &mut Rng) -> Writer {
    let settings = Settings::new([1, 4, 6, 7][rng.usize(..4)], rng.u64(30..45));
    let per_block = rng.usize(1..5);
    let mut writer = Writer::simple(dialect, &settings, 3 * per_block, per_block);
    writer
        .block(3, b"Tx OK")
        .params(&Settings { prf: 2000, ..settings })
        .pattern_rays(3 * per_block, per_block);
    writer
}

fn for_every_dialect(rounds: u64, check: impl Fn(&Writer, &mut Rng, &str)) {
    for seed in 0..rounds * Dialect::COUNT as u64 {
        let (dialect, mut rng) =
            (Dialect::numbered(seed as usize % Dialect::COUNT), Rng::with_seed(seed));
        check(&recording(dialect, &mut rng), &mut rng, &format!("seed {seed}, {dialect:?}"));
    }
}

/// The rays that cannot be expected back when `block` is lost.
fn depending_on(writer: &Writer, block: usize) -> Range<usize> {
    let rays = writer.blocks[block].rays.clone();
    if writer.blocks[block].code % 10 == 1 {
        rays.start..rays.start + writer.rays.len() / 2
    } else {
        rays
    }
}

fn assert_survivors(
    file: &[u8],
    writer: &Writer,
    may_be_lost: Range<usize>,
    context: &str,
) -> Vec<usize> {
    let reader = open(file, "");
    let survivors = surviving_rays(&reader, writer, context);
    let missing: Vec<usize> =
        (0..writer.rays.len()).filter(|ray| !survivors.contains(ray)).collect();
    assert!(
        missing.iter().all(|ray| may_be_lost.contains(ray)),
        "{context}: lost {missing:?}: {:?}",
        reader.damage()
    );
    assert!(missing.is_empty() || reader.damage_count() > 0, "{context}: lost rays without a word");
    survivors
}

/// How many bytes the beginning of a stored payload gives.
pub fn inflatable(wrapper: Wrapper, payload: &[u8]) -> usize {
    let mut decoder: Box<dyn Read> = match wrapper {
        Wrapper::None => return payload.len(),
        Wrapper::Gzip => Box::new(flate2::read::GzDecoder::new(payload)),
        Wrapper::Zlib => Box::new(flate2::read::ZlibDecoder::new(payload)),
        Wrapper::Qt => {
            Box::new(flate2::read::ZlibDecoder::new(payload.get(4..).unwrap_or_default()))
        }
    };
    let mut bytes = Vec::new();
    let _cut = decoder.read_to_end(&mut bytes);
    bytes.len()
}

fn check_cut(writer: &Writer, cut: usize, context: &str) {
    let Ok(reader) = try_open(&writer.data[..cut], "") else {
        return assert!(cut < 40, "{context}: cut at {cut}");
    };
    let block = writer.blocks.iter().find(|block| cut <= block.bytes.end).unwrap();
    let left =
        inflatable(writer.dialect.wrapper, &writer.data[cut.min(block.bytes.start + 40)..cut]);
    let whole = block.rays.start + (left / writer.settings().ray_size()).min(block.rays.len());
    let context = format!("{context}: cut at {cut}");
    assert_eq!(surviving_rays(&reader, writer, &context), Vec::from_iter(0..whole), "{context}");
    assert_eq!(reader.damage_count() > 0, cut != block.bytes.end, "{context}");
}

#[test]
fn a_file_cut_anywhere_yields_every_whole_ray_before_the_cut() {
    // Every byte under each framing and wrapper, and a sample of bytes under every dialect.
    for seed in 0..16 {
        let mut rng = Rng::with_seed(seed);
        let writer = recording(Dialect::numbered(seed as usize + 16 * rng.usize(..64)), &mut rng);
        (0..=writer.data.len()).for_each(|cut| check_cut(&writer, cut, &format!("seed {seed}")));
    }
    for_every_dialect(1, |writer, rng, context| {
        (0..20).for_each(|_| check_cut(writer, rng.usize(..writer.data.len()), context))
    });
}

#[test]
fn a_flipped_bit_costs_at_most_its_block() {
    for_every_dialect(6, |writer, rng, context| {
        if writer.dialect.wrapper != Wrapper::None {
            let (block, mut file) = (rng.usize(..writer.blocks.len()), writer.data.clone());
            let bytes = &writer.blocks[block].bytes;
            let at = if rng.bool() {
                rng.usize(bytes.start + 40..bytes.end)
            } else {
                bytes.end - rng.usize(1..10)
            };
            file[at] ^= 1 << rng.u8(..8);
            assert_survivors(&file, writer, depending_on(writer, block), context);
        }
    });
}

#[test]
fn an_overwritten_header_costs_at_most_its_block() {
    for_every_dialect(6, |writer, rng, context| {
        let (block, mut file) = (rng.usize(..writer.blocks.len()), writer.data.clone());
        let field = if rng.bool() {
            0..40
        } else {
            Some(8 * rng.usize(..5)).map(|start| start..start + 8).unwrap()
        };
        let fill = [None, Some(0xEE), Some(0xFF), Some(0)]
            [rng.usize(..if field.len() == 40 { 4 } else { 3 })];
        file[writer.blocks[block].bytes.start..][field.clone()]
            .fill_with(|| fill.unwrap_or_else(|| rng.u8(..)));
        assert_survivors(
            &file,
            writer,
            depending_on(writer, block),
            &format!("{context}, block {block} {field:?} {fill:?}"),
        );
    });
}

#[test]
fn a_wrong_length_costs_at_most_its_block() {
    for_every_dialect(4, |writer, rng, context| {
        let (block, mut file) = (rng.usize(..writer.blocks.len()), writer.data.clone());
        let start = writer.blocks[block].bytes.start;
        let to_later_header =
            writer.blocks[rng.usize(block..writer.blocks.len())].bytes.end - start;
        let size = if rng.bool() { to_later_header } else { rng.usize(40..2 * file.len()) };
        let length = size - if writer.dialect.length_with_header { 0 } else { 40 };
        file.splice(
            start + 8..start + 16,
            testkit::dialect::encode(length as u64, 8, writer.dialect.little_headers),
        );
        assert_survivors(
            &file,
            writer,
            depending_on(writer, block),
            &format!("{context}, block {block} of {size}"),
        );
    });
}

fn junk(rng: &mut Rng) -> Vec<u8> {
    let zeros = rng.bool();
    (0..[rng.usize(1..40), 40, rng.usize(41..3000)][rng.usize(..3)])
        .map(|_| if zeros { 0 } else { rng.u8(..) })
        .collect()
}

#[test]
fn junk_between_blocks_costs_no_ray() {
    for_every_dialect(4, |writer, rng, context| {
        let mut file = writer.data.clone();
        let starts = writer.blocks.iter().map(|block| block.bytes.start).chain([file.len()]);
        let places: Vec<usize> = starts.filter(|_| rng.usize(..4) == 0).collect();
        places.iter().rev().for_each(|&place| drop(file.splice(place..place, junk(rng))));
        assert_survivors(&file, writer, 0..0, &format!("{context}, at {places:?}"));
        assert_eq!(open(&file, "").damage_count() > 0, !places.is_empty(), "{context}");
    });
}

#[test]
fn junk_or_missing_bytes_inside_a_block_cost_at_most_that_block() {
    for_every_dialect(4, |writer, rng, context| {
        let (block, mut file) = ([1, 2, 3, 6, 7, 8][rng.usize(..6)], writer.data.clone());
        let bytes = &writer.blocks[block].bytes;
        // Bytes added inside the last plain ray look the same as bytes added behind it.
        let checked_end = bytes.end
            - if writer.dialect.wrapper == Wrapper::None {
                writer.settings().ray_size()
            } else {
                0
            };
        if checked_end > bytes.start + 41 {
            let at = rng.usize(bytes.start + 40..checked_end - 1);
            // Without gzip's trailer, bytes missing from the last block look the same as a cut.
            let like_a_cut =
                block == 8 && matches!(writer.dialect.wrapper, Wrapper::Zlib | Wrapper::Qt);
            let (removed, added) = if rng.bool() || like_a_cut {
                (0, junk(rng))
            } else {
                (rng.usize(1..(checked_end - at).min(50)), Vec::new())
            };
            let context = format!("{context}, block {block}, at {at} -{removed} +{}", added.len());
            file.splice(at..at + removed, added);
            assert_survivors(&file, writer, writer.blocks[block].rays.clone(), &context);
        }
    });
}

#[test]
fn rays_whose_parameters_went_with_missing_bytes_are_left_out() {
    for_every_dialect(2, |writer, rng, context| {
        let (mut file, bytes) =
            (writer.data.clone(), |block: usize| writer.blocks[block].bytes.clone());
        // From within the first ray of a block: what is left then ends in no whole plain ray.
        let gone = bytes(3).start + rng.usize(41..90)..bytes(5).end - rng.usize(..30);
        file.drain(gone.clone());
        assert_survivors(
            &file,
            writer,
            writer.blocks[3].rays.start..usize::MAX,
            &format!("{context}, {gone:?}"),
        );
    });
}

#[test]
fn a_recording_appended_after_a_cut_is_whole() {
    for_every_dialect(4, |writer, rng, context| {
        let block = &writer.blocks[rng.usize(1..4)];
        let reach = if rng.bool() { 40 } else { block.bytes.len() };
        let cut = block.bytes.start + rng.usize(1..reach);
        let (mut joined, mut second) = (writer.clone(), Writer::new(writer.dialect));
        second.now = writer.now + 60.0;
        second.params(&writer.segments[1]).pattern_rays(8, 4);
        joined.rays.extend(
            second.rays.iter().map(|ray| testkit::writer::Ray { segment: 1, ..ray.clone() }),
        );
        let file = [&writer.data[..cut], &second.data].concat();
        assert_survivors(
            &file,
            &joined,
            block.rays.start..writer.rays.len(),
            &format!("{context}, cut at {cut}"),
        );
    });
}

#[test]
fn a_cut_or_corrupt_gzipped_file_yields_no_wrong_ray() {
    for_every_dialect(2, |writer, rng, context| {
        let mut file = gzip(&writer.data);
        let at = rng.usize(file.len() / 2..file.len());
        if rng.bool() {
            file.truncate(at);
            let left = inflatable(Wrapper::Gzip, &file);
            let whole = writer
                .blocks
                .iter()
                .filter(|block| block.bytes.end <= left)
                .map(|block| block.rays.end)
                .max();
            assert_survivors(&file, writer, whole.unwrap_or(0)..usize::MAX, context);
        } else {
            file[at] ^= 1 << rng.u8(..8);
            assert_survivors(&file, writer, 0..usize::MAX, context);
        }
    });
}

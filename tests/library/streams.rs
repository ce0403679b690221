//! Compressed blocks that hold anything but one finished stream.

use gamicscan::DamageKind;
use testkit::streams::{Flush, members, padded, unfinished};
use testkit::writer::Wrap;
use testkit::{Dialect, Rng, Settings, Wrapper, Writer, gzip};

use crate::support::{assert_whole, damage_kinds, open, surviving_rays};

/// Of rays with 20 gates of format 1.
const RAY: usize = 136;

fn recording(wrap: Wrap, rays: usize, per_block: usize) -> Writer {
    let mut writer = Writer::new(Dialect::default());
    writer.wrap = Some(wrap);
    writer.params(&Settings::new(1, 20)).pattern_rays(rays / 2, per_block);
    writer.block(3, b"Tx OK").pattern_rays(rays / 2, per_block);
    writer
}

const SOUND: [Wrap; 9] = [
    members::<RAY>,
    members::<{ 6 * RAY }>,
    members::<1000>,
    padded::<1>,
    padded::<2>,
    padded::<3>,
    padded::<4>,
    padded::<700>,
    |payload| payload.chunks(4 * RAY).flat_map(padded::<3>).collect(),
];

#[test]
fn several_members_and_zeros_behind_them_are_sound() {
    for (case, wrap) in SOUND.into_iter().enumerate() {
        // One zero behind 256 rays shifts their stated size to that of one ray.
        for per_block in [1, 12, 256] {
            let writer = recording(wrap, 4 * per_block, per_block);
            let reader = open(&writer.data, "strict=1");
            assert_whole(&reader, &writer, &format!("case {case}, {per_block} rays a block"));
            assert_eq!(reader.block_text(3).unwrap().value, "Tx OK");
        }
    }
}

/// A long file of usual blocks, with one written by `wrap` near its end. That one has `rays` rays,
/// whose gates vary `sparseness` times less often.
fn one_odd_block(wrap: Wrap, per_block: usize, rays: usize, sparseness: usize) -> Writer {
    let mut rng = Rng::with_seed(1);
    let mut writer = Writer::new(Dialect::default());
    let mut add_block = |writer: &mut Writer, rays: usize, sparseness: usize| {
        for _ in 0..rays {
            writer.ray([0.0, 90.0], [0.0; 2], |_, gate| {
                if gate % sparseness == 0 { rng.i32(1..256) } else { 0 }
            });
        }
        writer.end_block();
    };
    writer.params(&Settings::new(1, 20));
    while writer.data.len() < 400_000 {
        add_block(&mut writer, per_block, 1);
    }
    writer.wrap = Some(wrap);
    add_block(&mut writer, rays, sparseness);
    writer.wrap = None;
    add_block(&mut writer, per_block, 1);
    writer
}

#[test]
fn one_such_block_is_found_among_many_usual_ones() {
    for (case, wrap) in SOUND.into_iter().enumerate() {
        for (per_block, sparseness) in [(12, 1), (256, 1), (256, 20)] {
            let writer = one_odd_block(wrap, per_block, per_block, sparseness);
            assert_whole(&open(&writer.data, ""), &writer, &format!("case {case}, {per_block}"));
        }
    }
}

#[test]
fn one_that_looks_usual_names_the_option_that_reads_it() {
    let writer = one_odd_block(members::<{ 128 * RAY }>, 128, 256, 20);
    let reader = open(&writer.data, "");
    assert!(reader.verify().unwrap().warning.unwrap().contains("measure_blocks=1"));
    assert_eq!(damage_kinds(&reader), [DamageKind::Size]);
    assert_whole(&open(&writer.data, "measure_blocks=1"), &writer, "measured");
}

#[test]
fn a_block_of_several_members_that_is_cut_gives_the_rays_before_the_cut() {
    let writer = recording(members::<1000>, 48, 12);
    let last = writer.blocks.last().unwrap().bytes.clone();
    let mut counts = Vec::new();
    for cut in last.start + 40..last.end {
        let reader = open(&writer.data[..cut], "");
        counts.push(surviving_rays(&reader, &writer, &format!("cut at {cut}")).len());
        assert!(damage_kinds(&reader).contains(&DamageKind::Cut), "cut at {cut}");
    }
    assert!(counts.is_sorted() && counts[0] == 36 && counts.last() == Some(&48), "{counts:?}");
}

#[test]
fn streams_that_were_never_finished_give_their_rays_as_unverified_in_one_entry() {
    let wraps: [Wrap; 6] = [
        |payload| unfinished(payload, true, Flush::Sync),
        |payload| unfinished(payload, true, Flush::Full),
        |payload| unfinished(payload, false, Flush::Sync),
        |payload| [unfinished(payload, true, Flush::Sync), vec![0; 7]].concat(),
        |payload| {
            [(payload.len() as u32).to_be_bytes().into(), unfinished(payload, false, Flush::Full)]
                .concat()
        },
        |payload| unfinished(payload, true, Flush::Partial),
    ];
    for (case, wrap) in wraps.into_iter().enumerate() {
        let writer = recording(wrap, 48, 12);
        let reader = open(&writer.data, "");
        assert_eq!(surviving_rays(&reader, &writer, ""), Vec::from_iter(0..48), "case {case}");
        assert_eq!(reader.block_text(3).unwrap().value, "Tx OK", "case {case}");

        let read = reader.segment(0).unwrap().read_counts(&["Z"], 30..31, &mut [0; 20]);
        assert!(read.unwrap().warning.unwrap().contains("unverified"));
        assert!(reader.verify().unwrap().warning.unwrap().contains("never finished"));
        assert_eq!(damage_kinds(&reader), [DamageKind::Unverified], "case {case}");
        assert_eq!(reader.damage()[0].rays, 0..48);
    }
}

#[test]
fn sound_blocks_between_unfinished_ones_are_not_doubted() {
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(1, 20), 4, 4);
    for wrap in [|payload: &[u8]| unfinished(payload, true, Flush::Sync), gzip].repeat(2) {
        writer.wrap = Some(wrap);
        writer.pattern_rays(8, 4);
    }
    let listed: Vec<_> =
        open(&writer.data, "").damage().into_iter().map(|each| each.rays).collect();
    assert_eq!(listed, [4..12, 20..28]);
}

#[test]
fn four_zero_bytes_are_an_empty_payload() {
    for options in ["strict=1", "strict=1,compression=qt"] {
        let mut writer = Writer::simple(Dialect::wrapped(Wrapper::Qt), &Settings::new(1, 20), 4, 4);
        for code in [10, 13, 15] {
            writer.raw_block(code, &[0; 4]).pattern_rays(4, 4);
        }
        let reader = open(&writer.raw_block(10, &[0; 4]).data, options);
        assert_whole(&reader, &writer, options);
        assert_eq!(reader.block_text(4).unwrap().value, "");
        assert!(
            [2, 4, 6, 8].iter().all(|&block| reader.block_bytes(block).unwrap().value.is_empty())
        );
    }
}

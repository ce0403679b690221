//! After any growth, refreshes and reads, a reader gives what a fresh one does.
//!
//! The fuzz target `grow` includes this file, and takes its choices from the fuzzer.

use std::fmt::Debug;
use std::io::{Seek, SeekFrom, Write};

use gamicscan::{ErrorKind, Options, Reader};
use testkit::growth::{Choices, recording};

/// So many looks at a file are followed by one at the whole of it.
const MOST_LOOKS: usize = 12;

/// A call that any reader can be given: it takes its arguments modulo what there is.
#[derive(Clone, Copy, Debug)]
struct Call {
    kind: usize,
    place: usize,
    length: usize,
}

const KINDS: usize = 12;

fn spelled(result: gamicscan::Result<impl Debug>) -> String {
    assert!(result.as_ref().err().is_none_or(|failure| failure.kind() != ErrorKind::Internal));
    format!("{result:?}")
}

impl Call {
    fn any(choices: &mut impl Choices) -> Self {
        Self {
            kind: choices.below(KINDS),
            place: choices.below(1 << 16),
            length: choices.below(40),
        }
    }

    fn on(self, reader: &Reader) -> String {
        let block = self.place % reader.block_count().max(1);
        let Ok(segment) = reader.segment(self.length % reader.segment_count().max(1)) else {
            return spelled(reader.block_bytes(block));
        };
        let first = self.place as u64 % (segment.ray_count() + 1);
        let rays = first..segment.ray_count().min(first + self.length as u64);
        let time = testkit::writer::START + (self.place % 200) as f64;

        match self.kind {
            0 => spelled(segment.ray_field("time", rays)),
            1 => spelled(segment.ray_field("azimuth", rays)),
            2 => spelled(segment.ray_field("burst_power", rays)),
            3 => spelled(segment.ray_field("antenna_transition", rays)),
            4 => spelled(segment.moments().and_then(|moments| {
                let names: Vec<_> = moments.iter().map(|moment| moment.name()).collect();
                let mut counts = vec![0; names.len() * self.length * segment.gate_count()?];
                Ok((segment.read_counts(&names, rays, &mut counts)?, counts))
            })),
            5 => spelled(segment.rays_between(time, time + self.length as f64)),
            6 => spelled(reader.find_ray(time)),
            7 => spelled(segment.sweeps()),
            8 => spelled(reader.block_bytes(block)),
            9 => spelled(reader.notes()),
            10 => spelled(reader.readings()),
            _ => {
                spelled(reader.verify_blocks(block..reader.block_count().min(block + self.length)))
            }
        }
    }
}

/// Every time and status, and then every damage entry, in file order.
fn everything(reader: &Reader) -> Vec<String> {
    let mut all = vec![spelled(reader.readings()), spelled(reader.notes())];
    all.extend(reader.blocks().map(|block| format!("{block:?}")));
    for segment in reader.segments() {
        all.push(spelled(segment.ray_field("time", 0..segment.ray_count())));
        all.push(spelled(segment.time_span()));
        all.push(spelled(segment.sweeps()));
    }

    reader.verify_blocks(0..reader.block_count()).unwrap();
    let mut damage = reader.damage();
    damage.sort_by_key(|entry| (entry.bytes.start, entry.kind as u8, entry.rays.start));
    all.extend(damage.iter().map(|entry| format!("{entry:?}")));
    all
}

/// Writes a file bit by bit, and compares a reader that follows it with fresh ones.
pub fn follow_a_file(choices: &mut impl Choices, context: &str) {
    let recording = recording(choices);
    let options: Options = choices
        .pick(&[
            "",
            "",
            "join=1",
            "reuse_params=1",
            "clock=relative_us",
            "data_format=1,gate_count=4",
        ])
        .parse()
        .unwrap();
    let allocated_ahead = choices.pick(&[0, 0, 0, 300, recording.bytes.len()]);
    let (mut file, path) = tempfile::NamedTempFile::new().unwrap().into_parts();
    let mut follower: Option<Reader> = None;
    let mut written = 0;

    for look in 0..=MOST_LOOKS {
        let size = if look < MOST_LOOKS {
            recording.next_size(written, choices)
        } else {
            recording.bytes.len()
        };
        let allocated = (size + allocated_ahead).min(recording.bytes.len()) as u64;
        file.seek(SeekFrom::Start(written as u64)).unwrap();
        file.write_all(&recording.bytes[written..size]).unwrap();
        file.set_len(allocated).unwrap();
        written = size;

        let context = format!("{context}, {written} of {allocated} bytes");
        let open = || Reader::open_with(&path, &options);
        let Some(reader) = &mut follower else {
            follower = open().ok();
            continue;
        };

        if choices.one_in(6) && reader.file_size() > 0 {
            let before: Vec<_> = reader.blocks().collect();
            let whole = std::fs::read(&path).unwrap();
            file.set_len(reader.file_size() - 1).unwrap();
            assert_eq!(reader.refresh().unwrap_err().kind(), ErrorKind::Changed, "{context}");
            assert!(reader.blocks().eq(before), "{context}");
            file.rewind().and_then(|()| file.write_all(&whole)).unwrap();
        }

        let blocks_before: Vec<_> = reader.blocks().collect();
        let refreshed = reader.refresh();
        assert_eq!(refreshed.is_ok(), open().is_ok(), "{context}");
        let Ok(refreshed) = refreshed else {
            assert!(reader.blocks().eq(blocks_before), "{context}");
            continue;
        };
        assert!(
            reader
                .blocks()
                .take(refreshed.value)
                .eq(blocks_before.into_iter().take(refreshed.value)),
            "{context}"
        );

        let fresh = open().unwrap();
        assert_eq!(reader.damage()[..fresh.damage_count()], fresh.damage(), "{context}");
        assert!(refreshed.warning.is_none() || fresh.damage_count() > 0, "{context}");

        // Each of these calls is the first that its fresh reader gets.
        for _ in 0..choices.below(4) {
            let call = Call::any(choices);
            assert_eq!(call.on(reader), call.on(&open().unwrap()), "{context}: {call:?}");
        }
        if look == MOST_LOOKS || choices.one_in(2) {
            let followed = everything(reader);
            let expected = everything(&fresh);
            followed
                .iter()
                .zip(&expected)
                .for_each(|(got, expected)| assert_eq!(got, expected, "{context}"));
            assert_eq!(followed.len(), expected.len(), "{context}");
        }
    }
}

#[test]
fn a_reader_that_follows_a_file_gives_what_a_fresh_one_does() {
    let seeds = std::env::var("GSCAN_SEEDS").map_or(600, |count| count.parse().unwrap());
    for seed in 0..seeds {
        follow_a_file(&mut testkit::Rng::with_seed(seed), &format!("seed {seed}"));
    }
}

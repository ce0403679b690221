//! The verdict on a block whose header is at byte 100, and whose `Length` ends it at byte 200.

use super::Ending::{Blank, Corrupt, Finished, Flushed, RunsOut};
use super::*;
use crate::archive::index::State::{Cut, SetAside, Unfinished, Unverified, Whole};

/// Whether the block's `Length` leads to a header or to the end of the file.
const ENDS_WELL: bool = true;
const ENDS_BADLY: bool = false;
const PLAIN: Payload = Payload::Plain { limit: 1000 };

fn bounds(ends_well: bool, next_header: Option<NextHeader>, file_end: u64) -> Bounds {
    Bounds {
        offset: 100,
        start: Some(140),
        declared_end: Some(200),
        ends_well,
        next_header,
        file_end,
    }
}

fn stranger(offset: u64) -> Option<NextHeader> {
    Some(NextHeader { offset, points_back: false, starts_recording: false })
}

fn successor(offset: u64) -> Option<NextHeader> {
    Some(NextHeader { offset, points_back: true, starts_recording: false })
}

fn recording(offset: u64) -> Option<NextHeader> {
    Some(NextHeader { offset, points_back: false, starts_recording: true })
}

fn inflated(ending: Ending) -> Inflated {
    Inflated { ending, size: 500, ends_midway: false, may_be_unfinished: false }
}

fn stream(ending: Ending) -> Payload {
    Payload::Inflated(inflated(ending))
}

fn facts(bounds: Bounds, payload: Payload) -> Facts {
    let payload = bounds.room().map(|_| payload);
    Facts { bounds, payload, trust: Trust::Whole }
}

/// The block's state, end and fault, and the gap behind it.
type Outcome = (Option<(State, u64, Option<Fault>)>, Option<Range<u64>>);

fn outcome(facts: &Facts) -> Outcome {
    let Verdict { block, gap, resume, .. } = verdict(facts);
    assert_eq!(resume, gap.as_ref().map_or(200, |gap| gap.end));
    (block.map(|block| (block.state, block.end, block.fault)), gap)
}

fn sound(state: State, end: u64, gap: Option<Range<u64>>) -> Outcome {
    (Some((state, end, None)), gap)
}

fn cut(at: u64, gap: Option<Range<u64>>) -> Outcome {
    (Some((Cut, at, Some(Fault::Cut { at }))), gap)
}

fn set_aside(fault: Fault, end: u64, gap: Option<Range<u64>>) -> Outcome {
    (Some((SetAside, end, Some(fault))), gap)
}

fn ends_elsewhere(at: u64, gap: Option<Range<u64>>) -> Outcome {
    (Some((Whole, at, Some(Fault::EndsElsewhere { at }))), gap)
}

#[test]
#[rustfmt::skip]
fn where_a_plain_block_ends() {
    let followed = bounds(ENDS_WELL, None, 900);
    let table = [
        ("followed by its successor", followed, sound(Whole, 200, None)),
        ("last in the file", bounds(ENDS_WELL, None, 200), sound(Whole, 200, None)),
        ("followed by another recording", bounds(ENDS_WELL, recording(200), 900), sound(Whole, 200, None)),
        ("followed by a header with bad links", bounds(ENDS_BADLY, stranger(200), 900), sound(Whole, 200, None)),
        ("a header in its payload", bounds(ENDS_WELL, stranger(160), 900), sound(Whole, 200, None)),
        ("swallows a recording to the end of the file", bounds(ENDS_WELL, recording(170), 200), cut(170, Some(170..170))),
        ("a file in the last payload", bounds(ENDS_WELL, recording(140), 200), sound(Whole, 200, None)),
        ("followed by junk", bounds(ENDS_BADLY, stranger(260), 900), sound(Unverified, 200, Some(200..260))),
        ("followed by half a header", bounds(ENDS_BADLY, None, 220), sound(Unverified, 200, Some(200..220))),
        ("cut by the end of the file", bounds(ENDS_BADLY, None, 180), cut(180, Some(180..180))),
        ("swallows its successor", bounds(ENDS_WELL, successor(170), 900), cut(170, Some(170..170))),
        ("swallows the rest of the file", bounds(ENDS_WELL, successor(150), 200), cut(150, Some(150..150))),
        ("swallows a new recording", bounds(ENDS_WELL, recording(170), 900), cut(170, Some(170..170))),
        ("an impossible Length", Bounds { declared_end: None, ..bounds(ENDS_BADLY, successor(200), 900) }, cut(200, Some(200..200))),
        ("a recording starts in its header", bounds(ENDS_BADLY, recording(120), 900), (None, Some(100..120))),
        ("no header at all", Bounds { start: None, ..bounds(ENDS_BADLY, stranger(300), 900) }, (None, Some(100..300))),
    ];
    for (case, bounds, expected) in table {
        assert_eq!(outcome(&facts(bounds, PLAIN)), expected, "{case}");
    }
}

#[test]
#[rustfmt::skip]
fn what_a_payload_makes_of_its_block() {
    let followed = bounds(ENDS_WELL, None, 900);
    let last = bounds(ENDS_WELL, None, 200);
    let file_ends = bounds(ENDS_BADLY, None, 180);
    let junk_follows = bounds(ENDS_BADLY, stranger(260), 900);
    let successor_early = bounds(ENDS_BADLY, successor(180), 900);
    let restarted = bounds(ENDS_BADLY, recording(180), 900);
    let finished = |at, fills_room| stream(Finished { at, fills_room });
    let markless = |ends_midway| Payload::Inflated(Inflated { may_be_unfinished: true, ends_midway, ..inflated(RunsOut) });
    let part_of_a_ray = Payload::Inflated(Inflated { ends_midway: true, ..inflated(Finished { at: 180, fills_room: true }) });

    let table = [
        ("size as stated", followed, Payload::Unopened { size: 500 }, sound(Whole, 200, None)),
        ("nothing, by Qt", followed, Payload::Empty, sound(Whole, 140, None)),
        ("plain and too large", followed, Payload::Plain { limit: 59 }, set_aside(Fault::TooLarge, 200, None)),
        ("no wrapper", followed, Payload::NoWrapper, set_aside(Fault::NoWrapper, 200, None)),
        ("cut before its wrapper shows", file_ends, Payload::NoWrapper, cut(180, Some(180..180))),
        ("zeros behind its stream", followed, finished(190, true), sound(Whole, 200, None)),
        ("junk behind its stream", followed, finished(190, false), ends_elsewhere(190, None)),
        ("finished, and junk follows", junk_follows, finished(200, true), sound(Whole, 200, Some(200..260))),
        ("Length too small", junk_follows, finished(260, false), ends_elsewhere(260, Some(260..260))),
        ("Length too large", successor_early, finished(180, true), ends_elsewhere(180, Some(180..180))),
        ("cut between members", file_ends, part_of_a_ray, cut(180, Some(180..180))),
        ("flushed", followed, stream(Flushed { at: 197 }), sound(Unfinished, 197, None)),
        ("flushed without a mark", followed, markless(false), sound(Unfinished, 200, None)),
        ("no mark, and not whole rays", followed, markless(true), set_aside(Fault::Checksum, 200, None)),
        ("no mark, from a writer that finishes", followed, stream(RunsOut), set_aside(Fault::Checksum, 200, None)),
        ("cut just behind a flush", file_ends, stream(Flushed { at: 180 }), cut(180, Some(180..180))),
        ("cut by the end of the file", file_ends, stream(RunsOut), cut(180, Some(180..180))),
        ("cut, and a new recording", restarted, stream(RunsOut), cut(180, Some(180..180))),
        ("bytes missing before its successor", successor_early, stream(RunsOut), set_aside(Fault::Checksum, 180, Some(180..180))),
        ("allocated ahead, half written", last, stream(Blank { at: 170 }), cut(170, None)),
        ("half written, and a new recording", bounds(ENDS_WELL, recording(200), 900), stream(Blank { at: 170 }), cut(170, None)),
        ("zeros in the middle of the file", followed, stream(Blank { at: 170 }), set_aside(Fault::Checksum, 200, None)),
        ("corrupt", last, stream(Corrupt), set_aside(Fault::Checksum, 200, None)),
        ("inflates too far", followed, stream(Ending::TooLarge), set_aside(Fault::TooLarge, 200, None)),
    ];
    for (case, bounds, payload, expected) in table {
        assert_eq!(outcome(&facts(bounds, payload)), expected, "{case}");
    }
}

#[test]
#[rustfmt::skip]
fn a_corrupt_gzipped_file_leaves_only_blocks_with_a_checksum() {
    let followed = bounds(ENDS_WELL, None, 900);
    let table = [
        (200, followed, PLAIN, sound(Whole, 200, None)),
        (199, followed, PLAIN, set_aside(Fault::InCorruptGzip, 200, None)),
        (0, followed, stream(Finished { at: 200, fills_room: true }), sound(Whole, 200, None)),
        (0, bounds(ENDS_BADLY, None, 180), stream(RunsOut), set_aside(Fault::Checksum, 180, Some(180..180))),
    ];
    for (from, bounds, payload, expected) in table {
        let facts = Facts { trust: Trust::CorruptFrom(from), ..facts(bounds, payload) };
        assert_eq!(outcome(&facts), expected, "{facts:?}");
    }
}

//! Where a block really ends, and what state it is in. Nothing here reads the file.

use std::ops::Range;

use crate::archive::damage::finding::Fault;
use crate::archive::index::State;
use crate::archive::spool::Trust;

/// The first real header after a block's own.
#[derive(Clone, Copy, Debug)]
pub struct NextHeader {
    pub offset: u64,
    pub points_back: bool,
    pub starts_recording: bool,
}

/// What the headers say of the place where a block is due.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub offset: u64,
    /// Where the payload starts. `None` if the bytes at `offset` will not do as a header.
    pub start: Option<u64>,
    /// `None` if `Length` is impossible, or was never filled in.
    pub declared_end: Option<u64>,
    /// Whether the file ends there, or a header that makes sense begins.
    pub ends_well: bool,
    pub next_header: Option<NextHeader>,
    pub file_end: u64,
}

/// The bytes that a block's payload can take up.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub start: u64,
    /// By `Length`, or sooner if something else begins.
    pub end: u64,
    /// Where the next block begins, or the file ends.
    pub resume: u64,
    /// Whether the block ends where it says, at a header or at the end of the file.
    pub is_exact: bool,
}

/// How a compressed stream stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With a good checksum. `fills_room` if only zeros lie between there and the room's end.
    Finished {
        at: u64,
        fills_room: bool,
    },
    /// At the mark of a flush, with only zeros between there and the room's end.
    Flushed {
        at: u64,
    },
    /// Where a run of zeros begins: space that was allocated and never written.
    Blank {
        at: u64,
    },
    /// At the end of its room.
    RunsOut,
    Corrupt,
    TooLarge,
}

#[derive(Clone, Copy, Debug)]
pub struct Inflated {
    pub ending: Ending,
    pub size: u64,
    /// Whether `size` stops within a ray or a parameter record.
    pub ends_midway: bool,
    /// Whether the writer has left a stream unfinished before, or this is its first record.
    pub may_be_unfinished: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Payload {
    /// Not compressed. It may hold up to `limit` bytes.
    Plain {
        limit: u64,
    },
    /// Compressed, and left for the read that needs it. `size` is 0 where that is not needed now.
    Unopened {
        size: u64,
    },
    /// The four zero bytes that Qt makes of no data.
    Empty,
    /// Said to be compressed, but in no way that is known.
    NoWrapper,
    Inflated(Inflated),
}

/// All that the verdict on one place in the file depends on.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    pub bounds: Bounds,
    /// `None` where the bounds leave no room for a block.
    pub payload: Option<Payload>,
    pub trust: Trust,
}

/// A block as it goes into the index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// The end of the payload bytes worth reading.
    pub end: u64,
    pub state: State,
    /// The inflated size, for rays and parameters that are not set aside.
    pub size: u64,
    pub fault: Option<Fault>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub block: Option<Extent>,
    /// The bytes behind the block that belong to none. It is empty where bytes are missing, and
    /// `None` where the block ends as it should.
    pub gap: Option<Range<u64>>,
    /// Where the next block is due.
    pub resume: u64,
}

impl Bounds {
    fn next_or_file_end(&self) -> u64 {
        self.next_header.map_or(self.file_end, |next| next.offset)
    }

    /// Whether the block ends at `declared_end`.
    fn is_length_right(&self, declared_end: u64) -> bool {
        // A Length can end well and still swallow later blocks. A header that is merely part of
        // the payload does not point back at this one, and a file kept in a payload begins with it.
        let inside = self.next_header.filter(|next| next.offset < declared_end);
        let restarts = |next: NextHeader| next.starts_recording && Some(next.offset) != self.start;
        let swallows_blocks = inside.is_some_and(|next| next.points_back || restarts(next));

        declared_end == self.next_or_file_end() || (self.ends_well && !swallows_blocks)
    }

    /// `None` if there is no block here.
    pub fn room(&self) -> Option<Room> {
        let start = self.start?;
        if let Some(end) = self.declared_end.filter(|&end| self.is_length_right(end)) {
            return Some(Room { start, end, resume: end, is_exact: true });
        }

        let resume = self.next_or_file_end();
        let end = self.declared_end.map_or(resume, |end| end.min(resume));
        // A header can be cut short too, with a new recording starting inside it.
        (resume >= start).then_some(Room { start, end, resume, is_exact: false })
    }
}

impl Facts {
    fn is_short_of_its_length(&self, room: Room) -> bool {
        self.bounds.declared_end != Some(room.end)
    }

    /// Whether the writer never got beyond this block. Only then is a stream that stops early
    /// cut; otherwise it has lost bytes from its middle, and what it gave is partly noise.
    fn writer_stopped(&self, room: Room) -> bool {
        let starts_anew = self.bounds.next_header.is_some_and(|next| next.starts_recording);
        let nothing_follows = room.resume == self.bounds.file_end || starts_anew;
        // A corrupt gzipped file also stops early, but its last bytes are noise.
        nothing_follows && !self.trust.condemns(room.resume)
    }
}

impl Extent {
    fn sound(end: u64, state: State, size: u64) -> Self {
        Self { end, state, size, fault: None }
    }

    fn cut(end: u64, size: u64) -> Self {
        Self { end, state: State::Cut, size, fault: Some(Fault::Cut { at: end }) }
    }

    fn set_aside(room: Room, fault: Fault) -> Self {
        Self { end: room.end, state: State::SetAside, size: 0, fault: Some(fault) }
    }
}

pub fn verdict(facts: &Facts) -> Verdict {
    let Some((room, payload)) = facts.bounds.room().zip(facts.payload) else {
        let resume = facts.bounds.next_or_file_end();
        return Verdict { block: None, gap: Some(facts.bounds.offset..resume), resume };
    };

    let extent = match payload {
        Payload::Plain { limit } => plain_extent(facts, room, limit),
        Payload::Unopened { size } => Extent::sound(room.end, State::Whole, size),
        Payload::Empty => Extent::sound(room.start, State::Whole, 0),
        Payload::NoWrapper if facts.is_short_of_its_length(room) => Extent::cut(room.end, 0),
        Payload::NoWrapper => Extent::set_aside(room, Fault::NoWrapper),
        Payload::Inflated(inflated) => inflated_extent(facts, room, inflated),
    };
    let gap_start = match extent.fault {
        Some(Fault::EndsElsewhere { at }) => at,
        _ => room.end,
    };
    let gap = (!room.is_exact).then_some(gap_start..room.resume);
    Verdict { block: Some(extent), gap, resume: room.resume }
}

fn plain_extent(facts: &Facts, room: Room, limit: u64) -> Extent {
    let size = room.end - room.start;
    if facts.trust.condemns(room.end) {
        Extent::set_aside(room, Fault::InCorruptGzip)
    } else if size > limit {
        Extent::set_aside(room, Fault::TooLarge)
    } else if facts.is_short_of_its_length(room) {
        Extent::cut(room.end, size)
    } else if room.is_exact {
        Extent::sound(room.end, State::Whole, size)
    } else {
        Extent::sound(room.end, State::Unverified, size)
    }
}

fn inflated_extent(facts: &Facts, room: Room, inflated: Inflated) -> Extent {
    let Inflated { ending, size, ends_midway, may_be_unfinished } = inflated;
    let is_short = facts.is_short_of_its_length(room);
    let is_cut = is_short && facts.writer_stopped(room);

    match ending {
        Ending::Finished { fills_room: true, .. } if !is_short => {
            Extent::sound(room.end, State::Whole, size)
        }
        // The cut fell between two gzip members.
        Ending::Finished { at, .. } if is_cut && ends_midway => Extent::cut(at, size),
        Ending::Finished { at, .. } => {
            Extent { end: at, state: State::Whole, size, fault: Some(Fault::EndsElsewhere { at }) }
        }

        Ending::Flushed { at } if !is_short => Extent::sound(at, State::Unfinished, size),
        // A partial flush leaves no mark.
        Ending::RunsOut if may_be_unfinished && room.is_exact && !ends_midway => {
            Extent::sound(room.end, State::Unfinished, size)
        }

        Ending::Flushed { at } | Ending::Blank { at } if facts.writer_stopped(room) => {
            Extent::cut(at, size)
        }
        Ending::RunsOut if is_cut => Extent::cut(room.end, size),

        Ending::TooLarge => Extent::set_aside(room, Fault::TooLarge),
        _ => Extent::set_aside(room, Fault::Checksum),
    }
}

#[cfg(test)]
#[path = "verdict_table.rs"]
mod table;

//! What it costs to follow a growing file, early in a recording and late.

use std::io::Write;
use std::path::Path;

use gamicscan::Reader;
use tempfile::NamedTempFile;
use testkit::streams::{Flush, unfinished};
use testkit::writer::Wrap;
use testkit::{Settings, Writer};

use crate::{medians_of, report, seconds};

const SHORT: usize = 25_000;
const LONG: usize = 400_000;
const ROUNDS: usize = 1000;

/// A reader of a file to which the writer's blocks are appended one at a time.
struct Follower<'a> {
    writer: &'a Writer,
    file: NamedTempFile,
    reader: Reader,
    next_block: usize,
}

impl<'a> Follower<'a> {
    fn after(last_block: usize, writer: &'a Writer, scratch: &Path) -> Self {
        let mut file = NamedTempFile::new_in(scratch).unwrap();
        file.write_all(&writer.data[..writer.blocks[last_block].bytes.end]).unwrap();
        let reader = Reader::open(&file).unwrap();
        reader.find_ray(0.0).unwrap();
        Self { writer, file, reader, next_block: last_block + 1 }
    }

    /// Appends a block, and returns the time to refresh and ask for its ray's time.
    fn step(&mut self) -> f64 {
        let Self { writer, file, reader, next_block } = self;
        let block = &writer.blocks[*next_block];
        *next_block += 1;
        file.write_all(&writer.data[block.bytes.clone()]).unwrap();
        seconds(|| {
            assert_eq!(reader.refresh().unwrap().warning.is_some(), writer.wrap.is_some());
            let ray = block.rays.start as u64;
            let time = reader.segment(0).unwrap().ray_field("time", ray..ray + 1).unwrap().value[0];
            assert!((time - writer.rays[block.rays.start].time).abs() < 1.0);
        })
    }
}

fn measure_writer(title: &str, wrap: Option<Wrap>, scratch: &Path) {
    let mut writer = Writer::new(Default::default());
    writer.wrap = wrap;
    writer.params(&Settings::new(1, 10)).pattern_rays(LONG + 1 + ROUNDS, 1);

    // The two take turns, so that a change in the machine's speed reaches both.
    let mut followers = [SHORT, LONG].map(|blocks| Follower::after(blocks, &writer, scratch));
    let [early, late] = medians_of(ROUNDS, || followers.each_mut().map(Follower::step));
    println!("following {title}: a refresh and the new ray's time");
    report(&format!("at {SHORT} blocks"), format!("{:.3} ms", early * 1e3));
    report(&format!("at {LONG} blocks"), format!("{:.2}x that", late / early));
}

pub fn measure(scratch: &Path) {
    measure_writer("a file", None, scratch);
    // Every block of this one is damage.
    let never_finished: Wrap = |payload| unfinished(payload, true, Flush::Sync);
    measure_writer("unfinished streams", Some(never_finished), scratch);
}

//! What it costs to follow a growing file, early in a recording and late.

use std::io::Write;
use std::path::Path;

use gamicscan::Reader;
use testkit::streams::{Flush, unfinished};
use testkit::writer::Wrap;
use testkit::{Settings, Writer};

use crate::{report, seconds};

const SHORT: usize = 25_000;
const LONG: usize = 400_000;
const APPENDED: usize = 1000;

/// The median time to refresh and ask for the new ray's time, from `blocks` one-ray blocks on.
fn follow(writer: &Writer, blocks: usize, scratch: &Path) -> f64 {
    let mut file = tempfile::NamedTempFile::new_in(scratch).unwrap();
    file.write_all(&writer.data[..writer.blocks[blocks].bytes.end]).unwrap();
    let mut reader = Reader::open(&file).unwrap();
    reader.find_ray(0.0).unwrap();

    let mut times = Vec::new();
    for block in &writer.blocks[blocks + 1..][..APPENDED] {
        file.write_all(&writer.data[block.bytes.clone()]).unwrap();
        times.push(seconds(|| {
            assert_eq!(reader.refresh().unwrap().warning.is_some(), writer.wrap.is_some());
            let ray = block.rays.start as u64;
            let time = reader.segment(0).unwrap().ray_field("time", ray..ray + 1).unwrap().value[0];
            assert!((time - writer.rays[block.rays.start].time).abs() < 1.0);
        }));
    }
    times.sort_by(f64::total_cmp);
    times[APPENDED / 2]
}

fn measure_writer(title: &str, wrap: Option<Wrap>, scratch: &Path) {
    let mut writer = Writer::new(Default::default());
    writer.wrap = wrap;
    writer.params(&Settings::new(1, 10)).pattern_rays(LONG + APPENDED, 1);

    let early = follow(&writer, SHORT, scratch);
    let late = follow(&writer, LONG, scratch);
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

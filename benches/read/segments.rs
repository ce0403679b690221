//! Means of files whose parameters change every second, each as a multiple of converting every ray.

use std::fs;
use std::path::Path;

use testkit::{Settings, Writer};

use crate::ours::{Handle, gscan, run};
use crate::{medians, report, seconds};

const SEGMENTS: u64 = 1000;
const RAYS_PER_SEGMENT: usize = 6;
const GATES: u64 = 40;

fn write(path: &Path, settings_of: fn(u64) -> Settings) {
    let mut writer = Writer::new(Default::default());
    writer.rays_per_second = RAYS_PER_SEGMENT as f64;
    for segment in 0..SEGMENTS {
        writer.params(&settings_of(segment)).pattern_rays(RAYS_PER_SEGMENT, RAYS_PER_SEGMENT);
    }
    fs::write(path, writer.data).unwrap();
}

fn measure_file(what: &str, settings_of: fn(u64) -> Settings, scratch: &Path) {
    let folder = tempfile::tempdir_in(scratch).unwrap();
    let path = folder.path().join("segments.scan");
    write(&path, settings_of);
    let command = |verb, output, flags: &[&str]| {
        run(gscan(verb, &path).args(flags).args(["--force", "-o"]).arg(folder.path().join(output)))
    };
    // Two moments, in up to two intervals for each segment.
    let mut values = vec![0.0; (4 * SEGMENTS * GATES) as usize];

    let [every_ray, averaged, through_c, plotted] = medians(|| {
        [
            command("convert", "rays.nc", &[]),
            command("convert", "means.nc", &["--average", "1"]),
            seconds(|| {
                let intervals = Handle::open(&path, c"").read_all_means(1.0, &mut values);
                assert!(intervals >= SEGMENTS as i64);
            }),
            command("plot", "picture.png", &[]),
        ]
    });
    println!("{SEGMENTS} segments {what}");
    report("gscan convert of every ray", format!("{every_ray:.3} s"));
    for (call, time) in [
        ("gscan convert --average 1", averaged),
        ("gscan_read_means of every group", through_c),
        ("gscan plot", plotted),
    ] {
        report(call, format!("{:.2}x that", time / every_ray));
    }
}

pub fn measure(scratch: &Path) {
    let other_pulses =
        |segment| Settings { pulse_index: (segment % 3) as u8, ..Settings::new(7, GATES) };
    let other_gates = |segment| Settings { range_start: segment as f64, ..Settings::new(7, GATES) };
    measure_file("in one group", other_pulses, scratch);
    measure_file("in as many groups", other_gates, scratch);
}

//! Unfolded V, thresholds and means over time, each as a multiple of one full read through the C ABI.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::ours::{Shape, full_read, gscan, run};
use crate::{blocks, medians, memory, report, seconds};

const COPIES_IN_THE_LONGER_FILE: u64 = 4;

fn average(path: &Path, output: &Path) -> Command {
    let mut command = gscan("convert", path);
    command.args(["--average", "60", "--force", "-o"]).arg(output);
    command
}

fn grid(path: &Path, output: &Path, options: &str) -> Command {
    let mut command = gscan("convert", path);
    command.args(["--grid", "60", "-O", options, "--force", "-o"]).arg(output);
    command
}

/// `min_snr` needs a stored SNR or a calibration. A file with neither takes the other threshold.
fn grid_options(path: &Path, shape: &Shape) -> &'static str {
    let has_snr = shape.moments.to_string_lossy().contains("SNR");
    let is_calibrated = gamicscan::Reader::open(path).unwrap().segment(0).unwrap().dbz0().is_ok();
    if has_snr || is_calibrated { "unfold=1,min_snr=3" } else { "unfold=1,min_z_1km=-10" }
}

pub fn measure(path: &Path, shape: &Shape, values: &mut [f32], scratch: &Path) {
    let output = scratch.join("means.nc");
    let options = grid_options(path, shape);
    let [full, unfolded, thresholded, averaged, gridded] = medians(|| {
        [
            seconds(|| full_read(path, c"", shape, values)),
            seconds(|| full_read(path, c"unfold=1", shape, values)),
            seconds(|| full_read(path, c"min_z_1km=-10", shape, values)),
            run(&mut average(path, &output)),
            run(&mut grid(path, &output, options)),
        ]
    });
    report("a full read with unfold=1", format!("{:.2}x a full read", unfolded / full));
    report("a full read with min_z_1km=-10", format!("{:.2}x a full read", thresholded / full));
    report("gscan convert --average 60", format!("{:.2}x a full read", averaged / full));
    report("its memory", memory::peak_of_command(&mut average(path, &output)));
    report(
        &format!("gscan convert --grid 60 -O {options}"),
        format!("{:.2}x a full read", gridded / full),
    );
    report("its memory", memory::peak_of_command(&mut grid(path, &output, options)));

    let long = scratch.join("longer.scan");
    blocks::write_longer(path, &long, COPIES_IN_THE_LONGER_FILE);
    report(
        &format!("the memory of --average on {COPIES_IN_THE_LONGER_FILE} times the rays"),
        memory::peak_of_command(&mut average(&long, &output)),
    );
    fs::remove_file(long).unwrap();
}

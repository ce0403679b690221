//! `gscan convert` against a read on one thread plus a plain write of as many bytes.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::Command;

use crate::ours::{Shape, full_read, gscan};
use crate::{medians, report, seconds};

/// The most memory that `command` holds, in MiB, where the system tells.
fn peak_memory(command: &mut Command) -> Option<f64> {
    let (mut child, mut peak) = (command.spawn().unwrap(), None);
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        peak = line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok()).or(peak);
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    peak.map(|kibibytes| kibibytes / 1024.0)
}

fn plain_write(path: &Path, size: u64) {
    let (mut file, chunk) = (File::create(path).unwrap(), vec![7; 1 << 20]);
    for start in (0..size).step_by(chunk.len()) {
        file.write_all(&chunk[..chunk.len().min((size - start) as usize)]).unwrap();
    }
}

pub fn measure(path: &Path, shape: &Shape, values: &mut [f32], scratch: &Path) {
    for (verb, extension) in [("convert", "uf"), ("convert", "nc"), ("plot", "png")] {
        let output = scratch.join("output").with_extension(extension);
        let mut command = gscan(verb, path);
        command.arg("-o").arg(&output);
        let memory = peak_memory(&mut command)
            .map_or("memory unknown".into(), |peak| format!("{peak:.0} MiB"));
        let size = output.metadata().expect("gscan wrote its output").len();
        let [ours, read, written] = medians(|| {
            fs::remove_file(&output).unwrap();
            let ours = seconds(|| assert!(command.status().unwrap().success()));
            let read = seconds(|| full_read(path, c"threads=1", shape, values));
            fs::remove_file(&output).unwrap();
            [ours, read, seconds(|| plain_write(&output, size))]
        });
        let ratio = ours / (read + written);
        report(
            &format!("gscan {verb} to .{extension}"),
            format!("{ours:.3} s, {ratio:.2}x a read on one thread plus a write; {memory}"),
        );
        fs::remove_file(&output).unwrap();
    }
}

//! `gscan convert` against a read on one thread plus a plain write of as many bytes.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use crate::ours::{Shape, full_read, gscan, run};
use crate::{medians, memory, report, seconds};

fn plain_write(path: &Path, size: u64) {
    let (mut file, chunk) = (File::create(path).unwrap(), vec![7; 1 << 20]);
    for start in (0..size).step_by(chunk.len()) {
        file.write_all(&chunk[..chunk.len().min((size - start) as usize)]).unwrap();
    }
    // The command waits for the disk too.
    file.sync_all().unwrap();
}

pub fn measure(path: &Path, shape: &Shape, values: &mut [f32], scratch: &Path) {
    for (verb, extension) in [("convert", "uf"), ("convert", "nc"), ("plot", "png")] {
        let output = scratch.join("output").with_extension(extension);
        let mut command = gscan(verb, path);
        command.arg("-o").arg(&output);
        let memory = memory::peak_of_command(&mut command);
        let size = output.metadata().expect("gscan wrote its output").len();
        let [ours, read, written] = medians(|| {
            fs::remove_file(&output).unwrap();
            let ours = run(&mut command);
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

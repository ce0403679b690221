//! The calls that users make, each as a multiple of one full read through the C ABI.

use std::ffi::CStr;
use std::fs;
use std::path::Path;

use crate::ours::{Handle, Shape, full_read, gscan, run};
use crate::peer::Peer;
use crate::{blocks, medians, report, seconds};

/// The `Time` of the block in the middle of the file.
fn middle_time(path: &Path) -> f64 {
    let mut reader = Handle::open(path, c"");
    let times: Vec<i64> =
        std::iter::from_fn(|| reader.next_block()).map(|block| block.time).collect();
    times[times.len() / 2] as f64
}

fn moments_then_times(path: &Path, shape: &Shape, values: &mut [f32], times: &mut [f64]) {
    let reader = Handle::open(path, c"");
    reader.read(&shape.moments, 0..shape.rays, values);
    reader.read_times(times);
}

fn moment_by_moment(path: &Path, options: &CStr, shape: &Shape, values: &mut [f32]) {
    let reader = Handle::open(path, options);
    for (name, plane) in shape.each_moment().iter().zip(values.chunks_mut(shape.rays * shape.gates))
    {
        reader.read(name, 0..shape.rays, plane);
    }
}

fn minute_by_time(path: &Path, start: f64, values: &mut [f32]) {
    let reader = Handle::open(path, c"");
    let rays = reader.rays_between(start, start + 60.0);
    assert!(!rays.is_empty());
    reader.read(c"Z", rays, values);
}

pub fn measure(path: &Path, shape: &Shape, values: &mut [f32], scratch: &Path) {
    let long = scratch.join("tenfold.scan");
    blocks::write_tenfold(path, &long);
    let picture = scratch.join("picture.png");
    let middle = middle_time(path);
    let mut times = vec![1.0; shape.rays];
    let mut python = Peer::python_package(path);

    let [full, timed @ .., info, long_info] = medians(|| {
        [
            seconds(|| full_read(path, c"", shape, values)),
            seconds(|| moments_then_times(path, shape, values, &mut times)),
            seconds(|| moment_by_moment(path, c"", shape, values)),
            seconds(|| moment_by_moment(path, c"cache_bytes=1073741824", shape, values)),
            seconds(|| minute_by_time(path, middle, values)),
            python.time("heights\n"),
            python.time("load\n"),
            python.time("mean\n"),
            python.time("pyart\n"),
            run(&mut gscan("check", path)),
            run(gscan("plot", path).arg("--force").arg("-o").arg(&picture)),
            run(&mut gscan("info", path)),
            run(&mut gscan("info", &long)),
        ]
    });
    python.finish();
    fs::remove_file(long).unwrap();

    report("one full read", format!("{full:.3} s"));
    let calls = [
        "all moments, then all times",
        "moment by moment",
        "moment by moment, with cache_bytes of 1 GiB",
        "one minute of Z chosen by time, from opening on",
        "xarray.open_dataset(...), then five heights in turn",
        "xarray.open_dataset(...).load()",
        "a mean over time of every moment, with chunks={}",
        "read_pyart",
        "gscan check",
        "gscan plot",
    ];
    assert_eq!(calls.len(), timed.len());
    for (call, time) in calls.into_iter().zip(timed).chain([("gscan info", info)]) {
        report(call, format!("{:.2}x a full read", time / full));
    }
    report("gscan info on ten times the rays", format!("{:.1}x itself", long_info / info));
}

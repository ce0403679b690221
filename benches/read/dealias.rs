//! Our unfolding beside Py-ART's, on a simulated storm whose true V is known.

use std::fs;
use std::path::Path;
use std::process::Command;

use testkit::raw_storm::RawStorm;
use testkit::{Settings, Writer};

/// Py-ART's time grows faster than the rays do, and would be many minutes for an hour of them.
const RAYS: usize = 1800;
const GATES: u64 = 260;
/// The lowest that the XPR's dataset lists, with a Nyquist velocity of 8 m/s.
const PRF: u64 = 1000;

pub fn measure(scratch: &Path) {
    let mut writer = Writer::new(Default::default());
    writer.rays_per_second = 6.0;
    writer.params(&Settings { prf: PRF, ..Settings::new(7, GATES) });
    let truth = RawStorm::SAMPLE.write(&mut writer, RAYS, 60);
    let truth = truth.iter().flat_map(|gate| gate.velocity().unwrap_or(f64::NAN).to_le_bytes());

    let files = ["raw_storm.scan", "true_v.f64"].map(|name| scratch.join(name));
    fs::write(&files[0], writer.data).unwrap();
    fs::write(&files[1], Vec::from_iter(truth)).unwrap();

    println!("unfolding {RAYS} rays of a simulated storm at {PRF} Hz");
    let status = Command::new("python3").arg("benches/peers/dealias.py").args(files).status();
    assert!(status.unwrap().success());
}

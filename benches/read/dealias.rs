//! Our unfolding beside Py-ART's, on twenty minutes of a simulated storm whose true V is known.

use std::path::{Path, PathBuf};
use std::process::Command;

use testkit::{Settings, Writer, storm};

const RAYS_PER_SECOND: usize = 6;
const RAYS: usize = 20 * 60 * RAYS_PER_SECOND;
/// The XPR's lowest, with a Nyquist velocity of 4 m/s.
const FOLDING_PRF: u64 = 500;
/// Nothing in the storm reaches its Nyquist velocity of 32 m/s.
const TRUTHFUL_PRF: u64 = 4000;

/// The storm is the same at every PRF, noise included.
fn record(prf: u64, scratch: &Path) -> PathBuf {
    let mut writer = Writer::new(Default::default());
    writer.rays_per_second = RAYS_PER_SECOND as f64;
    storm::write(writer.params(&Settings { prf, ..Settings::new(7, 400) }), RAYS, 60);
    let path = scratch.join(format!("storm_at_{prf}_hz.scan"));
    std::fs::write(&path, writer.data).unwrap();
    path
}

pub fn measure(scratch: &Path) {
    println!("unfolding {RAYS} rays of a simulated storm at {FOLDING_PRF} Hz");
    let files = [FOLDING_PRF, TRUTHFUL_PRF].map(|prf| record(prf, scratch));
    let status = Command::new("python3").arg("benches/peers/dealias.py").args(files).status();
    assert!(status.unwrap().success());
}

//! Brings rays in from the archive: gathering, workers, the cache and the ray log.
//!
//! All that is kept here depends on nothing but the file and the options.

mod cache;
pub mod cursor;
mod gather;
pub mod headers;
mod probe;
pub mod ray_log;
pub mod timeline;
pub mod workers;

use std::sync::{Mutex, MutexGuard};

use self::cache::ReaderCache;
use self::probe::Probe;
use self::ray_log::RayLog;
use crate::archive::Archive;
use crate::format::evidence::{RayOrderEvidence, SampleOrderEvidence};
use crate::sync::lock;

pub struct Intake {
    pub archive: Archive,
    cache: ReaderCache,
    ray_log: Mutex<RayLog>,
    ray_order: Mutex<Probe<RayOrderEvidence>>,
    sample_order: Mutex<Probe<SampleOrderEvidence>>,
}

impl Intake {
    pub fn new(archive: Archive) -> Self {
        Self {
            cache: ReaderCache::new(&archive),
            archive,
            ray_log: Mutex::default(),
            ray_order: Mutex::default(),
            sample_order: Mutex::default(),
        }
    }

    pub fn log(&self) -> MutexGuard<'_, RayLog> {
        lock(&self.ray_log)
    }

    /// Forgets all that rests on more than the first `kept_blocks` blocks.
    pub fn keep_only(&mut self, kept_blocks: usize) {
        // Emptied first, so that its own memory counts as free.
        self.cache = ReaderCache::default();
        self.cache = ReaderCache::new(&self.archive);
        self.log().forget_from(self.archive.index.rays_before(kept_blocks));
        lock(&self.ray_order).keep_only(kept_blocks);
        lock(&self.sample_order).keep_only(kept_blocks);
    }

    /// Whether more bytes could not change how ray headers are read.
    pub fn is_ray_order_final(&self) -> bool {
        self.archive.options.ray_order.is_some() || lock(&self.ray_order).is_final()
    }
}

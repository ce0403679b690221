//! Ray headers: from the log of what has been read, and from the file where that has none.

use std::ops::Range;

use super::Intake;
use super::ray_log::{PAGE_RAYS, RayLog};
use crate::error::Result;
use crate::format::ray::RayHeader;
use crate::memory::{collect, filled};

/// Headers that the log does not keep whole are fetched this many at a time.
const HEADERS_AT_ONCE: u64 = 1 << 15;

/// How much of each header a caller needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    StampAndAngles,
    BurstPower,
    Whole,
}

fn chunks(rays: Range<u64>, size: u64) -> impl Iterator<Item = Range<u64>> {
    rays.clone().step_by(size as usize).map(move |start| start..rays.end.min(start + size))
}

impl Intake {
    /// Reads those of `rays` into the log that are not there yet.
    pub fn log_rays(&self, mut rays: Range<u64>) -> Result<()> {
        loop {
            let Some(unread) = self.log().first_unread(rays.clone()) else {
                return Ok(());
            };
            self.log().make_room(unread.clone())?;
            rays.start = unread.end;
            self.read_through(unread)?;
        }
    }

    /// Visits the headers of `rays` in order, with `None` for a lost ray.
    pub fn visit_headers(
        &self,
        rays: Range<u64>,
        detail: Detail,
        mut visit: impl FnMut(u64, Option<&RayHeader>) -> Result<()>,
    ) -> Result<()> {
        self.archive.ensure_unchanged()?;
        let order = self.ray_order()?.value;
        let is_logged = detail != Detail::Whole || RayLog::keeps_whole(&rays);
        if is_logged {
            self.log_rays(rays.clone())?;
        }

        for chunk in chunks(rays.clone(), if is_logged { PAGE_RAYS } else { HEADERS_AT_ONCE }) {
            let headers = if is_logged {
                let log = self.log();
                collect(chunk.clone().map(|ray| log.header(ray, order)))?
            } else {
                self.load_headers(chunk.clone())?
            };
            chunk.zip(&headers).try_for_each(|(ray, header)| visit(ray, header.as_ref()))?;
        }
        Ok(())
    }

    fn load_headers(&self, rays: Range<u64>) -> Result<Vec<Option<RayHeader>>> {
        let order = self.ray_order()?.value;
        let mut headers = filled(None, (rays.end - rays.start) as usize)?;
        self.gather(rays, vec![&mut headers], 1, None, |rays, layout, planes| {
            for (header, ray) in planes[0].iter_mut().zip(rays.chunks_exact(layout.ray_size())) {
                *header = Some(RayHeader::parse(ray, order));
            }
        })?;
        Ok(headers)
    }
}

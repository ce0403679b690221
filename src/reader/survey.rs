//! One pass over every ray header, made when times are first needed, and kept.

use std::ops::Range;

use super::Reader;
use super::time::{StampLog, Timeline};
use crate::archive::index::{Entry, State};
use crate::archive::lock;
use crate::error::{Result, filled, push, reserve};
use crate::format::choices::{Clock, Order};
use crate::format::header::PLAUSIBLE_TIMES;
use crate::format::ray::RayHeader;

/// The headers of this many rays are kept (23 MB), so that most files are inflated only once for
/// all their times and angles.
const KEPT_HEADERS: usize = 400_000;
/// Headers are fetched this many at a time.
const HEADERS_AT_ONCE: u64 = 1 << 15;

/// What the pass has learnt from its first `blocks` blocks.
#[derive(Clone)]
struct Progress {
    blocks: usize,
    stamps: StampLog,
    lost: Vec<Range<u64>>,
}

pub struct Survey {
    reading: (Order, Clock),
    /// From the first ray on; `None` for a lost one.
    headers: Vec<Option<RayHeader>>,
    /// Where to go on after a refresh.
    settled: Progress,
    pub lost: Vec<Range<u64>>,
    pub timeline: Result<Timeline>,
}

impl Survey {
    /// `ray`, or the first readable ray after it.
    pub fn skip_lost(&self, ray: u64) -> u64 {
        let lost = self.lost.get(self.lost.partition_point(|lost| lost.end <= ray));
        lost.filter(|lost| lost.start <= ray).map_or(ray, |lost| lost.end)
    }
}

impl Reader {
    pub(super) fn survey(&self) -> Result<&Survey> {
        if let Some(survey) = self.survey.get() {
            return Ok(survey);
        }
        // Other threads wait here instead of inflating the file as well.
        let mut earlier = lock(&self.earlier_survey);
        super::cached(&self.survey, || self.make_survey(earlier.take()))
    }

    fn make_survey(&self, earlier: Option<Survey>) -> Result<Survey> {
        let (index, reading) =
            (&self.archive.index, (self.ray_order()?.value, self.clock()?.value));
        let (mut headers, mut settled) = match earlier.filter(|earlier| earlier.reading == reading)
        {
            Some(earlier) => (earlier.headers, earlier.settled),
            None => (
                Vec::new(),
                Progress { blocks: 0, stamps: StampLog::new(reading.1), lost: Vec::new() },
            ),
        };
        headers.truncate(
            index.blocks[..settled.blocks].last().map_or(0, |block| block.rays().end as usize),
        );
        self.advance(&mut settled, self.archive.settled().0, &mut headers)?;
        let mut all = settled.clone();
        self.advance(&mut all, index.blocks.len(), &mut headers)?;
        let mut edges: Vec<u64> = all.lost.iter().flat_map(|lost| [lost.start, lost.end]).collect();
        edges.extend(&index.losses);
        edges.sort_unstable();
        Ok(Survey {
            reading,
            headers,
            settled,
            lost: all.lost,
            timeline: Timeline::new(all.stamps, edges),
        })
    }

    fn advance(
        &self,
        progress: &mut Progress,
        end: usize,
        kept: &mut Vec<Option<RayHeader>>,
    ) -> Result<()> {
        let (blocks, clock) = (&self.archive.index.blocks, self.clock()?.value);
        let dated = blocks.iter().any(|block| PLAUSIBLE_TIMES.contains(&block.header.time));
        while progress.blocks < end {
            let (rest, first_ray) =
                (&blocks[progress.blocks..end], blocks[progress.blocks].first_ray);
            let wave = &rest
                [..rest.partition_point(|block| block.first_ray < first_ray + HEADERS_AT_ONCE)];
            let headers = self.load_headers(first_ray..wave[wave.len() - 1].rays().end)?.0;
            for block in wave.iter().filter(|block| block.ray_count > 0) {
                let time = (!dated || PLAUSIBLE_TIMES.contains(&block.header.time))
                    .then_some(block.header.time as f64);
                let of_block =
                    &headers[(block.first_ray - first_ray) as usize..][..block.ray_count as usize];
                for (ray, header) in block.rays().zip(of_block) {
                    match (header, progress.lost.last_mut()) {
                        (Some(header), _) => {
                            progress.stamps.add_ray(ray, self.stamp(ray, header, clock), time)?
                        }
                        (None, Some(lost)) if lost.end == ray => lost.end += 1,
                        (None, _) => push(&mut progress.lost, ray..ray + 1)?,
                    }
                }
                match of_block.iter().rev().position(Option::is_some) {
                    Some(0) if block.state != State::Cut => progress.stamps.end_block()?,
                    Some(lost) => {
                        let segment = self.segment(block.segment as usize)?;
                        let cut_off = rays_cut_off(block, segment.layout()?.ray_size());
                        progress
                            .stamps
                            .cut_block(lost as f64 + cut_off, segment.derived().dwell_time());
                    }
                    None => {}
                }
            }
            let room = (KEPT_HEADERS - kept.len()).min(headers.len());
            reserve(kept, room)?;
            kept.extend_from_slice(&headers[..room]);
            progress.blocks += wave.len();
        }
        Ok(())
    }

    /// A ray's stamp, which under `clock=block_time` is made up from the blocks' times.
    pub(super) fn stamp(&self, ray: u64, header: &RayHeader, clock: Clock) -> u64 {
        if clock != Clock::BlockTime {
            return header.stamp();
        }
        let blocks = &self.archive.index.blocks;
        let at = self.archive.index.blocks_of(&(ray..ray + 1)).start;
        let (block, end) = (&blocks[at], blocks[at].header.time as f64);
        let duration = (end - blocks[at.saturating_sub(1)].header.time as f64).max(0.0);
        let still_to_come = (block.rays().end - 1 - ray) as f64 / f64::from(block.ray_count);
        ((end - duration * still_to_come) * 1e6) as u64
    }

    fn load_headers(&self, rays: Range<u64>) -> Result<(Vec<Option<RayHeader>>, Option<String>)> {
        let order = self.ray_order()?.value;
        let mut headers = filled(None, (rays.end - rays.start) as usize)?;
        let warning = self.gather(rays, vec![&mut headers], 1, None, |rays, layout, planes| {
            for (header, ray) in planes[0].iter_mut().zip(rays.chunks_exact(layout.ray_size())) {
                *header = Some(RayHeader::parse(ray, order));
            }
        })?;
        Ok((headers, warning))
    }

    /// Visits the headers of `rays` in order, and returns a sentence on the first damage there.
    pub(super) fn visit_headers(
        &self,
        rays: Range<u64>,
        mut visit: impl FnMut(u64, Option<&RayHeader>) -> Result<()>,
    ) -> Result<Option<String>> {
        self.ensure_unshrunk()?;
        let index = &self.archive.index;
        let most_of_the_file = 2 * (rays.end - rays.start) > index.ray_count();
        let survey = if most_of_the_file { Some(self.survey()?) } else { self.survey.get() };
        let kept = survey.map_or(&[][..], |survey| &survey.headers);
        let (mut start, mut warning) = (rays.start, None);
        if let Some(known) = kept.get(start as usize..kept.len().min(rays.end as usize)) {
            (start..).zip(known).try_for_each(|(ray, header)| visit(ray, header.as_ref()))?;
            if let Some(lost) = known.iter().position(Option::is_none) {
                warning = self.load_headers(start + lost as u64..start + lost as u64 + 1)?.1;
            }
            start += known.len() as u64;
        }
        while start < rays.end {
            let (headers, met) = self.load_headers(start..rays.end.min(start + HEADERS_AT_ONCE))?;
            (start..).zip(&headers).try_for_each(|(ray, header)| visit(ray, header.as_ref()))?;
            (start, warning) = (start + headers.len() as u64, warning.or(met));
        }
        Ok(warning.or_else(|| self.unverified_warning(index.blocks_of(&rays))))
    }
}

/// Roughly how many rays a cut block has lost, going by its `Length`.
fn rays_cut_off(block: &Entry, ray_size: usize) -> f64 {
    let (rays, length) = (f64::from(block.ray_count), block.header.length as f64);
    let stored_per_ray =
        if block.wrapper.is_some() { block.present as f64 / (rays + 0.5) } else { ray_size as f64 };
    let missing = length / stored_per_ray - rays;
    if block.state == State::Cut && missing < 1000.0 * rays { missing.max(1.0) } else { 0.0 }
}

//! A time for every ray: by a line where its stamp fits one, and between its neighbours otherwise.

use std::ops::Range;

use super::excerpt::{Excerpt, Mark};
use super::fit::Run;
use super::line::{Anchor, Line, Rate};
use super::rate::{self, REFUTING_STEPS, Stamps, Step};
use crate::error::Result;
use crate::format::choices::TimeMarks;
use crate::memory::{collect, filled};

/// A line explains a mark that is this few seconds from the middle of its second.
const MARK_ERROR: f64 = 1.5;
/// Two lines, each up to some tenths of a second off, can overlap by this many seconds.
const OVERLAP: f64 = 1.5;
/// No ray is this many seconds on the wrong side of the `Time` of a block before or after it.
const TIME_ERROR: f64 = 3.0;
/// No block takes longer than this many seconds.
const LONGEST_BLOCK: f64 = 600.0;

/// The pace of the rays is measured over this many marks on either side.
const PACE_MARKS: usize = 4;
/// Rays that would be this many times slower than that, and by this many seconds, have a gap.
const GAP_FACTOR: f64 = 2.5;
const GAP_SECONDS: f64 = 2.0;
/// A pace this many times the dwell time is not believed on the word of a step or two.
const GAPS_ONLY_FACTOR: f64 = 10.0;
/// Seconds from ray to ray where neither the marks nor the parameters give any.
const LAST_RESORT_PACE: f64 = 0.001;

#[derive(Clone, Copy)]
pub struct Placed {
    /// UTC.
    pub seconds: f64,
    /// `None` if the ray is timed by the blocks' times alone.
    pub line: Option<Line>,
}

/// A ray next to some that have no time yet, and its own.
type Neighbour = (usize, Placed);

/// From the time of the ray before to that of the ray after.
fn room_between([before, after]: [Option<Neighbour>; 2]) -> Range<f64> {
    let seconds = |neighbour: Option<Neighbour>| neighbour.map(|(_, placed)| placed.seconds);
    seconds(before).unwrap_or(f64::NEG_INFINITY)..seconds(after).unwrap_or(f64::INFINITY)
}

struct Placer<'a> {
    excerpt: &'a Excerpt,
    marks: TimeMarks,
    stamps: Stamps,
    /// One for each ray.
    placed: Vec<Option<Placed>>,
}

pub fn place(
    excerpt: &Excerpt,
    marks: TimeMarks,
    stamps: Stamps,
    runs: &[Run],
) -> Result<Vec<Placed>> {
    let mut placer = Placer { excerpt, marks, stamps, placed: filled(None, excerpt.rays.len())? };
    runs.iter().for_each(|run| placer.follow_run(run));

    if placer.next_hole(0).is_some() {
        let all_marks = collect(excerpt.marks(marks))?;
        placer.pin_marks(&all_marks);
        placer.extend_lines();
        placer.space_the_rest(&all_marks)?;
    }
    collect(
        placer
            .placed
            .into_iter()
            .map(|placed| placed.unwrap_or(Placed { seconds: excerpt.origin, line: None })),
    )
}

impl Placer<'_> {
    fn time_by(&self, line: &Line, ray: usize) -> Option<f64> {
        self.excerpt.rays[ray].stamp.map(|stamp| line.at(stamp))
    }

    fn put_on(&mut self, line: Line, rays: Range<usize>) {
        for ray in rays {
            self.placed[ray] =
                self.time_by(&line, ray).map(|seconds| Placed { seconds, line: Some(line) });
        }
    }

    /// The first run of rays from `start` on that have no time yet.
    fn next_hole(&self, start: usize) -> Option<Range<usize>> {
        let start = (start..self.placed.len()).find(|&ray| self.placed[ray].is_none())?;
        Some(
            start
                ..start + self.placed[start..].iter().take_while(|placed| placed.is_none()).count(),
        )
    }

    /// The placed rays next to `hole`.
    fn neighbours(&self, hole: &Range<usize>) -> [Option<Neighbour>; 2] {
        [hole.start.checked_sub(1), Some(hole.end)]
            .map(|ray| Some((ray?, (*self.placed.get(ray?)?)?)))
    }

    /// Times those pieces of a run that have a mark on its line.
    fn follow_run(&mut self, run: &Run) {
        let excerpt = self.excerpt;
        if matches!(self.stamps, Stamps::Dates(_)) {
            return self.put_on(run.line, run.rays.clone());
        }

        let blocks = &excerpt.blocks
            [excerpt.rays[run.rays.start].block..=excerpt.rays[run.rays.end - 1].block];
        // A measured rate may have been another before the first mark, or after the last.
        let bounds = match run.line.rate.is_round {
            true => blocks[0].rays.start..blocks[blocks.len() - 1].rays.end,
            false => run.rays.clone(),
        };

        let marks = self.marks;
        let mut done = bounds.start;
        for mark in blocks.iter().filter_map(|block| block.mark(marks)) {
            let error = self
                .time_by(&run.line, mark.ray)
                .map(|seconds| (seconds - (mark.time + 0.5)).abs());
            let is_an_end = mark.ray == run.rays.start || mark.ray + 1 == run.rays.end;
            if mark.ray >= done && (is_an_end || error.is_some_and(|error| error <= MARK_ERROR)) {
                let piece = &excerpt.pieces[excerpt.rays[mark.ray].piece];
                self.put_on(run.line, piece.start.max(bounds.start)..piece.end.min(bounds.end));
                done = piece.end;
            }
        }
    }

    /// Puts each mark that no line has placed at its `Time`. Several in one second share it.
    fn pin_marks(&mut self, marks: &[Mark]) {
        let mut first = 0;
        for second in marks.chunk_by(|one, other| one.time == other.time) {
            let around = marks[..first].last().zip(marks.get(first + second.len()));
            let is_stray = around.is_some_and(|(before, after)| {
                before.time <= after.time && !(before.time..=after.time).contains(&second[0].time)
            });
            first += second.len();

            for (place, mark) in second.iter().enumerate().filter(|_| !is_stray) {
                let seconds = mark.time + place as f64 / second.len() as f64;
                self.placed[mark.ray].get_or_insert(Placed { seconds, line: None });
            }
        }
    }

    /// Times the rays that have no mark of their own by a line next to them, where that fits.
    fn extend_lines(&mut self) {
        let excerpt = self.excerpt;
        let mut position = 0;
        while let Some(hole) = self.next_hole(position) {
            let [mut before, after] = self.neighbours(&hole);
            position = hole.start;

            while position < hole.end {
                let piece_end = excerpt.pieces[excerpt.rays[position].piece].end;
                let chunk =
                    position..hole.end.min(piece_end).min(excerpt.block_of(position).rays.end);
                if let Some(line) = self
                    .borrowed_line(&chunk, before, after)
                    .or_else(|| self.lone_line(&chunk, before))
                {
                    self.put_on(line, chunk.clone());
                    before = self.placed[chunk.end - 1].map(|placed| (chunk.end - 1, placed));
                }
                position = chunk.end;
            }
        }
    }

    /// The line of the ray `before` or `after` a chunk, if it puts the chunk between the two.
    fn borrowed_line(
        &self,
        chunk: &Range<usize>,
        before: Option<Neighbour>,
        after: Option<Neighbour>,
    ) -> Option<Line> {
        let excerpt = self.excerpt;
        let kinship = |lender: Option<Neighbour>| {
            let in_block = |ray: usize| excerpt.block_of(chunk.start).rays.contains(&ray);
            lender.map(|(ray, _)| (excerpt.are_in_one_piece(ray, chunk.start), in_block(ray)))
        };
        let lenders =
            if kinship(after) > kinship(before) { [after, before] } else { [before, after] };

        lenders.into_iter().flatten().find_map(|(lender, placed)| {
            let line = placed.line?;
            let times = self.time_by(&line, chunk.start)?..self.time_by(&line, chunk.end - 1)?;
            let fits = match excerpt.are_in_one_piece(lender, chunk.start) {
                true => self.runs_on(&line, chunk, times, [before, after]),
                false => self.holds_across_jump(chunk, times, [before, after]),
            };
            fits.then_some(line)
        })
    }

    /// Whether `line`, whose stamps run on into `chunk`, is right to give it `times`.
    fn runs_on(
        &self,
        line: &Line,
        chunk: &Range<usize>,
        times: Range<f64>,
        around: [Option<Neighbour>; 2],
    ) -> bool {
        let room = room_between(around);
        if room.end < room.start {
            // Time goes back here, as in files joined out of order, so the room says nothing.
            return true;
        }

        let changes_rate = match around {
            [Some((_, before)), Some((_, after))] => {
                before.line.zip(after.line).is_none_or(|(one, other)| !one.rate.is_near(other.rate))
            }
            _ => false,
        };
        // Between the marks of two measured rates, neither is known to hold.
        let has_mark = self.excerpt.block_of(chunk.start).mark(self.marks).is_some();
        let is_in_doubt = changes_rate && has_mark && !line.rate.is_round;
        !is_in_doubt && times.start > room.start - OVERLAP && times.end < room.end + OVERLAP
    }

    /// Whether a line from beyond a jump of the stamps is right to give `chunk` `times`, because
    /// the jump was only a gap in the rays.
    fn holds_across_jump(
        &self,
        chunk: &Range<usize>,
        times: Range<f64>,
        around: [Option<Neighbour>; 2],
    ) -> bool {
        let mut room = room_between(around);
        if let Some(time) = self.excerpt.block_of(chunk.start).time {
            let longest = if self.marks == TimeMarks::LastRay { TIME_ERROR } else { LONGEST_BLOCK };
            room.end = room.end.min(time + longest);
            if room.start == f64::NEG_INFINITY {
                room.start = self.excerpt.origin.min(time) - TIME_ERROR;
            }
        }
        times.start > room.start && times.end < room.end
    }

    /// A line for the last rays of a block that has lost its mark.
    fn lone_line(&self, chunk: &Range<usize>, before: Option<Neighbour>) -> Option<Line> {
        let excerpt = self.excerpt;
        let last = chunk.end - 1;
        let block = excerpt.block_of(last);
        let time = block
            .time
            .filter(|_| block.rays.end == chunk.end && block.mark(self.marks).is_none())?;
        let stamp = excerpt.rays[last].stamp?;

        let rate = match self.stamps {
            Stamps::Dates(unit) | Stamps::Counting(unit) => unit,
            Stamps::Unknown => {
                let known = before.and_then(|(_, placed)| placed.line).map(|line| line.rate);
                known.or_else(|| rate::presumed(excerpt, last).next())?
            }
        };
        let pace = excerpt.usual_step.map(|step| rate.seconds(step)).or(block.dwell).unwrap_or(0.0);
        let after_time = match self.marks {
            TimeMarks::LastRay => -block.missing_at_end * pace,
            TimeMarks::FirstRay => block.rays.len() as f64 * pace,
        };

        if matches!(self.stamps, Stamps::Unknown) && Rate::of_date(stamp, time) == Some(rate) {
            let dates = Line::of_dates(stamp, rate);
            if (-LONGEST_BLOCK..=TIME_ERROR + after_time.max(0.0))
                .contains(&(dates.at(stamp) - time))
            {
                return Some(dates);
            }
        }
        Some(Line::through(stamp, time + 0.5 + after_time, rate, Anchor::Estimate))
    }

    /// Spaces the remaining rays evenly between those that have a time. A gap stays a gap.
    fn space_the_rest(&mut self, marks: &[Mark]) -> Result<()> {
        let excerpt = self.excerpt;
        let seconds = marks.chunk_by(|one, other| one.time == other.time);
        let ends_of_seconds = collect(seconds.map(|second| second[second.len() - 1]))?;

        let mut position = 0;
        while let Some(hole) = self.next_hole(position) {
            let pace = self.pace_near(hole.start, &ends_of_seconds);
            let [before, after] =
                self.neighbours(&hole).map(|side| side.map(|(ray, placed)| (ray, placed.seconds)));
            let even_pace = before.zip(after).and_then(|((first, start), (last, end))| {
                let rays = excerpt.rays_between(first, last);
                let has_gap =
                    end - start > (GAP_FACTOR * pace * rays).max(pace * rays + GAP_SECONDS);
                (end > start && !has_gap).then_some((end - start) / rays)
            });

            for ray in hole.clone() {
                // At a gap, a ray stays with the rest of its block.
                let in_own_block =
                    after.filter(|&(last, _)| excerpt.block_of(ray).rays.contains(&last));
                let (from, seconds) =
                    in_own_block.or(before).or(after).unwrap_or((0, excerpt.origin));
                let seconds = seconds + even_pace.unwrap_or(pace) * excerpt.rays_between(from, ray);
                self.placed[ray] = Some(Placed { seconds, line: None });
            }
            position = hole.end;
        }
        Ok(())
    }

    /// Seconds from ray to ray by the marks around `ray`, or by the parameters if those agree.
    fn pace_near(&self, ray: usize, marks: &[Mark]) -> f64 {
        let middle = marks.partition_point(|mark| mark.ray < ray);
        let near = &marks[middle.saturating_sub(PACE_MARKS)..marks.len().min(middle + PACE_MARKS)];
        let steps = near.windows(2).map(|pair| Step {
            ticks: self.excerpt.rays_between(pair[0].ray, pair[1].ray),
            seconds: pair[1].time - pair[0].time,
        });

        let dwell = self.excerpt.block_of(ray).dwell;
        let Some(measured) = rate::measure(steps) else { return dwell.unwrap_or(LAST_RESORT_PACE) };
        let agrees =
            |dwell: &f64| (dwell * measured.total.ticks - measured.total.seconds).abs() < 1.0;
        let pace = measured.rate.seconds(1.0);
        // A step or two may be nothing but gaps.
        let is_only_gaps =
            |dwell: &f64| measured.steps < REFUTING_STEPS && pace > GAPS_ONLY_FACTOR * dwell;
        dwell.filter(|dwell| agrees(dwell) || is_only_gaps(dwell)).unwrap_or(pace)
    }
}

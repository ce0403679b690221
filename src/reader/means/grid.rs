//! Chooses the rays, the intervals and the cells of a grid.

use std::ops::Range;

use super::left_out::LeftOut;
use super::{Means, sort_rays};
use crate::analysis::cells::Cells;
use crate::analysis::intervals::{Run, Sorter};
use crate::archive::batch::within;
use crate::error::{Result, error};
use crate::format::choices::ScanType;
use crate::memory::{collect, filled, push};
use crate::reader::segment::Segment;
use crate::reader::{Checked, Reader, instrument};

/// Five days of seconds fit, and the minutes between a stray year and the true one do not.
const MOST_INTERVALS: u64 = 500_000;
/// Intervals times cells. Each moment of such a grid takes 400 MB.
const MOST_VALUES: u64 = 100_000_000;
/// Metres between two positions that count as one site.
const SAME_SITE: f64 = 100.0;
/// More tilted rays than this in a segment are not just the antenna on its way up.
const FEW_TILTED_RAYS: u64 = 60;
const METRES_PER_DEGREE: f64 = 111_195.0;

fn gates_of(segment: &Segment) -> Result<Cells> {
    let width = segment.gate_spacing()?;
    let lower_edge = segment.first_gate()? - width / 2.0;
    Ok(Cells { lower_edge, width, count: segment.gate_count()? })
}

/// Adds those of `rays` that point up, or fails with why the segment cannot be in a grid.
fn sort_vertical_rays(
    segment: Segment,
    rays: Range<u64>,
    sorter: &mut Sorter,
    left_out: &mut LeftOut,
) -> Result<()> {
    let vertical = segment.sweeps()?.iter().filter(|sweep| sweep.scan_type == ScanType::Vertical);
    let shares = vertical.map(|sweep| within(sweep.rays.clone(), &rays));
    let shares = collect(shares.filter(|share| !share.is_empty()))?;
    if shares.is_empty() {
        return Err(error!(
            Argument,
            "a grid needs a vertical antenna, and the scan type of segment {} is {}; if its angles \
             are wrong, give the option scan_type=vertical",
            segment.index(),
            segment.scan_type()?.name()
        ));
    }
    if segment.moment("Z").is_err() {
        let held = segment.text("moments")?;
        let held = if held.is_empty() { "angles".into() } else { held.replace(',', ", ") };
        return Err(error!(
            Name,
            "a grid needs Z, and segment {} holds only {held}",
            segment.index()
        ));
    }
    segment.thresholds()?;
    gates_of(&segment)?;

    let mut tilted = rays.end - rays.start;
    for share in shares {
        tilted -= share.end - share.start;
        tilted += sort_rays(segment, share, sorter)?;
    }
    if tilted > FEW_TILTED_RAYS {
        left_out.add_tilted(segment.index(), tilted);
    }
    Ok(())
}

/// The segments of `runs`, each once and in file order.
fn segments_of<'a>(reader: &'a Reader, runs: &[Run]) -> Result<Vec<Segment<'a>>> {
    let mut has_run = filled(false, reader.segment_count())?;
    runs.iter().for_each(|run| has_run[run.segment] = true);
    collect(reader.segments().filter(|segment| has_run[segment.index()]))
}

/// Metres between the positions of two segments, unless only one of them has a coordinate.
fn distance_between(one: &Segment, other: &Segment) -> Option<f64> {
    let change = |coordinate: fn(&Segment) -> Option<f64>| match [one, other].map(coordinate) {
        [Some(from), Some(to)] => Some(to - from),
        [None, None] => Some(0.0),
        _ => None,
    };
    let shrinkage = instrument::latitude(one).unwrap_or(0.0).to_radians().cos();
    let north = change(instrument::latitude)? * METRES_PER_DEGREE;
    let east = change(instrument::longitude)? * METRES_PER_DEGREE * shrinkage;
    Some(north.hypot(east).hypot(change(instrument::altitude)?))
}

fn check_one_site(segments: &[Segment]) -> Result<()> {
    let first = &segments[0];
    for other in segments {
        let difference = match distance_between(first, other) {
            Some(metres) if metres <= SAME_SITE => continue,
            Some(metres) => format!("their positions are {metres:.0} m apart"),
            None => "only one of them gives its position".into(),
        };
        return Err(error!(
            Argument,
            "segments {} and {} cannot share a grid, which is of one site to within {SAME_SITE} m: \
             {difference}; choose a start and end at one site, or give the true position with the \
             options latitude, longitude and altitude",
            first.index(),
            other.index()
        ));
    }
    Ok(())
}

fn check_size(intervals: u64, cells: usize, seconds: f64) -> Result<()> {
    const SECONDS_PER_DAY: f64 = 86_400.0;
    if intervals <= MOST_INTERVALS && intervals.saturating_mul(cells as u64) <= MOST_VALUES {
        return Ok(());
    }
    Err(error!(
        Limit,
        "the grid would span {:.1} days, with {intervals} intervals of {cells} cells, and the limits \
         are {MOST_INTERVALS} intervals and {MOST_VALUES} cells in all; choose a start and end, \
         which also leaves out rays with a stray date, or longer intervals",
        intervals as f64 * seconds / SECONDS_PER_DAY
    ))
}

impl<'a> Means<'a> {
    /// The means of all vertical rays on one regular grid of time and range, whatever settings
    /// change. Only rays within `times` count, whose bounds may be infinite.
    ///
    /// Every interval of `seconds` from the first with rays to the last is there. The cells are the
    /// widest gates, continued to the furthest gate; `metres` makes them wider, from the same lower
    /// edge. Each gate counts as one sample in the cell that holds its centre. A ray does not count
    /// in cells that it does not reach, nor for a moment that it lacks. Show the user
    /// [`Self::left_out`].
    ///
    /// It fails for positions over 100 m from the first, and beyond 500,000 intervals or a
    /// hundred million cells in all.
    ///
    /// # Example
    ///
    /// ```
    /// use gamicscan::{Means, Reader};
    ///
    /// let options = "unfold=1,min_z_1km=-23".parse()?;
    /// let reader = Reader::open_with("samples/folded_storm.scan", &options)?;
    /// let grid = Means::on_grid(&reader, 60.0, None, f64::NEG_INFINITY..f64::INFINITY)?;
    /// for sentence in grid.left_out() {
    ///     eprintln!("warning: {sentence}");
    /// }
    ///
    /// let (minutes, heights) = (grid.intervals(), grid.ranges()?);
    /// let mut dbz = vec![0.0; minutes.len() * heights.len()];
    /// if let Some(warning) = grid.read(&["Z"], 0..minutes.len(), &mut dbz)?.warning {
    ///     eprintln!("damaged: {warning}");
    /// }
    /// assert_eq!(minutes.len(), 30);
    /// # Ok::<(), gamicscan::Error>(())
    /// ```
    pub fn on_grid(
        reader: &'a Reader,
        seconds: f64,
        metres: Option<f64>,
        times: Range<f64>,
    ) -> Result<Self> {
        let mut sorter = Sorter::new(seconds, &times)?;
        let (mut left_out, mut damage) = (LeftOut::default(), None);
        for segment in reader.segments() {
            if let Err(cause) = segment.check_decodable() {
                left_out.add(segment.index(), cause)?;
                continue;
            }
            let Checked { value: rays, warning } = segment.find_rays(times.start, times.end)?;
            damage = damage.or(warning);
            if rays.is_empty() {
                continue;
            }
            if let Err(cause) = sort_vertical_rays(segment, rays, &mut sorter, &mut left_out) {
                left_out.add(segment.index(), cause)?;
            }
        }

        let mut sorted = sorter.finish(false)?;
        let segments = segments_of(reader, &sorted.runs)?;
        if segments.is_empty() {
            let damage = damage.map(|damage| format!("; {damage}")).unwrap_or_default();
            let no_ray =
                || error!(Range, "no usable vertical ray lies between start and end{damage}");
            return Err(left_out.main_cause().unwrap_or_else(no_ray));
        }
        check_one_site(&segments)?;
        let mut all_gates = Vec::new();
        for segment in &segments {
            push(&mut all_gates, gates_of(segment)?)?;
        }
        let cells = Cells::covering(&all_gates, metres)?;
        check_size(sorted.count_with_gaps(), cells.count, seconds)?;
        sorted.fill_gaps()?;

        // Every ray of a grid is vertical.
        let is_unfolded = reader.options().unfold;
        let mut left_out = left_out.sentences();
        if let Some(lower) = all_gates.iter().position(|gates| gates.centre(0) < cells.lower_edge) {
            left_out.push(format!(
                "gates below {} m, which segment {} has, are left out of the grid: its cells are \
                 the widest gates, and those begin there",
                cells.lower_edge,
                segments[lower].index()
            ));
        }
        Ok(Self {
            reader,
            segments,
            cells: Some(cells),
            cell_count: cells.count,
            is_unfolded: filled(is_unfolded, sorted.intervals.len())?,
            intervals: sorted.intervals,
            runs: sorted.runs,
            warning: damage,
            left_out,
        })
    }

    /// The cell in which each gate of `segment` counts, if there is one.
    pub(super) fn cell_of_each_gate(&self, segment: &Segment) -> Result<Vec<Option<usize>>> {
        let Some(cells) = self.cells else { return collect((0..self.cell_count).map(Some)) };
        let gates = gates_of(segment)?;
        collect((0..gates.count).map(|gate| cells.holding(gates.centre(gate))))
    }
}

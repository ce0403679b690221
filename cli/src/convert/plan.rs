//! Divides the chosen rays into files and sweeps that the readers of each format can take.

use std::num::NonZeroUsize;

use anyhow::Result;
use gamicscan::export::{Contents, Grouping, group_differences, segment_groups, sweeps_join};
use gamicscan::{Interval, Moment, Reader, Scale, ScanType, Segment, memory};

use crate::args::{Convert, Format};
use crate::part::{Part, Ray};

/// The bytes that a writer gathers before it writes.
pub const WRITE_BUFFER: usize = 256 << 10;

/// RSL's UF reader overruns its memory beyond these.
const UF_RAYS_PER_SWEEP: usize = 1000;
const UF_SWEEPS_PER_FILE: usize = 32_767;

/// The library's volume and file of a segment. Those that agree in both may share a file.
type Group = [Option<usize>; 2];

/// What stays the same throughout one output file.
pub struct Shape {
    group: Group,
    /// That of the segments, whatever single sweeps do.
    pub scan_type: ScanType,
    pub gates: usize,
    pub first_gate: f64,
    pub gate_spacing: f64,
    pub moments: Vec<(&'static Moment, Scale)>,
    /// Whether it has V, and that of any ray is unfolded.
    pub unfolded: bool,
    pub contents: Contents,
    /// The seconds that each mean covers, if it holds means.
    pub average: Option<f64>,
}

impl Shape {
    /// Whether some values are worked out, and not those recorded.
    pub fn is_derived(&self) -> bool {
        self.unfolded || self.average.is_some()
    }

    fn of(reader: &Reader, part: &Part, group: Group, average: Option<f64>) -> Result<Self> {
        let with_scale = |&moment: &&'static Moment| {
            // The first segment of a grid need not have each of its moments.
            let has_it = |segment: &Segment| segment.moment(moment.name()).is_ok();
            let holder = [part.segment].into_iter().chain(reader.segments()).find(has_it);
            Ok((moment, holder.unwrap_or(part.segment).scale(moment.name())?))
        };
        let moments = part.moments.iter().map(with_scale);
        let ranges = part.ranges()?;
        Ok(Self {
            group,
            scan_type: match part.contents {
                Contents::Grid => ScanType::Vertical,
                _ => part.segment.scan_type()?,
            },
            gates: ranges.len(),
            first_gate: ranges[0],
            gate_spacing: part.range_spacing()?,
            contents: part.contents,
            moments: moments.collect::<Result<_>>()?,
            unfolded: false,
            average,
        })
    }
}

/// One sweep of an output. A still antenna's may span segments.
#[derive(Default)]
pub struct Sweep<'a> {
    pub pieces: Vec<(&'a Part<'a>, &'a [Ray])>,
    pub ray_count: usize,
}

impl<'a> Sweep<'a> {
    /// The part that gives it its mode and fixed angle.
    pub fn first_part(&self) -> &'a Part<'a> {
        self.pieces[0].0
    }

    fn is_continued_by(&self, part: &Part) -> Result<bool> {
        let first = self.first_part();
        Ok(part.contents == Contents::Grid
            || sweeps_join((&first.segment, first.sweep), (&part.segment, part.sweep))?)
    }
}

/// One output file. Neither it nor any of its sweeps is empty.
pub struct Volume<'a> {
    pub shape: Shape,
    pub sweeps: Vec<Sweep<'a>>,
    pub ray_count: usize,
}

impl<'a> Volume<'a> {
    pub fn pieces(&self) -> impl DoubleEndedIterator<Item = &(&'a Part<'a>, &'a [Ray])> {
        self.sweeps.iter().flat_map(|sweep| &sweep.pieces)
    }

    pub fn rays(&self) -> impl DoubleEndedIterator<Item = &'a Ray> {
        self.pieces().flat_map(|(_, rays)| *rays)
    }

    /// The segment of the first ray.
    pub fn segment(&self) -> Segment<'a> {
        self.sweeps[0].first_part().segment
    }

    /// The segments of all its rays, each once.
    pub fn segments(&self) -> Result<Vec<Segment<'a>>> {
        let mut segments = memory::collect(self.pieces().map(|(part, _)| part.segment))?;
        segments.sort_unstable_by_key(Segment::index);
        segments.dedup_by_key(|segment| segment.index());
        Ok(segments)
    }

    /// Those of its means, in order of time; none if it holds rays.
    pub fn intervals(&self) -> impl DoubleEndedIterator<Item = &'a Interval> {
        self.pieces().flat_map(|&(part, rays)| rays.iter().filter_map(|ray| part.interval_of(ray)))
    }

    /// Its start and end in whole seconds. Means cover the whole of their intervals.
    pub fn coverage(&self) -> [f64; 2] {
        match (self.intervals().next(), self.intervals().next_back()) {
            (Some(first), Some(last)) => [first.start_time.floor(), last.end_time.ceil()],
            _ => self.times().map(f64::floor),
        }
    }

    /// The times of the first and last ray.
    pub fn times(&self) -> [f64; 2] {
        [self.rays().next(), self.rays().next_back()]
            .map(|ray| ray.map_or(f64::NAN, |ray| ray.time))
    }
}

/// How much one output may hold.
struct Limits {
    rays_per_sweep: usize,
    sweeps_per_file: usize,
    rays_per_file: usize,
}

impl Limits {
    fn of(format: Format, rays_per_file: Option<NonZeroUsize>) -> Self {
        let is_uf = format == Format::Uf;
        Self {
            rays_per_sweep: if is_uf { UF_RAYS_PER_SWEEP } else { usize::MAX },
            sweeps_per_file: if is_uf { UF_SWEEPS_PER_FILE } else { usize::MAX },
            rays_per_file: rays_per_file.map_or(usize::MAX, NonZeroUsize::get),
        }
    }
}

/// Adds as many of `rays` to `volume` as fit and are in time order, and returns the rest.
fn add_piece<'a>(
    volume: &mut Volume<'a>,
    part: &'a Part<'a>,
    rays: &'a [Ray],
    limits: &Limits,
) -> Result<&'a [Ray]> {
    let continues = match volume.sweeps.last() {
        Some(last) => last.ray_count < limits.rays_per_sweep && last.is_continued_by(part)?,
        None => false,
    };
    let mut sweep = volume.sweeps.pop_if(|_| continues).unwrap_or_default();

    let room = rays
        .len()
        .min(limits.rays_per_sweep - sweep.ray_count)
        .min(limits.rays_per_file - volume.ray_count);
    let in_order = rays[..room].windows(2).take_while(|pair| pair[0].time <= pair[1].time).count();
    let (piece, rest) = rays.split_at(1 + in_order);

    volume.shape.unfolded |= part.moments.iter().any(|moment| moment.is_velocity())
        && piece.iter().any(|ray| ray.is_unfolded);
    sweep.pieces.push((part, piece));
    sweep.ray_count += piece.len();
    volume.sweeps.push(sweep);
    volume.ray_count += piece.len();
    Ok(rest)
}

/// The two groupings of a [`Group`], each with the moments that it goes by.
fn groupings(args: &Convert) -> [(Grouping, Option<Vec<&str>>); 2] {
    let names: Vec<&str> = args.filter.moments.iter().map(String::as_str).collect();
    let chosen = (!names.is_empty()).then_some(names);
    // Means are taken over whole volumes, and have no counts whose scales would have to agree.
    let (of_volume, of_file) =
        if args.average.is_some() { (None, Some(Vec::new())) } else { (chosen.clone(), chosen) };
    [(Grouping::Volume, of_volume), (Grouping::File, of_file)]
}

/// The group of each segment.
fn groups(reader: &Reader, args: &Convert) -> Result<Vec<Group>> {
    if args.grid.is_some() {
        return Ok(memory::filled(Group::default(), reader.segment_count())?);
    }
    let [volumes, files] = groupings(args)
        .map(|(grouping, moments)| segment_groups(reader, grouping, moments.as_deref()));
    Ok(memory::collect(volumes?.into_iter().zip(files?).map(Group::from))?)
}

/// The aspects in which the settings of `volumes` differ, each once.
pub fn differences(volumes: &[Volume], args: &Convert) -> Result<Vec<&'static str>> {
    let segments = memory::collect(volumes.iter().map(Volume::segment))?;
    let mut aspects = Vec::new();
    if args.grid.is_some() {
        return Ok(aspects);
    }
    for (grouping, moments) in groupings(args) {
        let mut more = group_differences(&segments, grouping, moments.as_deref())?;
        more.retain(|aspect| !aspects.contains(aspect));
        aspects.extend(more);
    }
    Ok(aspects)
}

pub fn volumes<'a>(
    reader: &Reader,
    parts: &'a [Part<'a>],
    format: Format,
    args: &Convert,
) -> Result<Vec<Volume<'a>>> {
    let limits = Limits::of(format, args.rays_per_file);
    let groups = groups(reader, args)?;

    let mut volumes: Vec<Volume> = Vec::new();
    for part in parts {
        let group = groups[part.segment.index()];
        let mut rest = &part.rays[..];
        while let Some(next) = rest.first() {
            // xradar sorts a whole file by time, so time must never go back within one.
            let continued = volumes.pop_if(|volume| {
                volume.shape.group == group
                    && volume.times()[1] <= next.time
                    && volume.ray_count < limits.rays_per_file
                    && volume.sweeps.len() < limits.sweeps_per_file
            });
            let mut volume = match continued {
                Some(volume) => volume,
                None => Volume {
                    shape: Shape::of(reader, part, group, args.interval_length())?,
                    sweeps: Vec::new(),
                    ray_count: 0,
                },
            };
            rest = add_piece(&mut volume, part, rest, &limits)?;
            volumes.push(volume);
        }
    }
    Ok(volumes)
}

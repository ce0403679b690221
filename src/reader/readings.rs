//! How each point that the format's description leaves open was read in this file.

use super::Reader;
use super::segment::Segment;
use crate::analysis::time::Report;
use crate::analysis::velocity::Motion;
use crate::archive::inflate::Keep;
use crate::error::Result;
use crate::format::choices::{Basis, Choice, Decided};
use crate::format::header::Content;
use crate::format::noise::GivenCalibration;
use crate::format::param_table::field;
use crate::format::text::bite_encoding;
use crate::names::find_named;

/// One part of a file's dialect.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// The name of the option that overrides it.
    pub name: &'static str,
    /// A value of that option, `mixed` where the file's blocks differ, or `given` for numbers.
    pub value: &'static str,
    /// How it was arrived at.
    pub basis: Basis,
}

type Spelled = Decided<&'static str>;
type Probe = fn(&Reader) -> Result<Spelled>;

fn spell<T: Choice>(decided: Decided<T>) -> Spelled {
    Decided::new(decided.value.name(), decided.basis)
}

/// One reading for many blocks: assumed if any of them was.
fn combine<T: Choice>(each: impl Iterator<Item = Decided<T>>, forced: Option<T>) -> Spelled {
    let used = each.filter(|decided| decided.basis != Basis::Unused).map(spell);
    let combined = used.reduce(|all, next| Decided {
        value: if all.value == next.value { all.value } else { "mixed" },
        basis: if next.basis == Basis::Assumed { Basis::Assumed } else { all.basis },
    });
    combined
        .unwrap_or(Decided::new(T::ALL[0].name(), Basis::Unused))
        .unless_forced(forced.map(Choice::name))
}

/// A reading that only its option changes.
fn unsettled(option: Option<bool>, default: bool) -> Spelled {
    let spell = |on: bool| if on { "1" } else { "0" };
    Decided::new(spell(default), Basis::Assumed).unless_forced(option.map(spell))
}

const READINGS: &[(&str, Probe)] = &[
    ("whole_file", |reader| Ok(spell(reader.intake.archive.whole_file()))),
    ("header_order", |reader| Ok(spell(reader.intake.archive.framing.order))),
    ("length", |reader| Ok(spell(reader.intake.archive.framing.length))),
    ("compression", |reader| {
        let wrappers = reader.index().blocks.iter().filter_map(|block| block.wrapper);
        Ok(combine(
            wrappers.map(|wrapper| Decided::from_evidence(wrapper, true)),
            reader.options().compression,
        ))
    }),
    ("params_order", |reader| {
        Ok(reader.by_segment(|each| each.entry().params_order, reader.options().params_order))
    }),
    ("params_layout", |reader| {
        Ok(reader.by_segment(|each| each.entry().params_layout, reader.options().params_layout))
    }),
    ("ray_order", |reader| reader.intake.ray_order().map(spell)),
    ("sample_order", |reader| reader.intake.sample_order().map(spell)),
    ("clock", |reader| reader.timing(reader.options().clock, Report::clock)),
    ("time_marks", |reader| reader.timing(reader.options().time_marks, |report| report.marks)),
    ("text_encoding", Reader::text_encoding),
    ("range_step", |reader| {
        let given = reader.options().derived.range_step;
        Ok(reader.by_segment(|each| each.derived().range_step(), given))
    }),
    ("wavelength_unit", |reader| {
        let given = reader.options().derived.wavelength_unit;
        Ok(reader.by_segment(|each| each.derived().wavelength_unit(), given))
    }),
    ("pulse_width_unit", |reader| {
        let given = reader.options().derived.pulse_width_unit;
        Ok(reader.by_segment(|each| each.derived().pulse_width_unit(), given))
    }),
    ("lowest_count", |reader| Ok(unsettled(reader.options().lowest_count, false))),
    ("mask", |reader| Ok(unsettled(reader.options().mask, true))),
    ("flip_velocity", Reader::velocity_sign),
    ("width_scale", |reader| {
        let with_width = reader.segments().filter(|each| each.moment("W").is_ok());
        let scales = with_width.map(|each| each.derived().width_scale());
        Ok(combine(scales, reader.options().derived.width_scale))
    }),
    ("dbz0", |reader| Ok(reader.calibration())),
];

/// The name of every [`Reading`].
pub fn reading_names() -> impl ExactSizeIterator<Item = &'static str> {
    READINGS.iter().map(|(name, _)| *name)
}

impl Reader {
    /// How one part of the dialect was read; `name` is that of its option.
    pub fn reading(&self, name: &str) -> Result<Reading> {
        let readings = READINGS.iter().map(|reading| (reading.0, *reading));
        let (name, probe) = find_named("part of the dialect", name, readings)?;
        probe(self).map(|Decided { value, basis }| Reading { name, value, basis })
    }

    /// The whole dialect.
    pub fn readings(&self) -> Result<Vec<Reading>> {
        reading_names().map(|name| self.reading(name)).collect()
    }

    /// A reading on ray times. Unless an option settles it, that takes every ray's stamp.
    fn timing<T: Choice>(
        &self,
        forced: Option<T>,
        found: fn(&Report) -> Decided<T>,
    ) -> Result<Spelled> {
        if let Some(value) = forced {
            return Ok(Decided::new(value.name(), Basis::Option));
        }
        Ok(combine(self.timeline()?.report.iter().map(found), None))
    }

    fn by_segment<T: Choice>(
        &self,
        decided: impl Fn(Segment) -> Decided<T>,
        forced: Option<T>,
    ) -> Spelled {
        combine(self.segments().map(decided), forced)
    }

    /// Values never change by themselves, so rising precipitation only leaves the sign assumed.
    fn velocity_sign(&self) -> Result<Spelled> {
        let flip = self.options().flip_velocity;
        let mut sign = unsettled(flip, false);
        if flip.is_none() && self.velocity_findings()?.motion == Motion::Falls {
            sign.basis = Basis::Detected;
        }
        Ok(sign)
    }

    /// No source says that `dCalibRef` is the calibration, and no file can show it.
    fn calibration(&self) -> Spelled {
        let is_used = self.calibrations_in_use().next().is_some();
        let forced = self.options().derived.dbz0.map(|given| match given {
            GivenCalibration::Stored => field::dCalibRef.name,
            _ => "given",
        });
        let basis = if is_used { Basis::Assumed } else { Basis::Unused };
        Decided::new(field::dCalibRef.name, basis).unless_forced(forced)
    }

    /// Each text is decoded on its own evidence; this sums up the first few.
    fn text_encoding(&self) -> Result<Spelled> {
        let mut encodings = Vec::new();
        for block in self.blocks().filter(|block| block.content() == Content::Bite).take(16) {
            let bytes = self.intake.archive.examine(block.index, Keep::Bytes)?.bytes;
            encodings.extend((!bytes.is_empty()).then(|| bite_encoding(&bytes)));
        }
        Ok(combine(encodings.into_iter(), self.options().text_encoding))
    }
}

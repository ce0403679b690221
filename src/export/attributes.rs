//! Attributes, and those of an exported file as a whole.

use std::collections::BTreeSet;
use std::fmt;

use super::contents::{Condition, Contents};
use crate::analysis::means::cell_methods;
use crate::error::Result;
use crate::{OptionInfo, Options, Quantity, Reader, Segment};

/// The rules that exported data says it follows. The numbers are those of the C ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Convention {
    /// CF alone, as for xarray: no standard name or axis that CF lacks.
    Cf = 1,
    /// CfRadial 1.4, which is also Py-ART's model.
    CfRadial = 2,
}

/// The value of an [`Attribute`].
#[derive(Clone, Debug, PartialEq)]
pub enum AttributeValue {
    /// Never empty.
    Text(String),
    /// CfRadial stores it as a float.
    Number(f64),
}

impl fmt::Display for AttributeValue {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(formatter),
            Self::Number(number) => number.fmt(formatter),
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Source {
    Text(&'static str),
    Number(fn(&Segment) -> Result<f64>),
    /// The operator may have left it empty.
    Name(fn(&Segment) -> String),
    /// Whether V is as stored.
    Unfolding,
    /// How the moment of this name is averaged.
    CellMethods(&'static str),
    /// Likewise on a grid, whose first segment need not have the moment.
    CellMethodsOnGrid(&'static Quantity),
    History,
}

/// An attribute of a variable, or of the whole file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Attribute {
    /// Such as `units`.
    pub name: &'static str,
    source: Source,
    only_in: Option<Convention>,
    pub(super) condition: Condition,
}

impl Attribute {
    const fn new(name: &'static str, source: Source) -> Self {
        Self { name, source, only_in: None, condition: Condition::Always }
    }

    pub(super) const fn text(name: &'static str, text: &'static str) -> Self {
        Self::new(name, Source::Text(text))
    }

    pub(super) const fn number(name: &'static str, of: fn(&Segment) -> Result<f64>) -> Self {
        Self::new(name, Source::Number(of))
    }

    pub(super) const fn on_unfolding() -> Self {
        Self::new("comment", Source::Unfolding)
    }

    /// CfRadial 1.4, section 4.10. Without them, LROSE averages +3.9 and -3.9 m/s to 0.
    pub(super) fn on_folding() -> [Self; 3] {
        [
            Self::text("field_folds", "true"),
            Self::number("fold_limit_lower", |segment| Ok(-segment.nyquist()?)),
            Self::number("fold_limit_upper", |segment| segment.nyquist()),
        ]
        .map(|attribute| attribute.only_if(Condition::OneFold))
    }

    pub(super) const fn cell_methods(moment: &'static str) -> Self {
        Self::new("cell_methods", Source::CellMethods(moment))
            .only_if(Condition::Of(Contents::Means))
    }

    pub(super) const fn cell_methods_on_grid(quantity: &'static Quantity) -> Self {
        Self::new("cell_methods", Source::CellMethodsOnGrid(quantity))
            .only_if(Condition::Of(Contents::Grid))
    }

    pub(super) const fn only_if(self, condition: Condition) -> Self {
        Self { condition, ..self }
    }

    pub(super) const fn only_in(self, convention: Convention) -> Self {
        Self { only_in: Some(convention), ..self }
    }

    pub(super) fn belongs_in(&self, convention: Convention) -> bool {
        self.only_in.is_none_or(|only| only == convention)
    }

    /// Its value for data that begins in `segment`, which is one of `reader`'s.
    pub fn value(&self, reader: &Reader, segment: &Segment) -> Result<AttributeValue> {
        let text = match self.source {
            Source::Number(of) => return of(segment).map(AttributeValue::Number),
            Source::Text(text) => text.into(),
            Source::CellMethods(moment) => segment.cell_methods(moment)?.into(),
            Source::CellMethodsOnGrid(quantity) => {
                format!("range: {}", cell_methods(quantity, segment.unfolded()))
            }
            Source::Name(of) => of(segment),
            Source::Unfolding if reader.options().unfold => UNFOLDED.into(),
            Source::Unfolding => AS_STORED.into(),
            Source::History => history(reader)?,
        };
        Ok(AttributeValue::Text(if text.is_empty() { UNKNOWN.into() } else { text }))
    }
}

const UNKNOWN: &str = "unknown";
const AS_STORED: &str = "V is as stored, within the Nyquist velocity";
const UNFOLDED: &str = "V of vertical rays is unfolded by whole Nyquist intervals (unfold=1)";

const GLOBAL: &[Attribute] = &[
    Attribute::text("Conventions", "CF-1.8").only_in(Convention::Cf),
    Attribute::text("Conventions", "CF/Radial instrument_parameters radar_parameters")
        .only_in(Convention::CfRadial),
    Attribute::text("version", "1.4").only_in(Convention::CfRadial),
    Attribute::text("title", "GAMIC Enigma III radar data"),
    Attribute::text("institution", UNKNOWN),
    Attribute::text("references", "none"),
    Attribute::text("source", "GAMIC Enigma III .scan file"),
    Attribute::new("history", Source::History),
    Attribute::text(
        "comment",
        "Rays are in the order recorded; xradar keeps that order with first_dim='time'.",
    )
    .only_in(Convention::CfRadial),
    Attribute::new("instrument_name", Source::Name(|segment| segment.radar_name())),
    Attribute::new("site_name", Source::Name(|segment| segment.site_name())),
    Attribute::text("platform_is_mobile", "false").only_in(Convention::CfRadial),
];

/// The attributes of an exported file as a whole.
pub fn global_attributes(convention: Convention) -> impl Iterator<Item = &'static Attribute> {
    GLOBAL.iter().filter(move |attribute| attribute.belongs_in(convention))
}

/// The options given, as they could be given again, unless there are none.
///
/// Those that change nothing are left out, so that equal data has an equal history. The bindings
/// add some themselves: `fill=nan`, which is the default, and whatever `cache_bytes` is free.
fn options_given(options: &Options) -> Option<String> {
    let changes_nothing = |option: &OptionInfo| {
        option.group == "Speed and memory" || (option.name == "fill" && options.fill().is_nan())
    };
    let pairs: Vec<String> = (options.given())
        .filter(|(option, _)| !changes_nothing(option))
        .map(|(option, value)| format!("{}={value}", option.name))
        .collect();
    (!pairs.is_empty()).then(|| format!("Options given: {}", pairs.join(",")))
}

/// The calibrations by which `min_snr` works out SNR, if it does.
fn calibrations_used(reader: &Reader) -> Option<String> {
    let spelled: BTreeSet<String> = (reader.calibrations_in_use())
        .map(|(setting, dbz0)| format!("pulse setting {setting} has dbz0={}", dbz0 as f32))
        .collect();
    let spelled = Vec::from_iter(spelled).join(", ");
    (!spelled.is_empty()).then(|| format!("SNR is worked out from reflectivity: {spelled}"))
}

/// The `history` attribute: how the file was read, the options given, its notes and its damage,
/// one a line.
pub fn history(reader: &Reader) -> Result<String> {
    let readings: Vec<String> = reader
        .readings()?
        .iter()
        .map(|reading| format!("{}={} ({})", reading.name, reading.value, reading.basis.name()))
        .collect();
    let version = env!("CARGO_PKG_VERSION");

    let mut lines = vec![format!("Read by gamicscan {version} as {}", readings.join(", "))];
    lines.extend(options_given(reader.options()));
    lines.extend(calibrations_used(reader));
    lines.extend(reader.options().unfold.then(|| UNFOLDED.into()));
    lines.extend(reader.notes()?);
    lines.extend(reader.damage_summary().map(|summary| format!("The input is damaged: {summary}")));
    Ok(lines.join("\n"))
}

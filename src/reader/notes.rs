//! Sentences on what is unusual about a file without being damage.

use super::Reader;
use super::segment::Segment;
use crate::analysis::time::Report;
use crate::analysis::velocity::{Folding, LEAST_SAFE_NYQUIST, Motion};
use crate::error::Result;
use crate::format::choices::Basis;
use crate::format::params::{ALIGNED_SIZE, Params};
use crate::format::ray::are_headers;
use crate::format::threshold::GivenThresholds;
use crate::intake::headers::Detail;

struct Note {
    text: String,
    /// Whether numbers that the caller gets may be wrong or only estimated.
    bears_on_values: bool,
}

impl Note {
    fn on_values(text: impl Into<String>) -> Self {
        Self { text: text.into(), bears_on_values: true }
    }

    fn remark(text: impl Into<String>) -> Self {
        Self { text: text.into(), bears_on_values: false }
    }
}

impl Reader {
    /// Sentences on what is unusual about the file without being damage. Reads every ray header.
    pub fn notes(&self) -> Result<Vec<String>> {
        Ok(self.all_notes()?.into_iter().map(|note| note.text).collect())
    }

    /// Those of [`Self::notes`] by which values, times or the position may be wrong or only
    /// estimated, and which a program should always show. An ordinary file has none.
    pub fn value_notes(&self) -> Result<Vec<String>> {
        let on_values = self.all_notes()?.into_iter().filter(|note| note.bears_on_values);
        Ok(on_values.map(|note| note.text).collect())
    }

    fn all_notes(&self) -> Result<Vec<Note>> {
        let mut notes = Vec::new();
        notes.extend(self.segments().find_map(unusual_parameters));
        notes.extend(self.segments().find_map(|each| misfit_rays(each).transpose()).transpose()?);
        let given = self.options().layout;
        notes.extend(self.partly_fitting("data_format", given.format, Params::sensible_format));
        notes.extend(self.partly_fitting("gate_count", given.gates, Params::sensible_gate_count));
        notes.extend(self.segments_in_use().find_map(odd_gate_spacing));
        notes.extend(self.joined_records());
        notes.extend(self.unmasked_threshold());
        notes.extend(self.clock_notes()?);
        notes.extend(self.segments_in_use().find_map(unknown_position));
        notes.extend(
            self.segments().find_map(|each| doubtful_angles(each).transpose()).transpose()?,
        );
        notes.extend(self.transmitter_note()?.map(Note::on_values));
        notes.extend(self.velocity_notes()?);
        Ok(notes)
    }

    fn velocity_notes(&self) -> Result<Vec<Note>> {
        let findings = self.velocity_findings()?;
        let unfold = self.options().unfold;
        let mut notes = Vec::new();
        if findings.motion == Motion::Rises {
            let other_setting = u8::from(self.options().flip_velocity != Some(true));
            notes.push(Note::on_values(format!(
                "precipitation at the zenith seems to rise, so the sign of V is probably reversed, \
                 and unfolding then misleads; the option flip_velocity={other_setting} makes V \
                 positive upward"
            )));
        }
        if let Some(Folding { folded_rays, sampled_rays }) = findings.folding.filter(|_| !unfold) {
            notes.push(Note::on_values(format!(
                "V is folded: in {folded_rays} of {sampled_rays} vertical rays that were sampled, \
                 echo moves faster than the Nyquist velocity; the option unfold=1 unfolds it"
            )));
        }
        if unfold && let count @ 1.. = self.rays_off_zenith()? {
            notes.push(Note::on_values(format!(
                "{count} ray(s) point off the zenith, so their V stays as stored under unfold=1; \
                 if the dish did point up, give the option elevation=90"
            )));
        }
        if unfold {
            notes.extend(self.segments_in_use().find_map(low_nyquist));
        }
        Ok(notes)
    }

    /// The segments with rays, or all of them in a file that has no rays.
    fn segments_in_use(&self) -> impl Iterator<Item = Segment<'_>> {
        let has_rays = |segment: &Segment| segment.ray_count() > 0;
        let any_has_rays = self.segments().any(|segment| has_rays(&segment));
        self.segments().filter(move |segment| has_rays(segment) || !any_has_rays)
    }

    fn clock_notes(&self) -> Result<Vec<Note>> {
        let mut notes = Vec::new();
        let is_undated = self.block_count() > 0 && self.index().summary.first_date.is_none();
        if is_undated && self.options().time_offset == 0.0 {
            notes.push(Note::on_values(
                "no block has a plausible date, so the radar's clock may never have been set; \
                 find the true start in your log, and give the seconds to add as the option \
                 time_offset",
            ));
        }

        let timeline = self.timeline()?;
        let on_times = timeline.report.iter().flat_map(Report::notes);
        notes.extend(on_times.map(|(text, bears_on_values)| Note { text, bears_on_values }));
        if let count @ 1.. = timeline.table.steps_back() {
            notes.push(Note::on_values(format!(
                "time goes back at {count} place(s), as when the radar's clock is set back; rays \
                 stay in file order, so sort or split them if you need times that increase"
            )));
        }
        Ok(notes)
    }

    /// An `option` that agrees with one segment shows that the `stored` values can be believed.
    fn partly_fitting(
        &self,
        option: &str,
        given: Option<u64>,
        stored: fn(&Params) -> Option<u64>,
    ) -> Option<Note> {
        let given = given?;
        let with_stored = |each: Segment| Some((each.index(), stored(&each.entry().params)?));
        let (agreeing, _) =
            self.segments().filter_map(with_stored).find(|&(_, own)| own == given)?;
        let (differing, own) =
            self.segments_in_use().filter_map(with_stored).find(|&(_, own)| own != given)?;
        Some(Note::on_values(format!(
            "the option {option}={given} agrees with the parameters of segment {agreeing}, but \
             those of segment {differing} say {own}, so its rays are probably misread; the option \
             holds for the whole file, so leave it out, or read each part with its own"
        )))
    }

    fn unmasked_threshold(&self) -> Option<Note> {
        let GivenThresholds { snr, z_at_1_km } = self.options().thresholds;
        (snr.or(z_at_1_km).is_some() && self.options().mask == Some(false)).then(|| {
            Note::on_values(
                "gates below the threshold get count 0, which mask=0 turns into each moment's \
                 lowest value; leave mask=0 out, so that they have no data",
            )
        })
    }

    fn joined_records(&self) -> Option<Note> {
        let count = self.index().summary.joined_records;
        (count > 0).then(|| {
            Note::remark(format!(
                "{count} parameter record(s) changed a setting within a segment, as join=1 allows, \
                 and only the first settings of each segment are reported; leave that option out to \
                 see them all"
            ))
        })
    }
}

fn unusual_parameters(segment: Segment) -> Option<Note> {
    let (index, size) = (segment.index(), segment.entry().record.size);
    if segment.entry().params.is_ignored() {
        return Some(Note::on_values(format!(
            "the parameters of segment {index} ({size} bytes) are missing or not as described, and \
             are ignored; its first gate is taken to begin at 0 m, and its ranges and velocities \
             rest on the options gate_spacing and nyquist, which hold for the whole file, whatever \
             the operator changed"
        )));
    }
    (size > ALIGNED_SIZE && segment.check_decodable().is_ok()).then(|| {
        Note::on_values(format!(
            "the parameters of segment {index} have {size} bytes where {ALIGNED_SIZE} are \
             described, so they may be read from the wrong places; check the gates, the Nyquist \
             velocity and the position, and replace any that are wrong with the options \
             gate_spacing, nyquist, latitude, longitude and altitude"
        ))
    })
}

/// A block can hold a whole number of rays of the wrong size, which then read as nonsense.
fn misfit_rays(segment: Segment) -> Result<Option<Note>> {
    const HEADERS_COMPARED: u64 = 16;
    let intake = &segment.reader.intake;
    let rays = segment.file_rays();
    let mut headers = Vec::new();
    intake.visit_headers(
        rays.start..rays.end.min(rays.start + HEADERS_COMPARED),
        Detail::Whole,
        |_, header| {
            headers.extend(header.map(|header| header.bytes));
            Ok(())
        },
    )?;
    if headers.len() < 2 || are_headers(headers.iter().map(|header| &header[..])) {
        return Ok(None);
    }
    Ok(intake.archive.other_ray_size(segment.index())?.map(|hint| {
        Note::on_values(format!(
            "the rays seem to be read at the wrong size, and to be nonsense; {hint}"
        ))
    }))
}

fn odd_gate_spacing(segment: Segment) -> Option<Note> {
    let derived = segment.derived();
    let has_gates = segment.gate_count().is_ok_and(|gates| gates > 0);
    if !has_gates || derived.range_step().basis != Basis::Assumed {
        return None;
    }

    Some(Note::on_values(format!(
        "segment {} is read with a gate spacing of {} m, from dRangeStep, but its range and its \
         number of gates give {:.3} m; if that is right, give it with the option gate_spacing",
        segment.index(),
        derived.gate_spacing().ok()?,
        derived.spacing_from_span()
    )))
}

fn low_nyquist(segment: Segment) -> Option<Note> {
    let nyquist = segment.moment("V").and(segment.nyquist()).ok()?;
    (nyquist < LEAST_SAFE_NYQUIST).then(|| {
        Note::on_values(format!(
            "segment {} has a Nyquist velocity of only {nyquist:.1} m/s, at which unfold=1 may \
             unfold strong storms wrongly; look for stripes and sudden jumps in V",
            segment.index()
        ))
    })
}

fn unknown_position(segment: Segment) -> Option<Note> {
    let site = segment.site();
    match site.check() {
        Err(cause) => Some(Note::on_values(format!("in segment {}, {cause}", segment.index()))),
        Ok(()) if site.altitude_may_be_unset() => Some(Note::on_values(
            "the radar's stored altitude is 0 m, and was probably never entered, like the rest of \
             its position; give the true one with the option altitude",
        )),
        Ok(()) => None,
    }
}

fn doubtful_angles(segment: Segment) -> Result<Option<Note>> {
    if segment.ray_count() == 0 || segment.reader.options().angles.elevation.is_some() {
        return Ok(None);
    }

    let pointing = &segment.pointing()?.value;
    let doubt = match pointing.contrary_elevation() {
        Some(elevation) => {
            format!("is called vertical, but its elevation reads {elevation:.1} degrees")
        }
        None if pointing.reads_zero => {
            "reads 0 for every angle, as if it had no angle inputs".into()
        }
        None => return Ok(None),
    };
    Ok(Some(Note::on_values(format!(
        "segment {} {doubt}; for a dish that points up, give the option elevation=90",
        segment.index()
    ))))
}

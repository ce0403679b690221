//! Sentences on what is unusual about a file without being damage.

use super::Reader;
use super::segment::Segment;
use crate::analysis::time::Report;
use crate::analysis::velocity::{LEAST_SAFE_NYQUIST, Motion};
use crate::error::Result;
use crate::format::choices::Basis;
use crate::format::params::ALIGNED_SIZE;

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
    /// estimated, and which a program should show unasked. An ordinary file has none.
    pub fn value_notes(&self) -> Result<Vec<String>> {
        let on_values = self.all_notes()?.into_iter().filter(|note| note.bears_on_values);
        Ok(on_values.map(|note| note.text).collect())
    }

    fn all_notes(&self) -> Result<Vec<Note>> {
        let mut notes = Vec::new();
        notes.extend(self.segments().find_map(later_edition));
        notes.extend(self.segments_in_use().find_map(odd_gate_spacing));
        notes.extend(self.joined_records());
        notes.extend(self.clock_notes()?);
        notes.extend(self.segments_in_use().find_map(unknown_position));
        notes.extend(
            self.segments().find_map(|each| doubtful_angles(each).transpose()).transpose()?,
        );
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
                "by V, precipitation at the zenith rises, so its sign is probably reversed, and \
                 unfolding then misleads; the option flip_velocity={other_setting} makes it \
                 positive upward"
            )));
        }
        if let Some(folded) = findings.folded_rays.filter(|_| !unfold) {
            notes.push(Note::on_values(format!(
                "V is folded: in {folded} of {} vertical rays that were sampled, echo moves faster \
                 than the Nyquist velocity; the option unfold=1 unfolds it",
                findings.sampled_rays
            )));
        }
        if unfold && let count @ 1.. = self.rays_off_zenith()? {
            notes.push(Note::on_values(format!(
                "{count} ray(s) point off the zenith, so their V stays as stored under unfold=1"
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
                "no block has a plausible date; the radar's clock may never have been set, \
                 and the option time_offset corrects it",
            ));
        }

        let timeline = self.timeline()?;
        let on_times = timeline.report.iter().flat_map(Report::notes);
        notes.extend(on_times.map(|(text, bears_on_values)| Note { text, bears_on_values }));
        if let count @ 1.. = timeline.table.steps_back() {
            notes.push(Note::on_values(format!(
                "time goes back at {count} place(s); rays are kept in file order"
            )));
        }
        Ok(notes)
    }

    fn joined_records(&self) -> Option<Note> {
        let count = self.index().summary.joined_records;
        (count > 0).then(|| {
            Note::remark(format!(
                "{count} parameter record(s) differ from the first of their segment, as join=1 \
                 allows; a segment's keys are those of its first"
            ))
        })
    }
}

fn later_edition(segment: Segment) -> Option<Note> {
    let size = segment.entry().record.size;
    (size > ALIGNED_SIZE).then(|| {
        Note::remark(format!(
            "a parameter record has {size} bytes, so it is of a later edition; \
             the known {ALIGNED_SIZE} are read"
        ))
    })
}

fn odd_gate_spacing(segment: Segment) -> Option<Note> {
    let derived = segment.derived();
    let has_gates = segment.gate_count().is_ok_and(|gates| gates > 0);
    if !has_gates || derived.range_step().basis != Basis::Assumed {
        return None;
    }

    Some(Note::on_values(format!(
        "segment {} has a gate spacing of {} m by dRangeStep, but of {:.6} m by its range and bin \
         count; the option gate_spacing replaces it",
        segment.index(),
        derived.gate_spacing().ok()?,
        derived.spacing_from_span()
    )))
}

fn low_nyquist(segment: Segment) -> Option<Note> {
    let nyquist = segment.moment("V").and(segment.derived().nyquist()).ok()?;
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
            "the stored height of 0 m may be unset like the rest of the stored position; \
             the option altitude replaces it",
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

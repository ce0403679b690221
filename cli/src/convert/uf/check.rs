//! What UF cannot take at all, and what it can only approximate.

use anyhow::{Result, bail, ensure};

use super::INSTEAD;
use super::fields::{Field, Instrument, fields};
use super::record::{STAND_IN_BEAM_WIDTH, kilometres_to_first_gate, record_words};
use super::words::{MISSING, word};
use crate::console::warn_once;
use crate::convert::plan::{Shape, Volume};

/// RSL crashes on a longer record.
const MOST_WORDS: usize = 26_000;
/// Metres by which a range may miss a whole number through rounding alone.
const ROUNDING: f64 = 1e-6;

fn ensure_it_fits(shape: &Shape, fields: &[Field]) -> Result<()> {
    ensure!(
        fields.iter().all(|field| field.scale > 0.0),
        "UF cannot hold such a Nyquist velocity; {INSTEAD}"
    );

    let fits = |count: usize| record_words(&fields[..count], shape) <= MOST_WORDS;
    let gates = shape.gates;
    let Some(most) = (1..=fields.len()).rev().find(|&count| fits(count)) else {
        bail!("even one moment of {gates} gates makes a UF record too long for RSL; {INSTEAD}");
    };
    ensure!(
        most == fields.len(),
        "{} moments of {gates} gates make a UF record too long for RSL; choose at most {most} \
         with --moments, or {INSTEAD}",
        fields.len()
    );

    let spacing = shape.gate_spacing;
    ensure!(word(spacing) >= 1, "UF cannot hold a gate spacing of {spacing} m; {INSTEAD}");
    Ok(())
}

fn warn_of_ranges(shape: &Shape) {
    let spacing = shape.gate_spacing;
    let first = shape.first_gate;
    let spacing_error = spacing.round() - spacing;
    let first_error = first.round() - first;
    if spacing_error.abs() > ROUNDING || first_error.abs() > ROUNDING {
        let drift = (first_error + spacing_error * (shape.gates - 1) as f64).abs();
        warn_once(&format!(
            "UF holds whole metres: a gate spacing of {spacing} m from {first} m becomes {} m \
             from {} m, which moves the last gate by {drift:.1} m",
            spacing.round(),
            first.round()
        ));
    }

    let kilometres = kilometres_to_first_gate(shape);
    if kilometres != 0.0 {
        warn_once(&format!(
            "a first gate at {first} m needs UF's word for kilometres, which xradar ignores: it \
             will misplace every gate by {kilometres} km; for xradar, {INSTEAD}"
        ));
    }
}

/// Readers of UF look for the missing value among the gates only, and never in a header.
fn warn_of_placeholders(volume: &Volume) -> Result<()> {
    if !volume.segment().position_known() {
        warn_once(&format!(
            "the radar's position is unknown, and readers take UF's placeholder, {MISSING}, for a \
             number (Py-ART sees a latitude of -33314); the options latitude, longitude and \
             altitude give the position"
        ));
    }

    for (part, _) in volume.pieces() {
        let instrument = Instrument::of(&part.segment)?;
        for name in instrument.missing() {
            warn_once(&format!(
                "the {name} is unknown or too large for UF, and readers take its placeholder, \
                 {MISSING}, for a number"
            ));
        }
        if instrument.beam_widths.contains(&MISSING) {
            warn_once(&format!(
                "a beam width is unknown, and is written as {STAND_IN_BEAM_WIDTH} degree because \
                 RSL needs one"
            ));
        }
    }
    Ok(())
}

/// Fails on what UF cannot take at all, and warns of what it can only approximate.
pub fn check(volume: &Volume) -> Result<()> {
    ensure_it_fits(&volume.shape, &fields(&volume.shape)?)?;
    warn_of_ranges(&volume.shape);
    warn_of_placeholders(volume)?;
    if volume.rays().any(|ray| ray.time.fract() != 0.0) {
        warn_once("UF holds whole seconds, so ray times lose their fractions; CfRadial keeps them");
    }
    Ok(())
}

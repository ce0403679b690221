//! `gscan plot`: chooses the view.

mod axis;
mod canvas;
mod grid;
mod palette;
mod panel;
mod rows;
mod sweep;
mod time_height;
mod timeline;

use anyhow::{Context, Result, ensure};
use gamicscan::Reader;

use crate::args::Plot;
use crate::part::{Part, is_scanning};
use crate::selection::Selection;
use crate::staged::has_extension;
use crate::{Outcome, console, staged};

/// The radar and site, for a title.
fn place(part: &Part) -> String {
    let names = [part.segment.radar_name(), part.segment.site_name()];
    let shown: Vec<String> = names
        .iter()
        .filter(|name| !name.is_empty())
        .map(|name| name.replace(char::is_control, " "))
        .collect();
    if shown.is_empty() { "Unnamed radar".into() } else { shown.join(", ") }
}

/// The parts to draw: one sweep, or every stare.
fn choose<'a>(parts: &'a [Part<'a>], sweep: Option<usize>) -> Result<Vec<&'a Part<'a>>> {
    let mut sweeps = Vec::new();
    for part in parts {
        if is_scanning(part.segment.scan_type()?) {
            sweeps.push(part);
        }
    }
    let count = sweeps.len();
    if let Some(index) = sweep {
        let missing =
            || format!("there is no sweep {index}: the chosen rays make {count} PPI or RHI sweeps");
        return Ok(vec![sweeps.get(index).with_context(missing)?]);
    }

    let (scans, stares): (Vec<&Part>, Vec<&Part>) =
        parts.iter().partition(|part| part.is_scanning());
    let rays = |parts: &[&Part]| parts.iter().map(|part| part.rays.len()).sum::<usize>();
    let draws_stares = count < parts.len() || rays(&stares) > rays(&scans);
    let (chosen, left_out, fate) = if draws_stares {
        (stares, scans.len(), "the antenna's stares are drawn instead")
    } else {
        (vec![sweeps[0]], count - 1, "only the first is drawn")
    };
    if left_out > 0 {
        console::message(&format!(
            "note: there are {count} PPI or RHI sweeps and {fate}; --sweep picks one"
        ));
    }
    Ok(chosen)
}

pub fn run(reader: &Reader, args: &Plot) -> Result<Outcome> {
    ensure!(has_extension(&args.output, "png"), "the output's name must end in .png");
    staged::ensure_writable(&args.output, std::slice::from_ref(&args.file), args.force)?;
    let selection = Selection::new(reader, &args.filter, &["Z", "V", "W"])?;
    let mut parts = selection.rays()?;
    for part in parts.iter_mut().filter(|part| part.rays.iter().any(|ray| !ray.in_transition)) {
        part.rays.retain(|ray| !ray.in_transition);
    }

    for note in reader.value_notes()? {
        console::message(&format!("note: {note}"));
    }

    let chosen = choose(&parts, args.sweep)?;
    staged::write(&args.output, args.force, |file| match chosen[..] {
        [sweep] if sweep.is_scanning() => sweep::draw(sweep, args, file),
        _ => time_height::draw(reader, &chosen, args, file),
    })?;
    console::data(&args.output.to_string_lossy())?;
    Ok(selection.outcome)
}

//! What both kinds of plot share: the image, its font, colour scales and colour bars.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;

use anyhow::{Context, Result, anyhow};
use gamicscan::Quantity;
use gamicscan::memory;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::grid::Grid;

pub type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

pub const FONT: &str = "sans-serif";
pub const LABEL_FONT: (&str, u32) = (FONT, 17);
const TITLE_HEIGHT: u32 = 44;
/// The room that a panel has around its data.
const LEFT: u32 = 76;
const RIGHT: u32 = 104;
const TOP: u32 = 32;
const BOTTOM: u32 = 62;
const EDGE: u32 = 16;

/// A round step that divides `span` into at most `most` parts.
fn round_step(span: f64, most: f64) -> f64 {
    let power = 10_f64.powf((span / most).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|step| span / step <= most)
        .unwrap_or(10.0 * power)
}

/// More steps of colour than an eye can tell apart.
const SHADES: usize = 512;

struct Palette {
    limits: Range<f64>,
    diverging: bool,
    /// From the low limit to the high one.
    shades: Vec<[u8; 3]>,
}

fn finite(means: &[Vec<f32>]) -> Result<Vec<f32>> {
    let mut values = memory::with_capacity(means.iter().map(Vec::len).sum())?;
    values.extend(means.iter().flatten().filter(|mean| mean.is_finite()));
    Ok(values)
}

/// The least and greatest of `values`, but for one in a thousand at either end.
fn usual_span(mut values: Vec<f32>) -> Option<(f64, f64)> {
    let last = values.len().checked_sub(1)?;
    let outliers = values.len() / 1000;
    let mut ranked = |rank| f64::from(*values.select_nth_unstable_by(rank, f32::total_cmp).1);
    Some((ranked(outliers), ranked(last - outliers)))
}

impl Palette {
    /// Limits are round numbers around all but the rarest values; velocity's are centred on zero.
    fn new(quantity: &Quantity, values: Vec<f32>) -> Self {
        let (low, high) = usual_span(values).unwrap_or((0.0, 1.0));
        let name = quantity.name;
        let reach = low.abs().max(high.abs());
        let (low, high) = match name {
            "V" => (-reach, reach),
            "W" | "SQI" => (0.0, high),
            _ => (low, high),
        };
        let (low, high) = if high - low < 1e-3 { (low - 1.0, high + 1.0) } else { (low, high) };
        let step = round_step(high - low, 12.0);
        let gradient = match name {
            "V" => colorous::RED_BLUE,
            "W" => colorous::PLASMA,
            _ => colorous::VIRIDIS,
        };

        let diverging = name == "V";
        let shade = |index: usize| {
            let share = (index as f64 + 0.5) / SHADES as f64;
            // Red is away from the radar. Dimming keeps zero apart from the white of no data.
            let (share, brightness) = if diverging { (1.0 - share, 0.92) } else { (share, 1.0) };
            let colour = gradient.eval_continuous(share).as_array();
            colour.map(|part| (f64::from(part) * brightness) as u8)
        };
        Self {
            limits: (low / step).floor() * step..(high / step).ceil() * step,
            diverging,
            shades: (0..SHADES).map(shade).collect(),
        }
    }

    fn shade(&self, value: f64) -> [u8; 3] {
        let share = (value - self.limits.start) / (self.limits.end - self.limits.start);
        self.shades[((share * SHADES as f64) as usize).min(SHADES - 1)]
    }

    fn colour(&self, value: f64) -> RGBColor {
        let [red, green, blue] = self.shade(value);
        RGBColor(red, green, blue)
    }
}

/// A tick label without needless digits.
pub fn tick(value: &f64) -> String {
    ((value * 1e6).round() / 1e6 + 0.0).to_string()
}

/// A builder for a chart whose data fill `area` but for the room around a panel.
pub fn chart<'a, 'b>(area: &'a Area<'b>) -> ChartBuilder<'a, 'static, BitMapBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin_top(TOP).margin_right(RIGHT).margin_left(EDGE).margin_bottom(EDGE);
    builder.y_label_area_size(LEFT - EDGE).x_label_area_size(BOTTOM - EDGE);
    builder
}

/// Draws the data, frame, heading and colour bar of a panel. `cell_at` takes a pixel, counted from
/// the bottom left, to a column and row of `grid`.
pub fn paint(
    area: &Area,
    grid: &Grid,
    cell_at: impl Fn(usize, usize) -> Option<(usize, usize)>,
) -> Result<()> {
    let means = grid.means()?;
    let palette = Palette::new(grid.quantity, finite(&means)?);
    let data = area.margin(TOP, BOTTOM, LEFT, RIGHT);
    let (width, height) = data.dim_in_pixel();

    let mut pixels = memory::filled([u8::MAX; 3], (width * height) as usize)?;
    for (y, line) in pixels.chunks_mut(width as usize).rev().enumerate() {
        for (x, pixel) in line.iter_mut().enumerate() {
            let mean = cell_at(x, y).map_or(f32::NAN, |(column, row)| means[column][row]);
            if !mean.is_nan() {
                *pixel = palette.shade(mean.into());
            }
        }
    }
    let picture: BitMapElement<_> =
        BitMapElement::with_ref((0, 0), (width, height), pixels.as_flattened())
            .context("a panel's pixels do not fill it")?;
    data.draw(&picture)?;

    let (left, top) = (LEFT as i32, TOP as i32);
    area.draw(&Rectangle::new(
        [(left - 1, top - 1), (left + width as i32, top + height as i32)],
        BLACK,
    ))?;
    let quantity = grid.quantity;
    let sign = if palette.diverging { ", taken as positive away from the radar" } else { "" };
    area.draw_text(
        &format!("{} ({}){sign}", quantity.long_name, quantity.name),
        &(FONT, 19).into(),
        (left, 8),
    )?;

    let strip = area.margin(TOP, BOTTOM, LEFT + width + 18, 12);
    let mut bar = ChartBuilder::on(&strip)
        .right_y_label_area_size(54)
        .build_cartesian_2d(0.0..1.0, palette.limits.clone())?;
    let unit = if quantity.unit == "1" { "unitless" } else { quantity.unit };
    area.draw_text(unit, &LABEL_FONT.into(), (left + width as i32 + 16, 6))?;
    // A tick mark right beside a label would read as a minus sign.
    let spaced = |value: &f64| format!("  {}", tick(value));
    bar.configure_mesh()
        .disable_mesh()
        .y_labels(8)
        .y_label_formatter(&spaced)
        .label_style(LABEL_FONT)
        .draw()?;
    let level = |step: u32| {
        palette.limits.start
            + (palette.limits.end - palette.limits.start) * f64::from(step) / f64::from(height)
    };
    bar.draw_series((0..height).map(|step| {
        Rectangle::new(
            [(0.0, level(step)), (1.0, level(step + 1))],
            palette.colour(level(step)).filled(),
        )
    }))?;
    Ok(())
}

/// Writes a PNG of `layout` rows and columns of panels with `data_size` pixels of data each.
pub fn render(
    file: &File,
    title: &str,
    layout: (usize, usize),
    data_size: (usize, usize),
    draw: impl FnOnce(&[Area]) -> Result<()>,
) -> Result<()> {
    // The font is part of the program, so plots look the same on a machine that has none.
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| anyhow!("the built-in font is unreadable"))?;
    let width = (data_size.0 as u32 + LEFT + RIGHT) * layout.1 as u32;
    let height = (data_size.1 as u32 + TOP + BOTTOM) * layout.0 as u32 + TITLE_HEIGHT;
    let mut pixels = memory::filled(u8::MAX, 3 * (width * height) as usize)?;
    {
        let root = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
        root.draw_text(title, &(FONT, 21).into(), (LEFT as i32, 14))?;
        draw(&root.margin(TITLE_HEIGHT, 0, 0, 0).split_evenly(layout))?;
        root.present()?;
    }

    // The encoder holds the whole compressed image, in a list that grows by doubling.
    memory::ensure_room_for(2 * pixels.len())?;
    let mut out = BufWriter::new(file);
    let mut encoder = png::Encoder::new(&mut out, width, height);
    encoder.set_color(png::ColorType::Rgb);
    // The default takes a tenth of a long file's plot, to save a few hundred kilobytes.
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(out.flush()?)
}

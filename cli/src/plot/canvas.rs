//! What both kinds of plot share: the image, its font, colour scales and colour bars.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;

use anyhow::{Result, anyhow};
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

struct Palette {
    limits: Range<f64>,
    diverging: bool,
    gradient: colorous::Gradient,
}

impl Palette {
    /// Limits are round numbers around all but the rarest values; velocity's are centred on zero.
    fn for_grid(grid: &Grid) -> Self {
        let mut values: Vec<f64> = grid.means().filter(|mean| mean.is_finite()).collect();
        values.sort_unstable_by(f64::total_cmp);
        let outliers = values.len() / 1000;
        let (low, high) = values
            .get(outliers)
            .map_or((0.0, 1.0), |&low| (low, values[values.len() - 1 - outliers]));
        let (name, reach) = (grid.quantity.name, low.abs().max(high.abs()));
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
        Self {
            limits: (low / step).floor() * step..(high / step).ceil() * step,
            diverging: name == "V",
            gradient,
        }
    }

    fn colour(&self, value: f64) -> RGBColor {
        let share =
            ((value - self.limits.start) / (self.limits.end - self.limits.start)).clamp(0.0, 1.0);
        // Red is away from the radar. Dimming keeps zero apart from the white of no data.
        let (share, brightness) = if self.diverging { (1.0 - share, 0.92) } else { (share, 1.0) };
        let [red, green, blue] = self
            .gradient
            .eval_continuous(share)
            .as_array()
            .map(|part| (f64::from(part) * brightness) as u8);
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
    let (palette, data) = (Palette::for_grid(grid), area.margin(TOP, BOTTOM, LEFT, RIGHT));
    let (width, height) = data.dim_in_pixel();
    for (x, y) in (0..width).flat_map(|x| (0..height).map(move |y| (x, y))) {
        if let Some(mean) =
            cell_at(x as usize, y as usize).and_then(|(column, row)| grid.mean(column, row))
        {
            data.draw_pixel((x as i32, (height - 1 - y) as i32), &palette.colour(mean))?;
        }
    }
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
    let mut pixels = vec![u8::MAX; 3 * (width * height) as usize];
    {
        let root = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
        root.draw_text(title, &(FONT, 21).into(), (LEFT as i32, 14))?;
        draw(&root.margin(TITLE_HEIGHT, 0, 0, 0).split_evenly(layout))?;
        root.present()?;
    }
    let mut out = BufWriter::new(file);
    let mut encoder = png::Encoder::new(&mut out, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(out.flush()?)
}

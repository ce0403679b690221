//! What both kinds of plot share: the image, its font and the colour bars.

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::{Context, Result, anyhow};
use gamicscan::memory;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::panel::Panel;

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

/// Draws the data, frame, heading and colour bar of a panel. `colour_at` gives the colour of a
/// pixel, counted from the bottom left, unless it stays white.
pub fn paint(
    area: &Area,
    panel: &Panel,
    colour_at: impl Fn(usize, usize) -> Option<[u8; 3]>,
) -> Result<()> {
    let Panel { grid, palette, heading } = panel;
    let data = area.margin(TOP, BOTTOM, LEFT, RIGHT);
    let (width, height) = data.dim_in_pixel();

    let mut pixels = memory::filled([u8::MAX; 3], (width * height) as usize)?;
    for (y, line) in pixels.chunks_mut(width as usize).rev().enumerate() {
        for (x, pixel) in line.iter_mut().enumerate() {
            if let Some(colour) = colour_at(x, y) {
                *pixel = colour;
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
    area.draw_text(heading, &(FONT, 19).into(), (left, 8))?;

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
        let [red, green, blue] = palette.shade(level(step));
        Rectangle::new(
            [(0.0, level(step)), (1.0, level(step + 1))],
            RGBColor(red, green, blue).filled(),
        )
    }))?;
    Ok(())
}

/// Writes a PNG of `panels` in rows of `columns`, with `data_size` pixels of data each.
pub fn render(
    file: &File,
    title: &str,
    panels: &[Panel],
    columns: usize,
    data_size: (usize, usize),
    draw: impl Fn(&Area, &Panel) -> Result<()>,
) -> Result<()> {
    let layout = (panels.len().div_ceil(columns), panels.len().min(columns));
    // The font is part of the program, so plots look the same on a machine that has none.
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| anyhow!("the built-in font is unreadable"))?;
    let width = (data_size.0 as u32 + LEFT + RIGHT) * layout.1 as u32;
    let height = (data_size.1 as u32 + TOP + BOTTOM) * layout.0 as u32 + TITLE_HEIGHT;
    let mut pixels = memory::filled(u8::MAX, 3 * (width * height) as usize)?;
    {
        let root = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
        root.draw_text(title, &(FONT, 21).into(), (LEFT as i32, 14))?;
        for (area, panel) in
            root.margin(TITLE_HEIGHT, 0, 0, 0).split_evenly(layout).iter().zip(panels)
        {
            draw(area, panel)?;
        }
        root.present()?;
    }

    // The encoder holds the whole compressed image, in a list that grows by doubling.
    memory::ensure_room_for(2 * pixels.len())?;
    let mut out = BufWriter::new(file);
    let mut encoder = png::Encoder::new(&mut out, width, height);
    encoder.set_color(png::ColorType::Rgb);
    // The default takes a tenth of a long file's plot, to save a few hundred kilobytes.
    encoder.set_compression(png::Compression::Fast);
    // For programs that catalogue images, or read them aloud.
    let headings: Vec<&str> = panels.iter().map(|panel| panel.heading.as_str()).collect();
    encoder.add_itxt_chunk("Title".into(), title.into())?;
    encoder.add_itxt_chunk("Description".into(), headings.join("\n"))?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(out.flush()?)
}

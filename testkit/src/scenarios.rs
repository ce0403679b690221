//! Named files for the tests in other languages, each with its true contents as JSON.

use serde_json::{Value, json};

use crate::writer::START;
use crate::{Dialect, Settings, Writer};

/// 21 gates of format 7 in rays 0 to 47, a text, an unknown block, then 10 gates of format 1.
pub fn pattern() -> Writer {
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(7, 21), 48, 8);
    writer.block(3, b"Tx OK\nMagnetron 41 \xb0C").raw_block(99, b"later edition");
    writer.params(&Settings::new(1, 10)).pattern_rays(12, 4);
    writer
}

/// Jittering azimuth, midnight, a gap, and counts over the whole range.
fn zenith() -> Writer {
    let mut writer = Writer::new(Dialect::default());
    writer.now = START + 9000.0;
    writer.params(&Settings::new(7, 30));
    for index in 0..2300 {
        writer.now += if index == 1500 { 600.0 } else { 0.0 };
        let count = |moment: usize, gate: usize| match (index + gate) % 11 {
            0 => 0,
            _ => 1 + ((index * 29 + moment * 9001 + gate * 131) % 65_535) as i32,
        };
        writer.ray([((index * 7 % 5) as f64 - 2.0) * 0.02, 90.0], [0.0; 2], count);
        if index % 50 == 49 {
            writer.end_block();
        }
    }
    writer
}

/// Unused settings; a new pulse; a new PRF; new gates; and the first settings again.
pub fn changing() -> Writer {
    let (mut writer, first) = (Writer::new(Dialect::default()), Settings::new(6, 20));
    writer.params(&Settings::new(1, 5));
    let later = [
        Settings { pulse_index: 2, ..first.clone() },
        Settings { prf: 2000, ..first.clone() },
        Settings::new(1, 33),
    ];
    for settings in [&first].into_iter().chain(&later).chain([&first]) {
        writer.params(settings).pattern_rays(16, 4);
    }
    writer
}

/// Between two vertical segments, three without means of Z: a PPI, I and Q, and an unknown processor.
pub fn mixed() -> Writer {
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(6, 20), 16, 4);
    writer.params(&Settings { elevation: 0.5, ..Settings::new(6, 20) });
    writer.aimed_rays(120, 40, [3.0, 0.0], |ray| [3.0 * ray as f64, 0.5]);
    let unknown = Settings { sdp: 0x0B, ..Settings::new(6, 20) };
    for settings in [Settings::new(3, 20), unknown, Settings::new(6, 30)] {
        writer.params(&settings).pattern_rays(16, 4);
    }
    writer
}

fn ppi() -> Writer {
    let mut writer = Writer::new(Dialect::default());
    writer.params(&Settings { elevation: 0.5, unfold: 2, spacing: 250.0, ..Settings::new(1, 40) });
    for elevation in [0.5, 1.5, 4.0] {
        writer.aimed_rays(120, 32, [3.0, 0.0], |ray| {
            [200.0 + 3.0 * ray as f64, elevation + 0.02 * (ray % 3) as f64]
        });
    }
    writer
}

fn rhi() -> Writer {
    let mut writer = Writer::new(Dialect::default());
    writer.params(&Settings {
        elevation: 0.0,
        scan_mode: 1,
        spacing: 250.0,
        ..Settings::new(6, 40)
    });
    for (azimuth, first, step) in [(0.0, -0.5, 1.0), (0.0, 39.5, -1.0), (135.0, -0.5, 1.0)] {
        writer.aimed_rays(41, 16, [0.0, step], |ray| [azimuth, first + step * ray as f64]);
    }
    writer
}

/// Two turns and one at the zenith, with slow climbs between them.
fn birdbath() -> Writer {
    let mut writer = Writer::new(Dialect::default());
    writer.params(&Settings { elevation: 0.5, spacing: 250.0, ..Settings::new(1, 6) });
    for (from, to, rays) in
        [(0.5, 0.5, 120), (0.5, 2.5, 20), (2.5, 2.5, 120), (2.5, 87.0, 20), (90.0, 90.0, 120)]
    {
        let first = writer.rays.len();
        writer.aimed_rays(rays, 40, [3.0, 0.0], |ray| {
            [3.0 * (first + ray) as f64, from + (to - from) * (ray as f64 + 0.5) / rays as f64]
        });
    }
    writer
}

/// A vertical recording in which ray 30 reads an elevation of 0.
fn bad_angle() -> Writer {
    let mut writer = Writer::new(Dialect::default());
    let aim = |ray| [0.0, if ray == 30 { 0.0 } else { 90.0 }];
    writer.params(&Settings::new(1, 6)).aimed_rays(60, 20, [0.0; 2], aim);
    writer
}

pub struct Scenario {
    pub name: &'static str,
    pub writer: Writer,
    /// The block that was damaged, if any.
    pub lost_block: Option<usize>,
}

pub fn all() -> Vec<Scenario> {
    let simple = |settings: Settings| Writer::simple(Dialect::default(), &settings, 16, 4);
    let base = || Settings::new(7, 21);
    let mut hostile = simple(Settings { site: b"A\x1b[31m\x07\x9bB", ..base() });
    hostile.block(3, "red \x1b[31malert\x07\u{9b}\r\nline\rtwo\t\u{202e}".as_bytes());
    let mut twice = simple(base());
    twice.now = START - 100.0;
    twice.pattern_rays(16, 4);
    let intact = [
        ("pattern", pattern()),
        ("zenith", zenith()),
        ("changing", changing()),
        ("mixed", mixed()),
        ("ppi", ppi()),
        ("rhi", rhi()),
        ("birdbath", birdbath()),
        ("bad_angle", bad_angle()),
        ("hostile_text", hostile),
        ("forged_line", simple(Settings { site: b"A\nforged\r\nforged\tB", ..base() })),
        ("backwards", twice),
        ("angles_only", simple(Settings::new(0, 21))),
        ("iq8", simple(Settings::new(2, 21))),
        ("iq16", simple(Settings::new(3, 21))),
        ("quality", simple(Settings::new(4, 21))),
        ("spectrum", simple(Settings::new(5, 21))),
        ("fixed", simple(Settings { elevation: 45.0, ..base() })),
        ("fractional", simple(Settings { spacing: 37.5, ..base() })),
        ("wide", simple(Settings::new(7, 4096))),
        ("no_nyquist", simple(Settings { unfold: 9, ..base() })),
        ("unsupported", simple(Settings { sdp: 0x0B, ..base() })),
    ];
    let mut scenarios: Vec<_> = intact
        .into_iter()
        .map(|(name, writer)| Scenario { name, writer, lost_block: None })
        .collect();
    let mut damaged = pattern();
    damaged.flip_bit_in(3);
    scenarios.push(Scenario { name: "damaged", writer: damaged, lost_block: Some(3) });
    scenarios
}

impl Scenario {
    /// One object per segment. Values are `[ray][gate]`, and `null` where there is no data.
    pub fn truth(&self) -> Value {
        let lost = self.lost_block.map_or(0..0, |block| self.writer.blocks[block].rays.clone());
        let segment = |(index, settings): (usize, &Settings)| {
            let numbered =
                || self.writer.rays.iter().enumerate().filter(|(_, ray)| ray.segment == index);
            let (rays, gates) = (|| numbered().map(|(_, ray)| ray), settings.gates as usize);
            let moment = |(place, name): (usize, &&str)| {
                let values = |counts: &[i32]| {
                    counts.iter().map(|&count| settings.value(name, count)).collect::<Value>()
                };
                (
                    name.to_string(),
                    rays()
                        .map(|ray| values(&ray.counts[place * gates..][..gates]))
                        .collect::<Value>(),
                )
            };
            json!({
                "range": (0..gates).map(|gate| (gate as f64 + 0.5) * settings.spacing).collect::<Value>(),
                "nyquist": settings.nyquist(),
                "prf": settings.prf,
                "pulse_width": settings.pulse_widths[usize::from(settings.pulse_index)] / 1e6,
                "time": rays().map(|ray| ray.time).collect::<Value>(),
                "azimuth": rays().map(|ray| ray.azimuth).collect::<Value>(),
                "elevation": rays().map(|ray| ray.elevation).collect::<Value>(),
                "lost": numbered().map(|(number, _)| lost.contains(&number)).collect::<Value>(),
                "moments": settings.moments().iter().enumerate().map(moment).collect::<serde_json::Map<_, _>>(),
            })
        };
        self.writer.segments.iter().enumerate().map(segment).collect()
    }
}

/// Writes `NAME.scan` and `NAME.json` for every scenario.
pub fn write_all(folder: &std::path::Path) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    all().iter().try_for_each(|scenario| {
        std::fs::write(folder.join(format!("{}.scan", scenario.name)), &scenario.writer.data)?;
        std::fs::write(folder.join(format!("{}.json", scenario.name)), scenario.truth().to_string())
    })
}

//! A file built from the input, so that fuzzed parameters and rays get past their checksums.
#![no_main]

use gamicscan_fuzz::{OPTIONS, read_everything};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use testkit::calibration::Calibration;
use testkit::{Dialect, Settings, Writer};

/// The last pulse setting has none.
const CALIBRATION: Calibration =
    Calibration { dbz0: [-20.0, -28.0, 0.0], is_range_corrected: true, gas_attenuation: 0.016 };

fn build(input: &mut Unstructured) -> Result<Vec<u8>> {
    let mut writer = Writer::new(Dialect::numbered(input.choose_index(Dialect::COUNT)?));
    writer.links = input.arbitrary()?;
    writer.longer_headers = *input.choose(&[0, 0, 0, 8])?;
    writer.params(&Settings::new(input.int_in_range(0..=7)?, input.int_in_range(1..=40)?));
    for _ in 0..input.int_in_range(0..=12)? {
        match input.int_in_range(0..=7)? {
            0 => {
                let mut record = writer.settings().record(&writer.dialect);
                let at = 8 * input.choose_index(274)?;
                record[at..at + 8].copy_from_slice(input.bytes(8)?);
                writer.block(1, &record)
            }
            1 => {
                let settings = Settings {
                    spacing: *input.choose(&[25.0, 50.0, 62.5, 150.0])?,
                    range_start: *input.choose(&[0.0, 0.0, 100.0])?,
                    pulse_index: input.int_in_range(0..=2)?,
                    ..Settings::new(input.int_in_range(0..=7)?, input.int_in_range(1..=40)?)
                };
                CALIBRATION.begin_segment(&mut writer, &settings);
                &mut writer
            }
            2 => {
                let mut rays = vec![0; writer.settings().ray_size() * input.int_in_range(0..=6)?];
                rays.chunks_mut(writer.settings().ray_size())
                    .try_for_each(|ray| input.fill_buffer(&mut ray[..56]))?;
                writer.block(0, &rays)
            }
            3 => {
                writer.now += f64::from(input.arbitrary::<i16>()?) / 8.0;
                writer.clock_origin += f64::from(input.arbitrary::<i8>()?);
                writer.lateness = f64::from(input.arbitrary::<i8>()?);
                &mut writer
            }
            4 => {
                // Vertical rays of any counts, for unfolding.
                for _ in 0..input.int_in_range(1..=6)? {
                    let count = |_, _| input.arbitrary::<u16>().unwrap_or(0).into();
                    writer.ray([0.0, 90.0], [0.0; 2], count);
                }
                writer.end_block()
            }
            _ => {
                let step: [i8; 4] = input.arbitrary()?;
                let aim = |ray: usize| {
                    [0, 1].map(|axis| {
                        f64::from(step[axis]) + f64::from(step[axis + 2]) * ray as f64 / 4.0
                    })
                };
                writer.aimed_rays(
                    input.int_in_range(1..=12)?,
                    input.int_in_range(1..=12)?,
                    [0.0; 2],
                    aim,
                )
            }
        };
    }
    let mut file = writer.data;
    for _ in 0..input.int_in_range(0..=3)? {
        let at = input.int_in_range(0..=file.len())?;
        let (end, added) =
            (file.len().min(at + input.int_in_range(0..=300)?), input.int_in_range(0..=60)?);
        file.splice(at..end, input.bytes(added)?.iter().copied());
    }
    Ok(file)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Ok(file) = build(&mut Unstructured::new(input)) {
        read_everything(&file, OPTIONS[input.len() % OPTIONS.len()]);
    }
});

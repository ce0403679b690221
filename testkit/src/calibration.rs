//! The parameters by which the processor makes reflectivity from SNR.

use crate::dialect::encode;
use crate::{Settings, Writer};

const RANGE_NORM_OFFSET: usize = 902;
const GAS_ATT_OFFSET: usize = 1128;
const CALIB_REF_OFFSET: usize = 1392;

#[derive(Clone, Copy, Debug)]
pub struct Calibration {
    /// For each pulse setting, the reflectivity of the noise at 1 km. 0 is unset.
    pub dbz0: [f64; 3],
    pub is_range_corrected: bool,
    /// In dB/km.
    pub gas_attenuation: f64,
}

impl Calibration {
    /// Begins a segment whose parameters are `settings` and this.
    pub fn begin_segment(&self, writer: &mut Writer, settings: &Settings) {
        let mut record = settings.record(&writer.dialect);
        record[RANGE_NORM_OFFSET] = self.is_range_corrected.into();
        let calibrations = (CALIB_REF_OFFSET..).step_by(8).zip(self.dbz0);
        for (offset, value) in calibrations.chain([(GAS_ATT_OFFSET, self.gas_attenuation)]) {
            let bytes = encode(value.to_bits(), 8, writer.dialect.little_params);
            record.splice(offset..offset + 8, bytes);
        }
        writer.segments.push(settings.clone());
        writer.block(1, &record);
    }
}

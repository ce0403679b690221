//! The shape of a segment's rays: as its parameters say, or as the options do.

use std::ops::Range;

use super::moment::{DATA_FORMATS, DataFormat, Moment, Sample};
use super::param_table::field;
use super::params::{Params, SINGLE_POLARISATION};
use super::ray::RAY_HEADER_SIZE;
use crate::error::{Error, ErrorKind, Result};

/// The highest `max_gates`. A larger bin count is nonsense, not a large radar.
pub const GATE_CEILING: u64 = 1 << 24;
/// The highest `ray_header_bytes`.
pub const LONGEST_HEADER: usize = 1024;
/// A ray's bins are padded to a multiple of this many bytes.
const ALIGNMENT: usize = 4;

/// The way out where the stored parameters are of no use.
pub const WITHOUT_PARAMETERS: &str =
    "the options data_format and gate_count, given together, read the rays without them";

/// The shape of every ray in a segment.
#[derive(Clone, Copy, Debug)]
pub struct RayLayout {
    pub header_size: usize,
    pub format: &'static DataFormat,
    pub gates: usize,
}

impl RayLayout {
    pub fn ray_size(&self) -> usize {
        self.header_size + (self.gates * self.format.bin_size).next_multiple_of(ALIGNMENT)
    }

    /// Where the bins lie in a ray: between its header and its padding.
    pub fn bin_bytes(&self) -> Range<usize> {
        self.header_size..self.header_size + self.gates * self.format.bin_size
    }

    pub fn bins<'a>(&self, ray: &'a [u8]) -> &'a [u8] {
        &ray[self.bin_bytes()]
    }

    pub fn has_16_bit_samples(&self) -> bool {
        self.format.moments.iter().any(|moment| moment.sample != Sample::U8)
    }

    /// The size of the header, if these bins were in rays of `size` bytes.
    pub fn header_size_for(&self, size: usize) -> usize {
        (self.header_size + size).saturating_sub(self.ray_size())
    }

    /// The gate counts that would make these rays `size` bytes long. With padding there can be a few.
    fn gate_counts_for(self, size: usize) -> impl Iterator<Item = usize> {
        let most = size.saturating_sub(self.header_size).checked_div(self.format.bin_size);
        let near = most.into_iter().flat_map(|most| most.saturating_sub(ALIGNMENT).max(1)..=most);
        near.filter(move |&gates| Self { gates, ..self }.ray_size() == size)
    }

    /// Each option that by itself would make these rays `size` bytes long, as `key=value`. The
    /// format comes first, since it seldom fits by chance.
    pub fn options_for(self, size: usize) -> Vec<String> {
        let formats =
            DATA_FORMATS.iter().filter(|&format| Self { format, ..self }.ray_size() == size);
        let mut options =
            Vec::from_iter(formats.map(|format| format!("data_format={}", format.code)));

        let header_size = self.header_size_for(size);
        if (RAY_HEADER_SIZE..=LONGEST_HEADER).contains(&header_size) {
            options.push(format!("ray_header_bytes={header_size}"));
        }
        options.extend(self.gate_counts_for(size).map(|gates| format!("gate_count={gates}")));
        options
    }

    /// Likewise each pair of a format that has V and a gate count, for when neither is known.
    pub fn pairs_for(self, size: usize) -> Vec<String> {
        let formats =
            DATA_FORMATS.iter().filter(|format| format.moments.iter().any(Moment::is_velocity));
        let pairs = formats.flat_map(|format| {
            let gate_counts = Self { format, ..self }.gate_counts_for(size);
            gate_counts.map(|gates| format!("data_format={},gate_count={gates}", format.code))
        });
        pairs.collect()
    }
}

/// Options that replace the described header size, and the stored format and gate count.
#[derive(Clone, Copy, Debug, Default)]
pub struct GivenLayout {
    pub header_size: Option<u64>,
    pub format: Option<u64>,
    pub gates: Option<u64>,
    /// The option `ignore_sdp`.
    pub ignore_sdp: bool,
}

impl GivenLayout {
    /// Whether rays can be decoded without any parameters.
    pub fn is_complete(self) -> bool {
        self.format.is_some() && self.gates.is_some()
    }

    pub fn format_code(self, params: &Params) -> u64 {
        self.format.unwrap_or_else(|| params.unsigned(field::ucDF))
    }

    pub fn gate_count(self, params: &Params) -> u64 {
        self.gates.unwrap_or_else(|| params.unsigned(field::u64RangeBins))
    }

    /// The shape of the rays under the `params` at byte `at`, or why they cannot be decoded.
    pub fn under(self, params: &Params, most_gates: u64, at: u64) -> Result<RayLayout> {
        let refusal = |kind, cause: String| {
            Error::new(
                kind,
                format!("the rays cannot be decoded: in the parameters at byte {at}, {cause}"),
            )
        };
        let layout = self.shape(params, most_gates);

        let sdp = params.unsigned(field::ucSDP);
        if sdp != u64::from(SINGLE_POLARISATION) && !self.ignore_sdp && !self.is_complete() {
            let remedy = match layout {
                Err((ErrorKind::Unsupported, _)) => WITHOUT_PARAMETERS,
                _ => "the option ignore_sdp=1 decodes them as that anyway",
            };
            return Err(refusal(
                ErrorKind::Unsupported,
                format!(
                    "ucSDP is {sdp:#04x}, and only the layouts of 0x0a (single polarisation) are \
                     described; {remedy}"
                ),
            ));
        }
        layout.map_err(|(kind, cause)| refusal(kind, cause))
    }

    fn shape(
        self,
        params: &Params,
        most_gates: u64,
    ) -> std::result::Result<RayLayout, (ErrorKind, String)> {
        let (code, gates) = (self.format_code(params), self.gate_count(params));
        let Some(format) = DataFormat::with_code(code) else {
            let cause = format!(
                "ucDF is {code}, and only data formats {} are described; the option data_format \
                 replaces it",
                DataFormat::codes()
            );
            return Err((ErrorKind::Unsupported, cause));
        };
        if gates > GATE_CEILING || (gates == 0 && format.bin_size > 0) {
            let remedy = match params.better_order() {
                Some(order) => format!("the option params_order={} makes it one", order.name()),
                None => format!(
                    "the parameters may be laid out otherwise than described, and {WITHOUT_PARAMETERS}"
                ),
            };
            let cause = format!("u64RangeBins is {gates}, which is no gate count; {remedy}");
            return Err((ErrorKind::Unsupported, cause));
        }
        if gates > most_gates {
            let cause = format!(
                "the gate count of {gates} is above the limit of {most_gates}; the option max_gates raises it"
            );
            return Err((ErrorKind::Limit, cause));
        }
        let header_size = self.header_size.map_or(RAY_HEADER_SIZE, |size| size as usize);
        Ok(RayLayout { header_size, format, gates: gates as usize })
    }
}

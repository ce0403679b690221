//! How the radar was set during a segment: the derived [keys](crate::keys), as typed calls.

use super::segment::Segment;
use crate::error::Result;
use crate::format::param_table::field;
use crate::format::site::Site;

/// These give the keys of the same names, under the options in force. Each fails with
/// [`ErrorKind::NoValue`](crate::ErrorKind::NoValue) where the file does not give its value.
impl Segment<'_> {
    /// The number of its data format, whether that is a described one or not.
    pub fn data_format(&self) -> u64 {
        self.reader.options().layout.format_code(&self.entry().params)
    }

    /// The distance from gate to gate, in metres.
    pub fn gate_spacing(&self) -> Result<f64> {
        self.derived().gate_spacing()
    }

    /// The range of the first gate's centre, in metres.
    pub fn first_gate(&self) -> Result<f64> {
        self.derived().gate_centre(0)
    }

    /// The largest V that can be stored, in m/s, as extended by dual PRF.
    pub fn nyquist(&self) -> Result<f64> {
        self.derived().nyquist()
    }

    /// Whether the option `unfold` is on. [`Self::unfolded_among`] says which rays it changes.
    pub fn unfolded(&self) -> bool {
        self.reader.options().unfold
    }

    /// In metres.
    pub fn wavelength(&self) -> Result<f64> {
        self.derived().wavelength()
    }

    /// The pulse repetition frequency in Hz; under dual PRF, the high one.
    pub fn prf(&self) -> Result<f64> {
        self.derived().prf()
    }

    /// In seconds.
    pub fn pulse_width(&self) -> Result<f64> {
        self.derived().pulse_width()
    }

    /// In degrees north. See also [`Self::position_known`].
    pub fn latitude(&self) -> Result<f64> {
        self.site().latitude()
    }

    /// In degrees east.
    pub fn longitude(&self) -> Result<f64> {
        self.site().longitude()
    }

    /// In metres above sea level.
    pub fn altitude(&self) -> Result<f64> {
        self.site().altitude()
    }

    /// False if the radar's position is impossible or unset, and no option replaces it.
    /// An unset latitude and longitude read as the 0 that is stored.
    pub fn position_known(&self) -> bool {
        self.site().check().is_ok()
    }

    /// The key `radarId`, or nothing where the file does not give it.
    pub fn radar_name(&self) -> String {
        self.entry().params.text(field::radarId)
    }

    /// The key `radarLoc`, or nothing where the file does not give it.
    pub fn site_name(&self) -> String {
        self.entry().params.text(field::radarLoc)
    }

    pub(super) fn site(&self) -> Site<'_> {
        Site { params: &self.entry().params, given: &self.reader.options().site }
    }
}

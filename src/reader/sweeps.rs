//! A segment's scan type and sweeps.

use super::Checked;
use super::segment::Segment;
use crate::analysis::sweeps::{Angles, Plan, Pointing, Sweep};
use crate::error::Result;
use crate::format::choices::ScanType;
use crate::format::param_table::field;
use crate::format::ray::RayHeader;
use crate::format::ray_field::RayField;
use crate::intake::headers::Detail;
use crate::sync::cached;

/// The `u64ScanMode` of an antenna that moves in elevation.
const RHI_MODE: u64 = 1;

impl<'a> Segment<'a> {
    /// How the antenna moved, going by the rays' angles, or by the parameters if there are none.
    pub fn scan_type(&self) -> Result<ScanType> {
        Ok(self.checked_pointing()?.scan_type)
    }

    /// The sweeps, which together hold every ray once. A still or vertical antenna makes one.
    pub fn sweeps(&self) -> Result<&[Sweep]> {
        self.check_decodable()?;
        Ok(&self.checked_pointing()?.sweeps)
    }

    /// A function from a ray, numbered through the file, and its header to its value of `field`.
    /// It gives NaN for the time.
    pub(super) fn values_of(
        &self,
        field: RayField,
    ) -> Result<impl Fn(u64, &RayHeader) -> f64 + use<'a>> {
        let pointing =
            matches!(field, RayField::Transition).then(|| self.pointing()).transpose()?;
        let first_ray = self.file_rays().start;
        let given = self.reader.options().angles;
        Ok(move |ray: u64, header: &RayHeader| match pointing {
            Some(pointing) => f64::from(pointing.value.is_in_transition(ray - first_ray)),
            None => field.of(header, given).unwrap_or(f64::NAN),
        })
    }

    fn checked_pointing(&self) -> Result<&Pointing> {
        let Checked { value, warning } = self.pointing()?;
        Ok(self.reader.checked(value, warning.clone())?.value)
    }

    pub(super) fn pointing(&self) -> Result<&'a Checked<Pointing>> {
        cached(&self.reader.pointing[self.index()], || self.find_pointing())
    }

    fn find_pointing(&self) -> Result<Checked<Pointing>> {
        let options = self.reader.options();
        let params = &self.entry().params;
        let is_rhi = params.unsigned(field::u64ScanMode) == RHI_MODE;
        let plan = Plan {
            moving_type: if is_rhi { ScanType::Rhi } else { ScanType::Ppi },
            elevations: [params.real(field::dEleStart), params.real(field::dEleStop)],
            given_type: options.scan_type,
            given_angles: options.angles,
        };

        let rays = self.file_rays();
        let mut angles = Angles::with_room(self.ray_count() as usize)?;
        self.reader.intake.visit_headers(rays.clone(), Detail::StampAndAngles, |_, header| {
            angles.push(header, options.angles)
        })?;
        let warning = self.reader.record_damage_in(&rays)?;
        Ok(Checked { value: Pointing::of(&angles, &plan)?, warning })
    }
}

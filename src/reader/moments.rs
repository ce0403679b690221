//! Windows of moments, scaled or as counts.

use std::ops::Range;

use super::Checked;
use super::segment::{Segment, room_for};
use crate::error::{Result, error};
use crate::format::choices::Order;
use crate::format::decode::{AsCount, AsValue, Convert, Decoder};
use crate::format::moment::{Moment, Scale};
use crate::format::slot::Slot;

/// The count of every gate of a ray lost to damage. No stored count has this value.
pub const NO_COUNT: i32 = i32::MIN;

impl Segment<'_> {
    /// The moments of its data format, in stored order.
    pub fn moments(&self) -> Result<&'static [Moment]> {
        Ok(self.layout()?.format.moments)
    }

    /// The moment called `name`, in any letter case, or by its export name such as `DBZH`.
    pub fn moment(&self, name: &str) -> Result<&'static Moment> {
        let moments = self.moments()?;
        let name = name.trim();
        let is_called = |moment: &&Moment| {
            [moment.name(), moment.quantity.export_name]
                .iter()
                .any(|known| known.eq_ignore_ascii_case(name))
        };
        moments.iter().find(is_called).ok_or_else(|| {
            let names: Vec<_> = moments.iter().map(Moment::name).collect();
            let held = if names.is_empty() { "angles only".into() } else { names.join(", ") };
            error!(Name, "segment {} has no moment {name:?}; it holds {held}", self.index())
        })
    }

    /// How the counts of a moment become its values, under the options in force.
    pub fn scale(&self, name: &str) -> Result<Scale> {
        let moment = self.moment(name)?;
        let options = self.reader.options();
        let span = self.derived().full_scale(moment)?;
        let sign =
            if moment.name() == "V" && options.flip_velocity == Some(true) { -1.0 } else { 1.0 };
        Ok(moment.scale(
            options.lowest_count.map_or(0, u8::from),
            span * sign,
            options.mask != Some(false),
        ))
    }

    /// Decodes `names` for a window of `rays` into `values`, as `[moment][ray][gate]`.
    ///
    /// Gates without data, and rays lost to damage, get the option `fill`: NaN by default.
    pub fn read_moments(
        &self,
        names: &[&str],
        rays: Range<u64>,
        values: &mut [f32],
    ) -> Result<Checked> {
        self.write_moments(names, rays, values)
    }

    pub(crate) fn write_moments(
        &self,
        names: &[&str],
        rays: Range<u64>,
        values: &mut [impl Slot<f32>],
    ) -> Result<Checked> {
        let fill = self.reader.options().fill();
        self.read(names, rays, values, fill, |name| Ok(AsValue::new(self.scale(name)?, fill)))
    }

    /// Like [`Self::read_moments`], for the stored counts. Lost rays get [`NO_COUNT`].
    pub fn read_counts(
        &self,
        names: &[&str],
        rays: Range<u64>,
        counts: &mut [i32],
    ) -> Result<Checked> {
        self.write_counts(names, rays, counts)
    }

    pub(crate) fn write_counts(
        &self,
        names: &[&str],
        rays: Range<u64>,
        counts: &mut [impl Slot<i32>],
    ) -> Result<Checked> {
        self.read(names, rays, counts, NO_COUNT, |_| Ok(AsCount))
    }

    fn read<C: Convert>(
        &self,
        names: &[&str],
        rays: Range<u64>,
        out: &mut [impl Slot<C::Output>],
        blank: C::Output,
        converter: impl Fn(&str) -> Result<C>,
    ) -> Result<Checked> {
        let reader = self.reader;
        let layout = self.layout()?;
        let moments = names
            .iter()
            .map(|name| Ok((self.moment(name)?, converter(name)?)))
            .collect::<Result<Vec<_>>>()?;
        if moments.is_empty() {
            return Err(error!(Name, "no moment is named"));
        }
        let window = self.window(&rays)?;
        let plane_size = (rays.end - rays.start).saturating_mul(layout.gates as u64);
        let out = room_for(out, plane_size.saturating_mul(moments.len() as u64))?;
        if window.is_empty() {
            return reader.checked((), None);
        }
        let order = if layout.has_16_bit_samples() {
            reader.intake.sample_order()?.value
        } else {
            Order::Big
        };
        let decoder = Decoder { layout, order, moments, simd: !reader.options().portable };
        let planes = out.chunks_exact_mut(plane_size as usize).collect();
        let blank = Slot::holding(blank);
        reader.intake.gather(window.clone(), planes, layout.gates, blank, |rays, _, planes| {
            decoder.decode(rays, planes)
        })?;
        reader.checked((), reader.meet_damage_among(&window)?)
    }
}

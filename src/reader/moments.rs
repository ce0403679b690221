//! Windows of moments, scaled or as counts.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::Checked;
use super::segment::{Segment, room_for};
use crate::analysis::means::cell_methods;
use crate::error::{Result, error};
use crate::format::choices::Order;
use crate::format::decode::{AsCount, AsValue, Convert, Decoder};
use crate::format::moment::{Moment, Scale};
use crate::format::slot::Slot;
use crate::format::threshold::Threshold;
use crate::memory::with_capacity;

/// The count of every gate of a ray lost to damage. No stored count has this value.
pub const NO_COUNT: i32 = i32::MIN;

/// `rays` without the data of gates below any of `thresholds`.
pub(super) fn apply_thresholds<'a, C>(
    thresholds: &[Threshold],
    rays: &'a [u8],
    decoder: &Decoder<C>,
) -> Result<Cow<'a, [u8]>> {
    if thresholds.is_empty() {
        return Ok(rays.into());
    }
    // The rays may lie in the cache, which other threads read.
    let mut copy = with_capacity(rays.len())?;
    copy.extend_from_slice(rays);
    for threshold in thresholds {
        threshold.apply(&mut copy, decoder.layout, decoder.order);
    }
    Ok(copy.into())
}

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

    /// The moments called `names`, of which there must be one at least.
    pub(crate) fn moments_named(&self, names: &[&str]) -> Result<Vec<&'static Moment>> {
        if names.is_empty() {
            return Err(error!(Name, "no moment is named"));
        }
        names.iter().map(|name| self.moment(name)).collect()
    }

    /// How [`Means`](crate::Means) averages a moment, as CF's attribute `cell_methods`.
    pub fn cell_methods(&self, name: &str) -> Result<&'static str> {
        Ok(cell_methods(self.moment(name)?.quantity, self.is_unfolded()?))
    }

    /// How the counts of a moment become its values, under the options in force.
    pub fn scale(&self, name: &str) -> Result<Scale> {
        let moment = self.moment(name)?;
        let options = self.reader.options();
        let span = self.derived().full_scale(moment)?;
        let sign =
            if moment.is_velocity() && options.flip_velocity == Some(true) { -1.0 } else { 1.0 };
        let lowest_count = options.lowest_count.map_or(0, u8::from);
        Ok(moment.scale(lowest_count, span * sign, options.mask != Some(false)))
    }

    /// Decodes `names` for a window of `rays` into `values`, as `[moment][ray][gate]`.
    ///
    /// Gates without data, and rays lost to damage, get the option `fill`: NaN by default.
    /// So do gates below the options `min_snr` and `min_z_1km`. Under the option `unfold`, V of
    /// vertical rays is unfolded.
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
        let to_unfold = self.to_unfold(names)?;
        let vertical = (!to_unfold.is_empty()).then(|| self.vertical_ray_decoder()).transpose()?;
        let converter = |name: &str| Ok(AsValue::new(self.scale(name)?, fill));
        self.read(names, rays, values, fill, converter, |rays, planes| {
            vertical.as_ref().map_or(Ok(()), |vertical| vertical.unfold(rays, planes, &to_unfold))
        })
    }

    /// Gives NaN for no data, whatever the options `mask` and `fill` say.
    pub(super) fn masked(&self, name: &str) -> Result<AsValue> {
        let zero_is_missing = !self.moment(name)?.is_raw_signal();
        Ok(AsValue::new(Scale { zero_is_missing, ..self.scale(name)? }, f32::NAN))
    }

    /// The positions among `names` of V, if it is to be unfolded.
    fn to_unfold(self, names: &[&str]) -> Result<Vec<usize>> {
        let moments = self.moments_named(names)?;
        let is_unfolded = |&at: &usize| self.reader.options().unfold && moments[at].is_velocity();
        Ok((0..moments.len()).filter(is_unfolded).collect())
    }

    /// Like [`Self::read_moments`], for the stored counts. Lost rays get [`NO_COUNT`].
    /// Under the option `unfold`, V has none.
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
        if !self.to_unfold(names)?.is_empty() {
            return Err(error!(
                Type,
                "V has no counts under the option unfold=1, because unfolded values pass its \
                 scale; read its values, or open the file without that option"
            ));
        }
        self.read(names, rays, counts, NO_COUNT, |_| Ok(AsCount), |_, _| Ok(()))
    }

    pub(super) fn decoder<C>(&self, moments: Vec<(&'static Moment, C)>) -> Result<Decoder<C>> {
        let layout = self.layout()?;
        let order = match layout.has_16_bit_samples() {
            true => self.reader.intake.sample_order()?.value,
            false => Order::Big,
        };
        Ok(Decoder { layout, order, moments, simd: !self.reader.options().portable })
    }

    /// `amend` sees each run of rays after it is decoded, with its part of each plane.
    fn read<C: Convert, S: Slot<C::Output>>(
        &self,
        names: &[&str],
        rays: Range<u64>,
        out: &mut [S],
        blank: C::Output,
        converter: impl Fn(&str) -> Result<C>,
        amend: impl Fn(&[u8], &mut [&mut [S]]) -> Result<()> + Sync,
    ) -> Result<Checked> {
        let reader = self.reader;
        let gates = self.gate_count()?;
        let moments = self.moments_named(names)?.into_iter();
        let moments = moments.map(|moment| Ok((moment, converter(moment.name())?)));
        let moments = moments.collect::<Result<Vec<_>>>()?;
        let thresholds = self.thresholds()?;
        let window = self.window(&rays)?;
        let plane_size = (rays.end - rays.start).saturating_mul(gates as u64);
        let out = room_for(out, plane_size.saturating_mul(moments.len() as u64))?;
        if window.is_empty() {
            return reader.checked((), None);
        }

        let decoder = self.decoder(moments)?;
        let planes = out.chunks_exact_mut(plane_size as usize).collect();
        let failure = OnceLock::new();
        let blank = S::holding(blank);
        let decode = |rays: &[u8], planes: &mut [&mut [S]]| {
            let rays = apply_thresholds(&thresholds, rays, &decoder)?;
            decoder.decode(&rays, planes);
            amend(&rays, planes)
        };
        reader.intake.gather(window.clone(), planes, gates, blank, |rays, _, planes| {
            if let Err(cause) = decode(rays, planes) {
                failure.get_or_init(|| cause);
            }
        })?;
        failure.into_inner().map_or(Ok(()), Err)?;
        reader.checked((), reader.record_damage_in(&window)?)
    }
}

//! The decoder on bins that no data format has yet.

use super::{AsCount, Decoder, TILE_GATES};
use crate::format::choices::Order;
use crate::format::layout::RayLayout;
use crate::format::moment::{DataFormat, Sample, at};
use crate::format::quantity::Z;
use crate::format::ray::RAY_HEADER_SIZE;

const GATES: usize = TILE_GATES + 19;
const RAYS: usize = 2;

fn count(bytes: &[u8], sample: Sample, order: Order) -> i32 {
    match (sample, order) {
        (Sample::U8, _) => bytes[0].into(),
        (Sample::U16, Order::Big) => u16::from_be_bytes([bytes[0], bytes[1]]).into(),
        (Sample::U16, Order::Little) => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
        (Sample::I16, Order::Big) => i16::from_be_bytes([bytes[0], bytes[1]]).into(),
        (Sample::I16, Order::Little) => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
    }
}

fn check(bin_size: usize, offset: usize, sample: Sample) {
    let moments = Vec::leak(vec![at(offset, Z, sample, [-1.0, 1.0])]);
    let format = Box::leak(Box::new(DataFormat::new(99, bin_size, moments)));
    let ray_size = RAY_HEADER_SIZE + (GATES * bin_size).next_multiple_of(4);
    let mut rng = testkit::Rng::with_seed(1);
    let rays: Vec<u8> = (0..RAYS * ray_size).map(|_| rng.u8(..)).collect();

    for (order, simd) in [(Order::Big, true), (Order::Little, true), (Order::Big, false)] {
        let layout = RayLayout { header_size: RAY_HEADER_SIZE, format, gates: GATES };
        let decoder = Decoder { layout, order, moments: vec![(&moments[0], AsCount)], simd };
        let mut counts = vec![0; RAYS * GATES];
        decoder.decode(&rays, &mut [&mut counts[..]]);

        for (index, &decoded) in counts.iter().enumerate() {
            let bin = index / GATES * ray_size + RAY_HEADER_SIZE + index % GATES * bin_size;
            let expected = count(&rays[bin + offset..], sample, order);
            assert_eq!(decoded, expected, "{sample:?} at byte {offset} of {bin_size}, {order:?}");
        }
    }
}

#[test]
fn any_sample_is_decoded_from_any_place_in_a_bin_of_any_size() {
    for bin_size in 1..=20 {
        for sample in [Sample::U8, Sample::U16, Sample::I16] {
            for offset in (0..bin_size).filter(|offset| offset + sample.size() <= bin_size) {
                check(bin_size, offset, sample);
            }
        }
    }
}

//! Every way of choosing rays by time tells of the lost ones that may have been meant.

use gamicscan::{Means, Reader};
use testkit::writer::START;
use testkit::{Clock, Dialect, Settings, Writer};

use crate::support::open;

/// Two segments of 30 s, at four rays a second. The rays from 20 to 30 s are lost.
fn with_lost_block() -> Reader {
    let mut writer = Writer::new(Dialect { clock: Clock::EpochUs, ..Dialect::default() });
    writer.params(&Settings::new(6, 2)).pattern_rays(120, 40);
    writer.params(&Settings { prf: 2000, ..Settings::new(6, 2) }).pattern_rays(120, 40);
    writer.flip_bit_in(3);
    open(&writer.data, "")
}

#[test]
fn a_window_warns_if_it_reaches_into_lost_rays() {
    let reader = with_lost_block();
    let find = |start, end| {
        let found = reader.segment(0).unwrap().find_rays(START + start, START + end).unwrap();
        (found.value.count(), found.warning.is_some())
    };
    assert_eq!(find(10.0, 19.0), (36, false));
    assert_eq!(find(22.0, 28.0), (0, true));
    assert_eq!(find(31.0, 40.0), (0, false));
}

#[test]
fn the_first_ray_warns_if_a_lost_one_may_have_been_earlier() {
    let reader = with_lost_block();
    let find = |time| {
        let found = reader.find_first_ray(START + time).unwrap();
        (found.value, found.warning.is_some())
    };
    assert_eq!(find(5.0), (Some((0, 20)), false));
    assert_eq!(find(25.0), (Some((1, 0)), true));
}

#[test]
fn means_warn_of_lost_rays_within_their_times_and_of_no_others() {
    let reader = with_lost_block();
    let average = |start, end| {
        let times = START + start..START + end;
        let means = Means::new(&reader.segment(0).unwrap(), 3600.0, times).unwrap();
        let warning = means.read(&["Z"], 0..1, &mut [0.0; 2]).unwrap().warning;
        (means.intervals()[0].ray_count, warning.is_some())
    };
    assert_eq!(average(20.0, 40.0), (40, true));
    assert_eq!(average(30.0, 40.0), (40, false));
}

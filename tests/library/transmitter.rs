//! The note on rays whose transmitter was dead.

use testkit::{Clock, Dialect, Settings, Wrapper, Writer};

use crate::support::{assert_whole, open};

const WORKING: u32 = 70_000;

/// So many rays at each burst power, four a second from 21:25:00 on.
fn recording(dialect: Dialect, gates: u64, spells: &[(usize, u32)]) -> Writer {
    let mut writer = Writer::new(Dialect { clock: Clock::EpochUs, ..dialect });
    writer.params(&Settings::new(if gates == 0 { 0 } else { 1 }, gates));
    for &(rays, burst_power) in spells {
        writer.burst_power = burst_power;
        writer.pattern_rays(rays, 40);
    }
    writer
}

fn note_on(writer: &Writer) -> Option<String> {
    let notes = open(&writer.data, "").value_notes().unwrap();
    notes.into_iter().find(|note| note.contains("transmitter"))
}

#[test]
fn a_fall_of_over_20_db_gets_a_note_with_its_time_and_costs_no_ray() {
    let cases: [(&[(usize, u32)], &str); 5] = [
        (
            &[(300, WORKING), (420, 0), (280, WORKING)],
            "420 of 1000 rays, the first at 21:26:15 and the last at 21:27:59 UTC",
        ),
        (&[(20, WORKING), (980, 49_500)], "980 of 1000 rays, the first at 21:25:05"),
        (&[(900, 12_000), (100, WORKING)], "900 of 1000 rays, the first at 21:25:00"),
        (&[(500, WORKING), (1, 0), (499, 63_000)], "1 of 1000 rays, the first at 21:27:05"),
        (&[(4, WORKING), (4, 0)], "4 of 8 rays"),
    ];
    for little_rays in [false, true] {
        for (spells, expected) in cases {
            let writer = recording(Dialect { little_rays, ..Dialect::default() }, 3, spells);
            let note = note_on(&writer).unwrap_or_default();
            assert!(note.contains(expected) && note.contains("usual 70 dB"), "{spells:?}: {note}");
            assert_whole(&open(&writer.data, ""), &writer, expected);
        }
    }
}

#[test]
fn an_unrecorded_burst_a_shorter_pulse_a_spike_and_lost_rays_get_none() {
    let cases: [&[(usize, u32)]; 5] = [
        &[(1000, 0)],
        &[(500, WORKING), (500, 50_500)],
        &[(500, WORKING), (5, 120_000), (495, WORKING)],
        &[(500, WORKING), (500, u32::MAX)],
        &[(2, WORKING)],
    ];
    for spells in cases {
        assert_eq!(note_on(&recording(Dialect::default(), 3, spells)), None, "{spells:?}");
    }
    assert_eq!(note_on(recording(Dialect::default(), 3, &[(400, WORKING)]).flip_bit_in(4)), None);
}

#[test]
fn it_is_found_beyond_the_rays_whose_headers_are_kept_whole() {
    let writer = recording(Dialect::wrapped(Wrapper::None), 0, &[(403_200, WORKING), (40, 0)]);
    let note = note_on(&writer).unwrap();
    assert!(note.contains("40 of 403240 rays, the first at 01:25:00"), "{note}");
}

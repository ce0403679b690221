//! The bundled storm whose settings change, as the README reads it.

use gamicscan::Reader;
use testkit::changing_storm;
use testkit::raw_storm::Truth;

use crate::support::{assert_true_times, values};

fn open(options: &str) -> Reader {
    Reader::open_with("samples/storm.scan", &options.parse().unwrap()).unwrap()
}

#[test]
fn the_storm_sample_is_folded_and_has_no_other_note() {
    let notes = open("").notes().unwrap();
    assert!(matches!(&notes[..], [note] if note.starts_with("V is folded")), "{notes:?}");

    let cleaned = open("unfold=1,min_snr=3");
    assert_eq!(cleaned.notes().unwrap(), [""; 0]);
    assert_true_times(&cleaned, &changing_storm::sample().0, 1.0, "the sample");
}

#[test]
fn two_options_clean_every_segment_of_the_storm_sample() {
    let reader = open("unfold=1,min_snr=3");
    for (segment, truths) in changing_storm::sample().1.into_iter().enumerate() {
        let (mut echo, mut right, mut noise_kept) = (0, 0, 0);
        for (truth, v) in truths.into_iter().zip(values(&reader, segment, "V")) {
            match truth {
                Truth::Echo(up) => {
                    echo += 1;
                    right += usize::from((f64::from(v) - up).abs() < 2.0);
                }
                Truth::Noise => noise_kept += usize::from(!v.is_nan()),
                Truth::Mixed => {}
            }
        }
        assert!(100 * right > 98 * echo, "{right} of {echo} gates in segment {segment}");
        assert_eq!(noise_kept, 0, "in segment {segment}");
    }
}

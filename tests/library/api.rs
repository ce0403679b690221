//! What Rust's API guidelines ask of the public types.

use std::error::Error as _;
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};

use gamicscan::{Error, ErrorKind, Options, Reader};
use testkit::{Dialect, Settings, Writer};

use crate::support::{assert_fails, open};

#[test]
fn a_failure_of_the_system_has_its_cause_as_source() {
    let failure = Reader::open("no such folder/a.scan").unwrap_err();
    let cause = failure.source().unwrap().downcast_ref::<io::Error>().unwrap();
    assert_eq!(cause.kind(), io::ErrorKind::NotFound);
    assert!(failure.to_string().contains(&cause.to_string()));
    assert!("unfold=7".parse::<Options>().unwrap_err().source().is_none());
}

// Released programs may rely on these traits, which a new private member could take away.
const _: () = {
    const fn is_shareable<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<Error>();
    is_shareable::<Options>();
    is_shareable::<Reader>();
};

#[test]
fn typed_calls_give_the_settings() {
    let settings = Settings { range_start: 100.0, prf: 2000, ..Settings::new(6, 3) };
    let reader = open(&Writer::simple(Dialect::default(), &settings, 5, 5).data, "altitude=7");
    let segment = reader.segment(0).unwrap();
    let table = [
        (segment.gate_spacing(), 50.0),
        (segment.first_gate(), 125.0),
        (segment.nyquist(), 16.0),
        (segment.wavelength(), 0.032),
        (segment.prf(), 2000.0),
        (segment.pulse_width(), 0.5e-6),
        (segment.latitude(), 34.712),
        (segment.longitude(), -87.706),
        (segment.altitude(), 7.0),
    ];
    for (got, expected) in table {
        assert_eq!(got.unwrap(), expected);
    }
    assert_eq!((segment.data_format(), segment.unfolded()), (6, false));
    assert_eq!([segment.radar_name(), segment.site_name()], ["SIM", "Simulated"]);
    assert!(format!("{reader:?} {segment:?}").contains("ray_count: 5"));

    let no_prf = Writer::simple(Dialect::default(), &Settings { prf: 0, ..settings }, 5, 5);
    assert_fails(
        open(&no_prf.data, "").segment(0).unwrap().nyquist(),
        ErrorKind::NoValue,
        "nyquist",
    );
}

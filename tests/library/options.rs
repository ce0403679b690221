use gamicscan::{ErrorKind, OPTIONS, Options};

use crate::support::assert_fails;

#[test]
fn an_unknown_option_suggests_the_nearest_name() {
    for (slip, meant) in [
        ("lattitude", "latitude"),
        ("lon", "longitude"),
        ("Flip", "flip_velocity"),
        ("velocity", "flip_velocity"),
        ("cache", "cache_bytes"),
        ("dealias", "unfold"),
        ("time-offset", "time_offset"),
    ] {
        let refusal = format!("{slip}=1").parse::<Options>();
        assert_fails(refusal, ErrorKind::Option, &format!("did you mean {meant}?"));
    }

    let message = "qqq=1".parse::<Options>().unwrap_err().to_string();
    assert!(message.contains("qqq") && OPTIONS.iter().all(|option| !message.contains(option.name)));
}

#[test]
fn a_size_may_be_written_as_a_real_if_it_is_whole() {
    for size in ["1e9", "2000000000.0"] {
        assert!(format!("cache_bytes={size}").parse::<Options>().is_ok(), "{size}");
    }
    for size in ["0.5", "-1", "nan", "inf", "1e30"] {
        assert_fails(format!("cache_bytes={size}").parse::<Options>(), ErrorKind::Option, "whole");
    }
}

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
        ("time-offset", "time_offset"),
    ] {
        let refusal = format!("{slip}=1").parse::<Options>();
        assert_fails(refusal, ErrorKind::Option, &format!("did you mean {meant}?"));
    }

    let message = "qqq=1".parse::<Options>().unwrap_err().to_string();
    assert!(message.contains("qqq") && OPTIONS.iter().all(|option| !message.contains(option.name)));
}

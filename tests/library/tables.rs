//! The places that have to know of a new data format or moment, and that no compiler points to.

use gamicscan::export::variables;
use testkit::{Dialect, Settings, Writer};

use crate::support::open;

#[test]
fn the_test_writer_knows_every_format_that_the_library_does() {
    for format in 0..=u8::MAX {
        let settings = Settings::new(format, 1);
        let reader = open(&Writer::new(Dialect::default()).params(&settings).data, "");
        let moments = reader.segment(0).unwrap().moments().ok();
        let names = moments.map(|all| Vec::from_iter(all.iter().map(|moment| moment.name())));
        assert_eq!(
            names.as_deref(),
            Settings::FORMATS.contains(&format).then(|| settings.moments()),
            "format {format} differs between src/format/moment.rs and testkit/src/settings.rs"
        );
    }
}

#[test]
fn the_rsl_adapter_has_a_slot_for_every_moment_of_uf() {
    let slots = include_str!("../../bindings/rsl/slots.c");
    for quantity in variables().iter().filter_map(|variable| variable.quantity) {
        let Some(letters) = quantity.uf_name else { continue };
        let row = format!("{{\"{}\", {letters}_INDEX", quantity.name);
        assert!(slots.contains(&row), "bindings/rsl/slots.c needs a row that begins {row}");
    }
    let count = format!("GSCAN_RSL_SLOT_COUNT = {} ", slots.matches("_INDEX,").count());
    let header = include_str!("../../bindings/rsl/slots.h");
    assert!(header.contains(&count), "bindings/rsl/slots.h needs {count}");
}

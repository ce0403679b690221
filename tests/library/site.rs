//! The radar's position, and which notes bear on values.

use gamicscan::{ErrorKind, Options, Reader};
use testkit::{Dialect, Settings, Writer};

use crate::support::{assert_fails, open};

const KEYS: [&str; 3] = ["latitude", "longitude", "altitude"];

fn at(position: [f64; 3], options: &str) -> Reader {
    let settings = Settings { position, ..Settings::new(4, 10) };
    open(&Writer::simple(Dialect::default(), &settings, 8, 4).data, options)
}

fn numbers(reader: &Reader, keys: [&str; 3]) -> [f64; 3] {
    keys.map(|key| reader.segment(0).unwrap().number(key, 0).unwrap())
}

fn is_known(reader: &Reader) -> bool {
    reader.segment(0).unwrap().integer("position_known", 0).unwrap() == 1
}

#[test]
fn options_replace_the_position_and_leave_the_stored_one() {
    let stored = [34.7, -87.7, 165.0];
    let moved = at(stored, "latitude=-33.5,longitude=151.25,altitude=-3");
    assert_eq!(numbers(&moved, KEYS), [-33.5, 151.25, -3.0]);
    assert_eq!(numbers(&moved, ["dRadLocLatitude", "dRadLocLongitude", "dRadLocHeight"]), stored);
    assert_eq!(numbers(&at(stored, "altitude=200"), KEYS), [34.7, -87.7, 200.0]);

    for option in ["latitude=91", "latitude=nan", "longitude=400", "altitude=-999", "altitude="] {
        assert_fails(option.parse::<Options>(), ErrorKind::Option, "a number from");
    }
}

#[test]
fn an_unset_or_impossible_position_is_noted_until_options_give_one() {
    let unusable = [
        [0.0, 0.0, 0.0],
        [0.0, -0.0, 165.0],
        [-9999.0, -9999.0, 0.0],
        [f64::NAN, 7.0, 10.0],
        [50.0, 999.0, 10.0],
        [50.0, 7.0, -9999.0],
    ];
    for position in unusable {
        let reader = at(position, "");
        let notes = reader.value_notes().unwrap();
        assert!(notes.len() == 1 && KEYS.iter().all(|key| notes[0].contains(key)), "{notes:?}");
        assert!(!is_known(&reader));

        let mended = at(position, "latitude=0,longitude=0,altitude=0");
        assert!(is_known(&mended) && mended.notes().unwrap().is_empty());
    }

    assert_eq!(numbers(&at([0.0; 3], ""), KEYS), [0.0; 3]);
    assert!(!is_known(&at([0.0; 3], "latitude=34")));
    let impossible = at([-9999.0; 3], "");
    assert_fails(
        impossible.segment(0).unwrap().number("altitude", 0),
        ErrorKind::NoValue,
        "option",
    );
}

#[test]
fn the_equator_greenwich_and_sea_level_are_places() {
    for position in [[0.0, 32.5, 1200.0], [51.5, 0.0, 40.0], [53.5, 8.0, 0.0]] {
        let reader = at(position, "");
        assert!(is_known(&reader) && reader.notes().unwrap().is_empty());
    }
}

#[test]
fn a_height_that_may_be_unset_is_doubted_until_it_is_given() {
    let reader = at([0.0; 3], "latitude=34,longitude=-87");
    assert!(reader.value_notes().unwrap()[0].contains("option altitude"));
    assert!(at([0.0; 3], "latitude=34,longitude=-87,altitude=0").notes().unwrap().is_empty());
}

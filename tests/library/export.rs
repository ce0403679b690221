//! Which segments and sweeps are exported together, and what an export says of itself.

use gamicscan::Reader;
use gamicscan::export::{
    Contents, Convention, Grouping, Variable, history, segment_groups, segments_join, sweeps_join,
    variables, variables_of_means,
};
use testkit::{Dialect, Settings, Writer};

/// A file with one segment of a few rays for each of `all`.
fn file_of(all: &[Settings], options: &str) -> Reader {
    let mut writer = Writer::new(Dialect::default());
    for settings in all {
        writer.params(settings).pattern_rays(8, 4);
    }
    Reader::from_bytes(writer.data, &options.parse().unwrap()).unwrap()
}

fn usual() -> Settings {
    Settings::new(6, 10)
}

#[test]
fn each_change_parts_segments_from_its_own_grouping_on() {
    let cases = [
        (Settings { pulse_index: 2, ..usual() }, [true, true, true]),
        (Settings { prf: 2000, ..usual() }, [true, true, false]),
        (Settings { wavelength: 0.05, ..usual() }, [true, true, false]),
        (Settings { elevation: 45.0, ..usual() }, [true, false, false]),
        (Settings { spacing: 75.0, ..usual() }, [false; 3]),
        (Settings { range_start: 100.0, ..usual() }, [false; 3]),
        (Settings { position: [35.0, -87.706, 165.0], ..usual() }, [false; 3]),
        (Settings::new(1, 10), [false; 3]),
    ];
    for (changed, expected) in cases {
        let reader = file_of(&[usual(), changed.clone(), usual()], "");
        let segments: Vec<_> = reader.segments().collect();
        let groupings = [Grouping::Array, Grouping::Volume, Grouping::File];
        for (grouping, joined) in groupings.into_iter().zip(expected) {
            let groups = segment_groups(&reader, grouping, None).unwrap();
            let second = if joined { 0 } else { 1 };
            assert_eq!(groups, [Some(0), Some(second), Some(0)], "{grouping:?} {changed:?}");
            assert_eq!(segments_join(&segments[0], &segments[1], grouping, None).unwrap(), joined);
        }
    }
}

#[test]
fn formats_with_the_chosen_moments_make_one_volume_but_one_file_only_at_one_scale() {
    let reader = file_of(&[usual(), Settings::new(7, 10), Settings::new(1, 10)], "");
    let groups = |grouping, names: &[&str]| segment_groups(&reader, grouping, Some(names)).unwrap();
    assert_eq!(groups(Grouping::Volume, &["Z"]), [Some(0), Some(0), Some(0)]);
    assert_eq!(groups(Grouping::Volume, &["Z", "SNR"]), [Some(0), Some(1), Some(0)]);
    assert_eq!(groups(Grouping::File, &["Z"]), [Some(0), Some(0), Some(1)]);
}

#[test]
fn a_still_antennas_sweep_ends_with_its_aim_or_its_pulsing_mode() {
    let aimed = |elevation, unfold| Settings { elevation, unfold, ..usual() };
    let reader = file_of(&[aimed(45.0, 0), aimed(45.3, 0), aimed(46.0, 0), aimed(45.0, 1)], "");
    let first = reader.segment(0).unwrap();
    let joins = |later| sweeps_join((&first, 0), (&later, 0)).unwrap();
    assert_eq!(reader.segments().skip(1).map(joins).collect::<Vec<_>>(), [true, false, false]);
}

#[test]
fn zero_is_a_coordinate_unless_the_position_is_unset() {
    let site = |position, options| {
        let reader = file_of(&[Settings { position, ..usual() }], options);
        let value = |name| Variable::named(name).unwrap().value(&reader.segment(0).unwrap());
        ["latitude", "longitude", "altitude"].map(|name| value(name).unwrap())
    };
    assert_eq!(site([51.5, 0.0, 0.0], ""), [Some(51.5), Some(0.0), Some(0.0)]);
    assert_eq!(site([0.0; 3], ""), [None; 3]);
    assert_eq!(site([0.0, 0.0, 80.0], "latitude=35"), [Some(35.0), None, Some(80.0)]);
}

#[test]
fn the_history_has_the_last_value_of_each_option_that_could_change_the_data() {
    let history_under = |options| history(&file_of(&[usual()], options)).unwrap();
    let given = history_under("Gate_Spacing=30, time_offset=1,nyquist=12,time_offset=3600,fill=0");
    let line = "Options given: fill=0,nyquist=12,time_offset=3600,gate_spacing=30";
    assert!(given.lines().any(|each| each == line), "{given}");

    assert!(!history_under("").contains("Options"));
    let idle = "threads=1,cache_bytes=1e6,portable=1,fill=0,fill=nan";
    assert_eq!(history_under(idle), history_under(""));
}

/// The attributes of V on its folding, in an export of the whole file.
fn folding(reader: &Reader, contents: Contents) -> Vec<String> {
    let segments: Vec<_> = reader.segments().collect();
    let velocity = Variable::named("V").unwrap();
    let attributes = velocity.attributes_for(Convention::CfRadial, contents, &segments).unwrap();
    (attributes.iter())
        .filter(|attribute| attribute.name.contains("fold"))
        .map(|each| format!("{}={}", each.name, each.value(reader, &segments[0]).unwrap()))
        .collect()
}

#[test]
fn v_says_where_it_folds_only_if_that_is_true_of_all_of_it() {
    let slanted = Settings { elevation: 45.0, ..usual() };
    let cases = [
        (vec![usual(), Settings { pulse_index: 2, ..usual() }], "", Some(10)),
        (vec![usual()], "flip_velocity=1", Some(10)),
        (vec![Settings { unfold: 2, ..usual() }], "", Some(30)),
        (vec![usual(), Settings { prf: 2000, ..usual() }], "", None),
        (vec![usual(), Settings { prf: 2000, ..usual() }], "nyquist=12", Some(12)),
        (vec![Settings { prf: 0, ..usual() }], "", None),
        (vec![usual()], "unfold=1", None),
        (vec![slanted.clone()], "unfold=1", Some(10)),
        (vec![slanted, usual()], "unfold=1", None),
    ];
    for (number, (settings, options, limit)) in cases.into_iter().enumerate() {
        let expected = limit.map_or(Vec::new(), |limit| {
            let limits =
                [format!("fold_limit_lower=-{limit}"), format!("fold_limit_upper={limit}")];
            [&["field_folds=true".to_owned()][..], &limits].concat()
        });
        for contents in [Contents::Rays, Contents::Means] {
            assert_eq!(folding(&file_of(&settings, options), contents), expected, "case {number}");
        }
    }

    // Each vertical ray is unfolded, and so is their mean, whatever the scan type is called.
    let reader = file_of(&[usual()], "unfold=1,scan_type=fixed");
    assert_eq!(folding(&reader, Contents::Rays).len(), 0);
    assert_eq!(folding(&reader, Contents::Means).len(), 0);
}

#[test]
fn a_program_that_exports_rays_meets_nothing_that_only_some_exports_have() {
    for of_means in variables_of_means() {
        assert!(variables().iter().all(|variable| variable.name != of_means.name));
    }
    for attribute in variables().iter().flat_map(|each| each.attributes(Convention::CfRadial)) {
        assert!(!["bounds", "cell_methods", "field_folds"].contains(&attribute.name));
    }
}

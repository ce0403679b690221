use gamicscan::{DamageKind, ErrorKind};
use testkit::{Dialect, Settings, Wrapper, Writer};

use crate::support::{assert_fails, damage_kinds, open, surviving_rays};

#[test]
fn a_block_beyond_the_limit_is_set_aside_until_the_option_raises_it() {
    for wrapper in [Wrapper::Gzip, Wrapper::Zlib, Wrapper::Qt] {
        let mut writer = Writer::simple(Dialect::wrapped(wrapper), &Settings::new(1, 236), 11, 11);
        writer.pattern_rays(10, 10);
        let reader = open(&writer.data, "max_block_bytes=10000");
        assert_eq!(surviving_rays(&reader, &writer, ""), Vec::from_iter(11..21));
        assert_eq!(damage_kinds(&reader), [DamageKind::Limit]);
        assert!(reader.damage()[0].message.contains("max_block_bytes"));
        assert_eq!(open(&writer.data, "max_block_bytes=11000").damage(), []);
    }
}

#[test]
fn too_many_gates_name_their_option() {
    let file = Writer::simple(Dialect::default(), &Settings::new(4, 65_537), 1, 1).data;
    let reader = open(&file, "");
    assert_eq!(damage_kinds(&reader), [DamageKind::Limit]);
    assert_fails(reader.segment(0).unwrap().ranges(), ErrorKind::Limit, "max_gates");
    assert_eq!(open(&file, "max_gates=65537").segment(0).unwrap().ray_count(), 1);
}

#[test]
fn too_much_text_names_its_option() {
    let file = Writer::new(Dialect::default()).block(3, &vec![b'x'; (16 << 20) + 1]).data.clone();
    let text = open(&file, "").block_text(0).unwrap();
    assert!(text.value.is_empty() && text.warning.unwrap().contains("max_text_bytes"));
    assert_eq!(
        open(&file, "max_text_bytes=20000000").block_text(0).unwrap().value.len(),
        (16 << 20) + 1
    );
}

#[test]
fn too_many_segments_name_their_option() {
    let mut writer = Writer::new(Dialect::default());
    for gates in 1..5 {
        writer.params(&Settings::new(1, gates)).pattern_rays(1, 1);
    }
    let reader = open(&writer.data, "max_segments=3");
    assert_eq!(surviving_rays(&reader, &writer, ""), [0, 1, 2]);
    assert!(reader.damage()[0].message.contains("max_segments"));
}

#[test]
fn a_full_damage_list_says_so_and_rays_are_still_filled() {
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(7, 40), 40, 2);
    for block in 2..20 {
        writer.flip_bit_in(block);
    }
    let reader = open(&writer.data, "max_damage=2");
    assert_eq!(surviving_rays(&reader, &writer, ""), [0, 1, 38, 39]);
    assert_eq!(
        damage_kinds(&reader),
        [DamageKind::Checksum, DamageKind::Checksum, DamageKind::ListFull]
    );
    assert!(reader.damage()[2].message.contains("max_damage"));
    assert!(reader.segment(0).unwrap().ray_field("time", 30..31).unwrap().warning.is_some());
}

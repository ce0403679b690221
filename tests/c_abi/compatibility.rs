//! Nothing that has been released may change or disappear.

use std::fs;
use std::process::Command;

use crate::support::{Workshop, run};

fn keeps_the_released_abi(header: &str) -> bool {
    let shop = Workshop::new();
    shop.write("gamicscan.h", header);
    let built =
        shop.build_command("tests/c/released_abi.c", "-std=c11", &shop.path("")).output().unwrap();
    built.status.success() && run(&mut Command::new(shop.path("program"))).is_empty()
}

fn current_header() -> &'static str {
    include_str!(concat!(env!("OUT_DIR"), "/gamicscan.h"))
}

#[test]
fn the_released_abi_is_kept() {
    assert!(keeps_the_released_abi(current_header()), "tests/c/released_abi.c no longer builds");
}

#[test]
fn the_check_fails_on_each_kind_of_break_and_allows_additions() {
    let breaks = [
        ("#define GSCAN_E_RANGE -6", "#define GSCAN_E_RANGE -60"),
        ("#define GSCAN_END 1", ""),
        ("int64_t gscan_block_count(", "int32_t gscan_block_count("),
        ("float *values", "double *values"),
        ("gscan_rewind(", "gscan_restart("),
        ("int64_t last_params;", "int64_t inserted; int64_t last_params;"),
        ("int64_t time;", "double time;"),
        ("reserved[6]", "reserved[7]"),
        ("#define GAMICSCAN_H", "#define GAMICSCAN_H\n#define gscan_verify gscan_not_exported"),
    ];
    for (old, new) in breaks {
        assert!(!keeps_the_released_abi(&current_header().replace(old, new)), "{new}");
    }
    let grown =
        current_header().replace("int64_t reserved[6];", "int64_t added; int64_t reserved[5];");
    assert!(keeps_the_released_abi(
        &(grown + "#define GSCAN_E_NEW -17\nint32_t gscan_new(void);\n")
    ));
}

#[test]
fn the_released_names_are_kept() {
    for line in fs::read_to_string("tests/c_abi/released_names.txt").unwrap().lines() {
        let (kind, names) = line.split_once(": ").unwrap();
        let exists = |name: &str| match kind {
            "key" => gamicscan::Key::named(name).is_ok(),
            "ray_field" => gamicscan::ray_fields().iter().any(|field| field.name == name),
            "option" => gamicscan::OPTIONS.iter().any(|option| option.name == name),
            "choice" => name.parse::<gamicscan::Options>().is_ok(),
            "dialect" => gamicscan::reading_names().any(|known| known == name),
            "variable" => gamicscan::export::variables().iter().any(|known| known.name == name),
            "variable_of_means" => {
                gamicscan::export::variables_of_means().iter().any(|known| known.name == name)
            }
            _ => panic!("{kind} is no kind of name"),
        };
        assert_eq!(names.split(' ').find(|name| !exists(name)), None, "a released {kind} is gone");
    }
}

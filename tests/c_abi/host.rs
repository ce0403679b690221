//! The cases of `tests/c/host.c`, each in a process of its own.

use std::process::Command;

use testkit::{Dialect, Settings, Wrapper, Writer, gzip, scenarios};

use crate::support::{Workshop, run};

fn host(case: &str, file: &[u8], word: &str) {
    let shop = Workshop::new();
    std::fs::create_dir(shop.path("tmp")).unwrap();
    run(Command::new(shop.build("tests/c/host.c"))
        .arg(case)
        .arg(shop.write("a.scan", file))
        .arg(word)
        .env("TMPDIR", shop.path("tmp")));
}

fn patterned(wrapper: Wrapper, rays: usize) -> Writer {
    Writer::simple(Dialect::wrapped(wrapper), &Settings::new(6, 1000), rays, 20)
}

#[test]
fn threads_follow_the_option_the_affinity_and_the_size_of_the_read() {
    host("threads", &patterned(Wrapper::None, 2000).data, "");
}

#[test]
fn a_read_that_has_no_room_for_threads_does_without() {
    host("capped-threads", &patterned(Wrapper::Gzip, 800).data, "");
}

#[test]
fn no_call_traps_or_depends_on_or_changes_the_floating_point_environment() {
    host("floats", &patterned(Wrapper::None, 2000).data, "");
}

#[test]
fn a_forked_child_reads_on() {
    host("fork", &patterned(Wrapper::Gzip, 2000).data, "");
}

#[test]
fn a_child_forked_while_caches_are_freed_reads_on() {
    host("fork-freeing", &patterned(Wrapper::Gzip, 2000).data, "");
}

#[test]
fn memory_and_descriptors_stay_flat_over_ten_thousand_opens() {
    host("opens", &scenarios::pattern().flip_bit_in(2).data, "");
}

#[test]
fn a_gzipped_file_reads_in_bounded_memory_and_leaves_nothing_behind() {
    host("gzip", &gzip(&patterned(Wrapper::None, 200).data).repeat(100), "");
}

#[test]
fn oversized_blocks_are_set_aside_under_a_memory_cap() {
    let two_gibibytes = gzip(&vec![0; 16 << 20]).repeat(128);
    let honest = gzip(&vec![0; 8056 * 34_000]);
    // The last member makes the trailer state a size of one ray.
    let lying = [two_gibibytes.clone(), gzip(&[0; 8056])].concat();
    let cases = [
        (10, &honest, "max_block_bytes"),
        (10, &lying, "max_block_bytes"),
        (11, &two_gibibytes, "max_text_bytes"),
        (13, &two_gibibytes, "max_text_bytes"),
        (15, &two_gibibytes, "max_block_bytes"),
    ];
    for (code, payload, option) in cases {
        host("oversized", &patterned(Wrapper::Gzip, 8).raw_block(code, payload).data, option);
    }
    let mut wide = patterned(Wrapper::Gzip, 8);
    host(
        "oversized",
        &wide.params(&Settings::new(7, 1 << 24)).raw_block(10, &two_gibibytes).data,
        "max_gates",
    );
}

#[test]
fn running_out_of_memory_is_a_status() {
    host(
        "memory",
        &patterned(Wrapper::Gzip, 8).raw_block(10, &gzip(&vec![0; 8056 * 12_000])).data,
        "",
    );
}

use std::process::Command;

use testkit::{Dialect, Settings, Writer, scenarios};

use crate::support::{Workshop, run};

#[test]
fn list_prints_blocks_and_parameters() {
    let shop = Workshop::new();
    let program = shop.build("c-examples/list.c");
    let printed = run(Command::new(&program).arg(shop.write("a.scan", scenarios::pattern().data)));
    for part in [
        "block 8: type 99, 13 bytes, 0 rays",
        "Magnetron 41 °C",
        "nyquist                10 m/s",
        "1000 1001 1002 1003 ... (256",
    ] {
        assert!(printed.contains(part), "{part} is not in {printed}");
    }
    let refused = Command::new(program).arg("Cargo.toml").output().unwrap();
    assert!(
        refused.status.code() == Some(1)
            && String::from_utf8_lossy(&refused.stderr).contains("plain text")
    );
}

#[test]
fn time_height_prints_scaled_values() {
    let shop = Workshop::new();
    let printed = run(Command::new(shop.build("c-examples/time_height.c"))
        .arg(shop.write("a.scan", scenarios::pattern().data)));
    // Rays 48 and 50 have the counts 145 and 151 in their first gate.
    assert!(
        printed.contains("segment 1: Z in dBZ, 12 rays of 10 gates")
            && printed.contains("\n      25    40.50    43.50"),
        "{printed}"
    );
}

#[test]
fn means_prints_the_unfolded_rain_of_the_folded_sample() {
    let shop = Workshop::new();
    let printed =
        run(Command::new(shop.build("c-examples/means.c")).arg("samples/folded_storm.scan"));
    // The tenth minute has rays 270 to 299, and 1025 m is gate 20 of 200.
    let truth = testkit::raw_storm::folded_sample().1.into_iter().skip(270 * 200 + 20).step_by(200);
    let expected = truth.take(30).map(|gate| gate.velocity().unwrap()).sum::<f64>() / 30.0;
    let line = printed.lines().find(|line| line.starts_with("1522791270,1025,")).unwrap();
    let v: f64 = line.rsplit(',').next().unwrap().parse().unwrap();
    assert!(expected < -8.0 && (v - expected).abs() < 0.1, "{v} is not {expected}");
}

/// From 21:25, two minutes each with a pause between: a new PRF, new gates, and the first gates
/// again. The first segment has no rays. Gives the rows that `means` should print, without V.
fn whole_storm() -> (Writer, Vec<String>) {
    let (mut writer, mut rows) = (Writer::new(Dialect::default()), Vec::new());
    writer.params(&Settings::new(1, 7));
    for (index, (dbz, gates, prf)) in
        [(20, 4, 1250), (25, 4, 2000), (30, 8, 1250), (35, 4, 500)].into_iter().enumerate()
    {
        let start = testkit::writer::START + 180.0 * index as f64;
        writer.now = start + 2.0;
        writer.params(&Settings { prf, ..Settings::new(1, gates) });
        for _ in 0..116 {
            for _ in 0..4 {
                // Counts of Z step by half a decibel from -32 dBZ.
                let count = |moment, _| if moment == 0 { 2 * (dbz + 32) } else { 100 };
                writer.ray([0.0, 90.0], [0.0; 2], count);
            }
            writer.end_block();
        }
        for middle in [start + 30.0, start + 90.0] {
            rows.extend((0..gates).map(|gate| format!("{middle},{},{dbz}.00", 25 + 50 * gate)));
        }
    }
    (writer, rows)
}

#[test]
fn means_prints_every_minute_of_a_changing_storm_once() {
    let (shop, (writer, mut expected)) = (Workshop::new(), whole_storm());
    let printed =
        run(Command::new(shop.build("c-examples/means.c")).arg(shop.write("a.scan", writer.data)));
    let rows = printed.lines().filter(|line| line.starts_with("15227"));
    let mut rows: Vec<_> = rows.map(|row| row.rsplit_once(',').unwrap().0).collect();
    rows.sort_unstable();
    expected.sort_unstable();
    assert_eq!(rows, expected);
    assert!(!printed.contains("left out"), "{printed}");
}

#[test]
fn means_takes_options_and_shows_the_notes_on_values() {
    let shop = Workshop::new();
    let program = shop.build("c-examples/means.c");
    let file = shop.write("a.scan", testkit::storm::mobile_radar().data);
    assert!(run(Command::new(&program).arg(&file)).contains("latitude"));
    let position = "latitude=35,longitude=-86,altitude=200";
    assert!(!run(Command::new(&program).arg(&file).arg(position)).contains("latitude"));
}

#[test]
fn the_other_examples_cover_every_segment_of_a_changing_file() {
    let shop = Workshop::new();
    let file = shop.write("a.scan", scenarios::changing().data);
    // Every seventh gate has no data.
    for (name, parts) in [
        ("list", ["segment 0:\n", "segment 4:\n", "segment 5:\n"]),
        ("stream", ["segment 0: 0 valid", "segment 4: 464 valid", "segment 5: 288 valid"]),
        ("time_height", ["0 rays of 5 gates", "16 rays of 33 gates", "segment 5: Z in dBZ, 16"]),
    ] {
        let printed = run(Command::new(shop.build(&format!("c-examples/{name}.c"))).arg(&file));
        assert!(parts.iter().all(|part| printed.contains(part)), "{name}: {printed}");
    }
}

#[test]
fn the_examples_name_what_they_leave_out_and_go_on() {
    let shop = Workshop::new();
    let file = shop.write("a.scan", scenarios::mixed().data);
    let iq = Writer::simple(Dialect::default(), &Settings::new(3, 20), 16, 4);
    let only_iq = shop.write("iq.scan", iq.data);
    for (name, left_out, of_last_segment) in [
        ("means", &["1", "2", "3"][..], ",1475,"),
        ("stream", &["2", "3"], "segment 4: 416 valid"),
        ("time_height", &["2", "3"], "16 rays of 30 gates"),
    ] {
        let program = shop.build(&format!("c-examples/{name}.c"));
        let output = Command::new(&program).arg(&file).output().unwrap();
        assert!(output.status.success(), "{name}");
        let said = String::from_utf8(output.stderr).unwrap();
        let lines = said.lines().filter(|line| line.contains("left out"));
        let named: Vec<_> = lines.filter_map(|line| line.split(' ').nth(1)).collect();
        assert_eq!(named, left_out, "{name}: {said}");
        assert!(String::from_utf8(output.stdout).unwrap().contains(of_last_segment), "{name}");
        assert_eq!(Command::new(program).arg(&only_iq).output().unwrap().status.code(), Some(1));
    }
}

/// The count, sum, minimum and maximum that `stream` prints.
fn summary(printed: &str) -> Vec<f64> {
    printed.split([' ', ',', '\n']).filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn stream_sums_a_file_larger_than_its_buffer() {
    let (shop, settings) = (Workshop::new(), Settings::new(1, 1000));
    let writer = Writer::simple(Dialect::default(), &settings, 2500, 60);
    let printed = run(
        Command::new(shop.build("c-examples/stream.c")).arg(shop.write("a.scan", &writer.data))
    );
    let all = writer
        .rays
        .iter()
        .flat_map(|ray| &ray.counts[..1000])
        .map(|&count| settings.value("Z", count));
    let valid: Vec<f64> = all.filter(|value| !value.is_nan()).collect();
    assert_eq!(summary(&printed), [valid.len() as f64, valid.iter().sum(), -31.5, 95.5]);
}

#[test]
fn a_c_program_prints_the_real_measurements_of_the_corpus() {
    let Some((corpus, expected)) = testkit::skip::corpus() else { return };
    let shop = Workshop::new();
    let program = shop.build("c-examples/stream.c");
    for name in ["Z", "V", "UZ", "W"] {
        let got =
            summary(&run(Command::new(&program).arg(corpus.join("boxpol_ppi.scan")).arg(name)));
        for (index, (figure, tolerance)) in
            [("valid", 0.0), ("sum", 0.1), ("min", 1e-4), ("max", 1e-4)].into_iter().enumerate()
        {
            let truth = expected["boxpol_ppi.scan"]["segments"][0]["moments"][name][figure]
                .as_f64()
                .unwrap();
            assert!(
                (got[index] - truth).abs() <= tolerance,
                "{name} {figure}: {} is not {truth}",
                got[index]
            );
        }
    }
}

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

//! An hour of a squall line over a zenith radar: an anvil, two cells, and then steady rain under a
//! melting layer. Its numbers are chosen for a likely picture. Times are in minutes, heights in km.

use fastrand::Rng;

use crate::storm::bell;

const MELTING_HEIGHT: f64 = 3.3;

/// From -1 to 1, random from one whole `x` or `y` to the next, and smooth between them.
fn patches(x: f64, y: f64) -> f64 {
    let corner = |x: f64, y: f64| {
        let seed = (x as i64 * 7919 + y as i64) as u64;
        2.0 * Rng::with_seed(seed).f64() - 1.0
    };
    let blend =
        |from: f64, to: f64, share: f64| from + (to - from) * share * share * (3.0 - 2.0 * share);
    let (left, bottom) = (x.floor(), y.floor());
    let along = |y: f64| blend(corner(left, y), corner(left + 1.0, y), x - left);
    blend(along(bottom), along(bottom + 1.0), y - bottom)
}

/// Patches of three sizes.
fn texture(x: f64, y: f64) -> f64 {
    [1.0, 2.3, 5.1].iter().map(|fine| patches(x * fine, y * fine) / fine).sum()
}

/// The reflectivity of the anvil and of the steady precipitation. `melted` runs from 0 to 1.
fn shield(minute: f64, height: f64, melted: f64) -> f64 {
    // Snow drifts in the wind as it falls, and rain falls too fast to.
    let above_melting = (height - MELTING_HEIGHT).max(0.0);
    let streaks = texture((minute + 1.3 * above_melting + 0.3 * height) / 2.0, height / 3.0);
    let billows = texture(minute / 3.0, 0.0);

    let top = 7.8 + 3.0 * bell(minute - 17.0, 19.0) + 0.3 * billows;
    let base = 7.0 - 7.0 * (minute / 15.0).powi(2) + 0.5 * streaks;
    let aloft = above_melting / (top - MELTING_HEIGHT);
    let fading = 10.0 * aloft + 28.0 * aloft.powi(16) + 25.0 * (base - height).max(0.0);
    let bright_band = 10.0 * bell(height - MELTING_HEIGHT + 0.1, 0.17);
    17.0 + 10.0 * bell(minute - 42.0, 14.0) + 4.0 * (streaks + melted) + bright_band - fading
}

/// The reflectivity of a cell whose rain has `dbz` at minute 0, and whose cloud reaches `top`.
fn cell(minute: f64, height: f64, dbz: f64, top: f64) -> f64 {
    dbz - 2.0 * (minute - 0.3 * height).powi(2) - 45.0 * (height / top).powi(4)
}

/// Z, V and W.
pub(crate) fn weather(minute: f64, height: f64) -> [f64; 3] {
    let eddies = texture(minute / 1.1, height / 1.2);
    let core = bell(minute - 16.0 - 0.3 * height, 3.5);
    let convection = bell(minute - 20.0, 8.0);
    let melting_height = MELTING_HEIGHT + 0.9 * core;
    let melted = 0.5 - 0.5 * ((height - melting_height + 0.15) / (0.15 + 0.7 * core)).tanh();

    let parts = [
        shield(minute, height, melted),
        cell(minute - 16.0, height, 54.0, 11.3) + 4.0 * eddies,
        cell(minute - 24.5, height, 44.0, 8.0) + 4.0 * eddies,
    ];
    let dbz = 10.0 * parts.iter().map(|dbz| 10_f64.powf(dbz / 10.0)).sum::<f64>().log10();

    let fall = melted * (2.6 + 0.12 * dbz.max(0.0)) + (1.0 - melted) * (1.2 + 2.5 * core);
    let updraughts = 17.0 * bell(minute - 15.0 - 0.3 * height, 2.4) * bell(height - 7.0, 2.6)
        + 7.0 * bell(minute - 25.5, 1.8) * bell(height - 5.5, 1.5);
    let downdraught = 4.5 * bell(minute - 18.0, 2.5) * bell(height - 1.8, 1.3);
    let air = updraughts - downdraught + (0.3 + 1.5 * convection) * eddies;
    [dbz, air - fall, 0.3 + 0.8 * melted + 1.2 * core]
}

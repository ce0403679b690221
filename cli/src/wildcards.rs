//! `*` and `?` in the names of inputs, which the shells of Windows leave for the program to expand.

use std::path::{Path, PathBuf};

use crate::args::{Command, Convert, Listing, Plot};

/// The files that `name` matches, or `name` itself if it exists or matches none.
fn matches(name: &Path) -> Vec<PathBuf> {
    let Some(text) = name.to_str().filter(|text| text.contains(['*', '?']) && !name.exists())
    else {
        return vec![name.into()];
    };

    // Brackets are ordinary in names: browsers put them in those of downloads.
    let pattern = text.replace('[', "[[]");
    let options = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
    let found: Vec<PathBuf> =
        glob::glob_with(&pattern, options).into_iter().flatten().flatten().collect();
    if found.is_empty() { vec![name.into()] } else { found }
}

/// Expands the inputs of `command`, and never its output.
pub fn expand(command: &mut Command) {
    match command {
        Command::Info { files, .. }
        | Command::Check { files }
        | Command::Convert(Convert { files, .. }) => {
            *files = files.iter().flat_map(|name| matches(name)).collect();
        }
        Command::Blocks(Listing { file, .. })
        | Command::Params(Listing { file, .. })
        | Command::Bite(Listing { file, .. })
        | Command::Plot(Plot { file, .. }) => {
            if let [only] = &matches(file)[..] {
                file.clone_from(only);
            }
        }
        Command::Options => {}
    }
}

#[test]
fn only_stars_and_question_marks_are_wildcards() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join("run[2018]").join(name);
    std::fs::create_dir(path("")).unwrap();
    for name in ["a1.scan", "a[1].scan", "B.SCAN"] {
        std::fs::write(path(name), "").unwrap();
    }

    assert_eq!(matches(&path("a[1].scan")), [path("a[1].scan")]);
    assert_eq!(matches(&path("a[?].scan")), [path("a[1].scan")]);
    assert_eq!(matches(&path("*.scan")), ["B.SCAN", "a1.scan", "a[1].scan"].map(path));
    assert_eq!(matches(&path("none*")), [path("none*")]);
}

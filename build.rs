//! Generates the C header into the build folder and gives the shared library its SONAME.

#[cfg(unix)]
use std::os::unix::fs::symlink;
#[cfg(windows)]
use std::os::windows::fs::symlink_file as symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const SONAME: &str = "libgamicscan.so.1";
const INSTALL_NAME: &str = "libgamicscan.1.dylib";

/// The files of `src/ffi` and their headings, in the order in which the header has them.
const TOPICS: [(&str, &str); 12] = [
    ("status", "Versions and errors"),
    ("handle", "Opening, following and closing a file"),
    ("blocks", "Blocks"),
    ("keys", "Segments and their parameters"),
    ("moments", "Moments and ranges"),
    ("rays", "Times, angles and sweeps"),
    ("means", "Means over time"),
    ("grid", "Means on one grid of time and range"),
    ("dialect", "What was assumed, and notes"),
    ("damage", "Damage"),
    ("export", "The description of exported data"),
    ("tickets", "Tickets, for bindings"),
];
const RULE_WIDTH: usize = 94;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    println!("cargo:rerun-if-changed=src/ffi");
    println!("cargo:rerun-if-changed=cbindgen.toml");

    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    config.header = Some(fs::read_to_string("src/ffi/preamble.h")?.trim_end().into());
    let mut builder = cbindgen::Builder::new().with_config(config);
    for (topic, _) in TOPICS {
        builder = builder.with_src(source_of(topic));
    }
    let mut header = Vec::new();
    builder.generate()?.write(&mut header);
    fs::write(out.join("gamicscan.h"), with_headings(String::from_utf8(header)?)?)?;

    // For the tests of the C ABI.
    for name in ["HOST", "PROFILE", "TARGET"] {
        println!("cargo:rustc-env=GSCAN_{name}={}", env::var(name)?);
    }

    match env::var("CARGO_CFG_TARGET_OS")?.as_str() {
        "macos" => {
            link_with(&format!("-install_name,@rpath/{INSTALL_NAME}"));
            offer_as(INSTALL_NAME, "libgamicscan.dylib", &out);
        }
        "windows" => {}
        _ => {
            // nodelete: Rust's per-thread clean-up code must outlive a dlclose.
            link_with(&format!("-soname,{SONAME},-z,nodelete"));
            offer_as(SONAME, "libgamicscan.so", &out);
        }
    }
    Ok(())
}

fn source_of(topic: &str) -> String {
    format!("src/ffi/{topic}.rs")
}

/// The name of the first function that `source` exports.
fn first_function(source: &str) -> Option<&str> {
    Some(source.split_once("extern \"C\" fn ")?.1.split_once('(')?.0)
}

/// Where the comment above the declaration of `function` begins.
fn place_of(function: &str, header: &str) -> Option<usize> {
    let call = format!("{function}(");
    let is_in_comment = |at: usize| header[..at].rfind("/*") > header[..at].rfind("*/");
    let (declaration, _) = header.match_indices(&call).find(|&(at, _)| !is_in_comment(at))?;
    header[..declaration].rfind("/**")
}

/// Puts a heading above each topic's functions, which cbindgen cannot do.
fn with_headings(mut header: String) -> Result<String> {
    let rule = format!("/* {} */", "=".repeat(RULE_WIDTH));
    for (topic, heading) in TOPICS {
        let source = fs::read_to_string(source_of(topic))?;
        let place = first_function(&source).and_then(|function| place_of(function, &header));
        let place = place.ok_or_else(|| format!("the header has no function of {topic}"))?;
        header.insert_str(place, &format!("{rule}\n/* {heading:^RULE_WIDTH$} */\n{rule}\n\n"));
    }
    Ok(header)
}

/// Passes `options` to the linker of our library. Our own test programs get them too, to no effect.
/// `rustc-link-arg-cdylib` would instead reach the libraries of every crate that depends on ours.
fn link_with(options: &str) {
    println!("cargo:rustc-link-arg=-Wl,{options}");
}

/// Links `name`, which programs ask for when they start, to the `library` in `target/release`.
///
/// Cargo has no way to do that, nor to tell a build script where the library will be. So failure
/// is no error, and none of our scripts and tests depends on the link.
fn offer_as(name: &str, library: &str, out: &Path) {
    if let Some(folder) = profile_folder(out) {
        let folder = counterpart_in_target_directory(folder).unwrap_or_else(|| folder.into());
        let _ = symlink(library, folder.join(name));
    }
}

/// The folder `release` or `debug` that holds `out`, at whatever depth. Another profile has none.
fn profile_folder(out: &Path) -> Option<&Path> {
    let profile = env::var_os("PROFILE")?;
    out.ancestors()
        .take_while(|folder| !folder.join("Cargo.toml").exists())
        .find(|folder| folder.ends_with(&profile))
}

/// The setting `build.build-dir` keeps intermediate files in a tree apart from the results.
fn counterpart_in_target_directory(folder: &Path) -> Option<PathBuf> {
    let arguments = ["metadata", "--format-version=1", "--no-deps", "--offline"];
    let printed = Command::new(env::var_os("CARGO")?).args(arguments).output().ok()?.stdout;
    let metadata: serde_json::Value = serde_json::from_slice(&printed).ok()?;
    let within = folder.strip_prefix(metadata["build_directory"].as_str()?).ok()?;
    Some(Path::new(metadata["target_directory"].as_str()?).join(within))
}

//! Generates the C header into the build folder and gives the shared library its SONAME.

use std::path::{Path, PathBuf};
use std::{env, fs};

const SONAME: &str = "libgamicscan.so.1";

/// The files of `src/ffi` and their headings, in the order in which the header has them.
const TOPICS: [(&str, &str); 11] = [
    ("status", "Versions and errors"),
    ("handle", "Opening, following and closing a file"),
    ("blocks", "Blocks"),
    ("keys", "Segments and their parameters"),
    ("moments", "Moments and ranges"),
    ("rays", "Times, angles and sweeps"),
    ("means", "Means over time"),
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
    println!("cargo:rustc-env=GSCAN_TARGET={}", env::var("TARGET")?);

    match env::var("CARGO_CFG_TARGET_OS")?.as_str() {
        "macos" => {
            println!("cargo:rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libgamicscan.1.dylib")
        }
        "windows" => {}
        _ => {
            // nodelete: Rust's per-thread clean-up code must outlive a dlclose.
            println!("cargo:rustc-link-arg-cdylib=-Wl,-soname,{SONAME},-z,nodelete");
            link_soname(&out);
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

/// A program linked against `target/release` asks for the SONAME, which cargo does not create.
#[cfg(unix)]
fn link_soname(out: &Path) {
    if let Some(profile_folder) = out.ancestors().nth(3) {
        // Only a convenience, and it fails when the link is already there.
        let _ = std::os::unix::fs::symlink("libgamicscan.so", profile_folder.join(SONAME));
    }
}

#[cfg(not(unix))]
fn link_soname(_out: &Path) {}

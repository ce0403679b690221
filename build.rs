//! Generates the C header into the build folder and gives the shared library its SONAME.

use std::path::{Path, PathBuf};
use std::{env, fs};

const SONAME: &str = "libgamicscan.so.1";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    println!("cargo:rerun-if-changed=src/ffi");
    println!("cargo:rerun-if-changed=cbindgen.toml");

    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    config.header = Some(fs::read_to_string("src/ffi/preamble.h")?.trim_end().into());
    let mut builder = cbindgen::Builder::new().with_config(config);
    // The order in which a reader of the header meets the topics.
    for topic in [
        "status", "handle", "blocks", "keys", "moments", "rays", "means", "dialect", "damage",
        "export", "tickets",
    ] {
        builder = builder.with_src(format!("src/ffi/{topic}.rs"));
    }
    builder.generate()?.write_to_file(out.join("gamicscan.h"));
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

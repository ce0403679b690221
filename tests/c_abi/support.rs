use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

const TARGET: &str = env!("GSCAN_TARGET");

/// The shared library that cargo builds along with this test.
pub fn library() -> &'static Path {
    static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
        // Asks for what `cargo test` has just built, so that as a rule nothing is compiled.
        let mut arguments = vec!["test", "--no-run", "--test", env!("CARGO_CRATE_NAME")];
        if env!("GSCAN_PROFILE") == "release" {
            arguments.push("--release");
        }
        if TARGET != env!("GSCAN_HOST") {
            arguments.extend(["--target", TARGET]);
        }
        testkit::cargo::built_file(&arguments, "libgamicscan.so")
    });
    &LIBRARY
}

/// Runs a command that must succeed, and returns all that it printed.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{command:?}: {}\n{printed}", output.status);
    printed
}

/// Says so when a test has to be skipped, which in CI is a failure.
pub fn has_tool(name: &str) -> bool {
    let found = Command::new(name).arg("--version").output().is_ok();
    if !found {
        testkit::skip::skipped(name);
    }
    found
}

/// The C or C++ compiler, with warnings as errors.
pub fn compiler(cpp: bool) -> Command {
    let mut command = cc::Build::new()
        .cpp(cpp)
        .target(TARGET)
        .host(TARGET)
        .opt_level(1)
        .debug(false)
        .cargo_metadata(false)
        .get_compiler()
        .to_command();
    command.args(["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror"]);
    command
}

/// The header without its comments.
pub fn declarations() -> String {
    let header = fs::read_to_string("include/gamicscan.h").unwrap();
    let code = header.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code));
    code.collect::<String>()
        .lines()
        .map(|line| format!("{}\n", line.split("//").next().unwrap()))
        .collect()
}

/// The functions that the header declares, sorted.
pub fn declared_functions() -> Vec<String> {
    let name = |before: &str| before.rsplit([' ', '*']).next().unwrap().to_string();
    let mut names: Vec<String> =
        declarations().split('(').map(name).filter(|name| name.starts_with("gscan_")).collect();
    names.sort();
    names
}

/// A scratch folder that holds the library under its SONAME.
pub struct Workshop(tempfile::TempDir);

impl Workshop {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(library(), folder.path().join("libgamicscan.so.1")).unwrap();
        Self(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn fixtures(&self) -> PathBuf {
        testkit::scenarios::write_all(&self.path("fixtures")).unwrap();
        self.path("fixtures")
    }

    /// The command that builds `source` into the file `program`.
    pub fn build_command(&self, source: &str, standard: &str, include: &Path) -> Command {
        let mut command = compiler(false);
        command
            .args([standard, source, "-I"])
            .arg(include)
            .arg(library())
            .args(["-lm", "-ldl", "-rdynamic", "-o"])
            .arg(self.path("program"));
        // An old-style run path, which the LD_LIBRARY_PATH that cargo sets cannot override.
        command.arg(format!("-Wl,--disable-new-dtags,-rpath,{}", self.0.path().display()));
        command
    }

    pub fn build(&self, source: &str) -> PathBuf {
        run(&mut self.build_command(source, "-std=c99", "include".as_ref()));
        self.path("program")
    }
}

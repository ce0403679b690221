//! Everything that reaches the terminal: data on stdout, messages and progress on stderr.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Context, Result};
use gamicscan::memory;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::Value;

/// More than a thread needs for its stack and, with glibc, its own heap.
const ROOM_FOR_A_THREAD: usize = 256 << 20;

/// Whether a terminal, or a program that splits lines, would obey `character` instead of showing it.
fn is_control(character: char) -> bool {
    let reorders_text = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let separates_lines = matches!(character, '\u{2028}' | '\u{2029}');
    character.is_control() || reorders_text || separates_lines
}

/// Spells control characters out the way JSON does, so that JSON stays valid.
pub fn escaped(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_control(character) {
            shown += &format!("\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

/// A reader that has stopped listening is no failure.
fn print(shown: &str) -> Result<()> {
    match writeln!(io::stdout(), "{shown}") {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Prints one line of data, whatever the names in it hold.
pub fn data(line: &str) -> Result<()> {
    print(&escaped(line))
}

/// Prints text whose line breaks and tabs are its layout. A name in it must be [`escaped`] first.
pub fn page(text: &str) -> Result<()> {
    let shown = |line: &str| line.split('\t').map(escaped).collect::<Vec<_>>().join("\t");
    text.split('\n').try_for_each(|line| print(&shown(line)))
}

pub fn json(value: &Value) -> Result<()> {
    page(&format!("{value:#}"))
}

/// Prints one line on stderr.
pub fn message(line: &str) {
    // There is nowhere left to report a failure of this.
    let _ = writeln!(io::stderr(), "gscan: {}", escaped(line));
}

/// Warns, unless this run has already said the same.
pub fn warn_once(text: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if SAID.lock().is_ok_and(|mut said| said.insert(text.into())) {
        message(&format!("warning: {text}"));
    }
}

/// A bar of `steps` steps, or a spinner without. It shows only if stderr is a terminal, and is
/// gone once dropped.
pub fn progress(what: &'static str, steps: Option<usize>) -> ProgressBar {
    let (bar, template) = match steps {
        Some(steps) => (ProgressBar::new(steps as u64), "{msg} [{wide_bar}] {percent}% {eta}"),
        None => (ProgressBar::new_spinner(), "{msg} {spinner}"),
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = bar
        .with_style(style.progress_chars("=> "))
        .with_message(what)
        .with_finish(ProgressFinish::AndClear);
    bar.tick();
    // Further ticks take a thread, and failing to start that is a panic.
    if !bar.is_hidden() && memory::can_grow_by(ROOM_FOR_A_THREAD) {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}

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

/// Whether a terminal would obey `character` instead of showing it.
fn is_control(character: char) -> bool {
    let reorders_text = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    reorders_text || (character.is_control() && character != '\n' && character != '\t')
}

/// Spells control characters out the way JSON does, so that JSON stays valid.
fn harmless(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.replace("\r\n", "\n").chars() {
        if is_control(character) {
            shown += &format!("\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Prints a line of data. A reader that has stopped listening is no failure.
pub fn data(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{}", harmless(text)) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub fn json(value: &Value) -> Result<()> {
    data(&format!("{value:#}"))
}

pub fn message(text: &str) {
    // There is nowhere left to report a failure of this.
    let _ = writeln!(io::stderr(), "gscan: {}", harmless(text));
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

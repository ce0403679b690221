//! Failures.

use std::io;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// The cause of a failure: one per thing a caller can do about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is malformed.
    Argument,
    /// An option is unknown or has a bad value.
    Option,
    /// The file does not exist.
    NotFound,
    /// The operating system refused to open or read the file.
    Io,
    /// The file is something other than a `.scan`.
    NotScan,
    /// An index or window lies outside what exists.
    Range,
    /// No key, moment or field has that name.
    Name,
    /// The key or block holds another type of value.
    Type,
    /// The output buffer is too small.
    Capacity,
    /// The segment's rays have a layout that is not described.
    Unsupported,
    /// The value cannot be derived from this file's parameters.
    NoValue,
    /// Damage was met under the option `strict=1`.
    Damaged,
    /// A limit was exceeded.
    Limit,
    /// Memory ran out.
    Memory,
    /// The file shrank or was overwritten while it was open.
    Changed,
    /// A bug in this library.
    Internal,
}

/// A failure, with a sentence that names its cause.
///
/// Where the operating system refused, [`source`](std::error::Error::source) gives its
/// [`io::Error`]. The sentence includes that, so it is complete by itself.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Failure);

#[derive(Clone, Debug, thiserror::Error)]
enum Failure {
    #[error("{message}")]
    Described { kind: ErrorKind, message: String },
    #[error("cannot {action}: {}", .source.0)]
    Io { action: String, source: SharedCause },
    /// Holds no text, because there may be no memory left for any.
    #[error("out of memory: cannot allocate {0} bytes")]
    NoRoomFor(usize),
}

/// Not an error itself, unlike a bare `Arc`, so that `source` gives the [`io::Error`] within.
#[derive(Clone, Debug)]
struct SharedCause(Arc<io::Error>);

impl Deref for SharedCause {
    type Target = io::Error;

    fn deref(&self) -> &io::Error {
        &self.0
    }
}

// An `io::Error` lacks these two, and would take them from every `Reader`. Nothing changes ours.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Failure::Described { kind, message: message.into() })
    }

    pub(crate) fn no_room_for(bytes: usize) -> Self {
        Self(Failure::NoRoomFor(bytes))
    }

    pub(crate) fn io(action: &str, cause: io::Error) -> Self {
        Self(Failure::Io { action: action.into(), source: SharedCause(Arc::new(cause)) })
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        match &self.0 {
            Failure::Described { kind, .. } => *kind,
            Failure::Io { source, .. } => match source.kind() {
                io::ErrorKind::NotFound => ErrorKind::NotFound,
                _ => ErrorKind::Io,
            },
            Failure::NoRoomFor(_) => ErrorKind::Memory,
        }
    }
}

/// Builds an [`Error`] from a kind and a format string.
macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($message)+))
    };
}
pub(crate) use error;

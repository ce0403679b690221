//! Failures.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::{fmt, io};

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
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
}

#[derive(Clone, Debug)]
enum Message {
    Text(String),
    Io {
        action: String,
        cause: Arc<io::Error>,
    },
    /// Holds no text, because there may be no memory left for any.
    NoRoomFor(usize),
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.message {
            Message::Text(text) => formatter.write_str(text),
            Message::Io { action, cause } => write!(formatter, "cannot {action}: {cause}"),
            Message::NoRoomFor(bytes) => {
                write!(formatter, "out of memory: cannot allocate {bytes} bytes")
            }
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.message {
            Message::Io { cause, .. } => Some(cause.as_ref()),
            Message::Text(_) | Message::NoRoomFor(_) => None,
        }
    }
}

// An `io::Error` lacks these two, and would take them from every `Reader`. Nothing changes ours.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: Message::Text(message.into()) }
    }

    pub(crate) fn no_room_for(bytes: usize) -> Self {
        Self { kind: ErrorKind::Memory, message: Message::NoRoomFor(bytes) }
    }

    pub(crate) fn io(action: &str, cause: io::Error) -> Self {
        let missing = cause.kind() == io::ErrorKind::NotFound;
        let kind = if missing { ErrorKind::NotFound } else { ErrorKind::Io };
        Self { kind, message: Message::Io { action: action.into(), cause: Arc::new(cause) } }
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Builds an [`Error`] from a kind and a format string.
macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($message)+))
    };
}
pub(crate) use error;

//! Failures, and allocation that fails without aborting the host.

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
    /// The file shrank while it was open.
    Changed,
    /// A bug in this library.
    Internal,
}

/// A failure, with a sentence that names its cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: Message,
}

#[derive(Clone, Debug, thiserror::Error)]
enum Message {
    #[error("{0}")]
    Text(String),
    /// Holds no text, because there may be no memory left for any.
    #[error("out of memory: cannot allocate {0} bytes")]
    NoRoomFor(usize),
}

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: Message::Text(message.into()) }
    }

    pub(crate) fn no_room_for(bytes: usize) -> Self {
        Self { kind: ErrorKind::Memory, message: Message::NoRoomFor(bytes) }
    }

    pub(crate) fn io(action: &str, cause: &std::io::Error) -> Self {
        let missing = cause.kind() == std::io::ErrorKind::NotFound;
        let kind = if missing { ErrorKind::NotFound } else { ErrorKind::Io };
        Self::new(kind, format!("cannot {action}: {cause}"))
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

/// More than a message, an inflater or any other allocation of a fixed size needs.
const HEADROOM: usize = 256 << 10;

/// A list starts with room for this many items, and doubles until it has the second number.
const FEWEST_ITEMS: usize = 4;
const DOUBLED_ITEMS: usize = 256;

/// Fails unless `bytes` could be allocated now, with [`HEADROOM`] to spare.
///
/// Small allocations, ours and those of our dependencies, abort the process when they fail. So
/// whatever grows with the file must never take the last of the memory.
pub(crate) fn ensure_room_for(bytes: usize) -> Result<()> {
    let bytes = bytes.saturating_add(HEADROOM);
    let mut trial = Vec::<u8>::new();
    let reserved = trial.try_reserve_exact(bytes);
    // The compiler may drop an allocation that is never used.
    std::hint::black_box(&trial);
    reserved.map_err(|_| Error::no_room_for(bytes))
}

/// Makes room for `more` items. A long list grows by an eighth, since those are most of our memory.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    if items.capacity() - items.len() >= more { Ok(()) } else { grow(items, more) }
}

#[cold]
fn grow<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    let capacity = items.capacity();
    let more = more.max(items.len() / 8).max(items.len().clamp(FEWEST_ITEMS, DOUBLED_ITEMS));
    let failure = || Error::no_room_for(more.saturating_mul(size_of::<T>()));
    items.try_reserve_exact(more).map_err(|_| failure())?;
    ensure_room_for(0).map_err(|_| {
        items.shrink_to(capacity);
        failure()
    })
}

/// An empty string with room for `bytes`.
pub(crate) fn text_with_room(bytes: usize) -> Result<String> {
    let mut text = String::new();
    text.try_reserve_exact(bytes).map_err(|_| Error::no_room_for(bytes))?;
    ensure_room_for(0).map(|()| text)
}

/// `Vec::push` that reports a failed allocation.
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    reserve(items, 1)?;
    items.push(item);
    Ok(())
}

/// `Vec::resize` that reports a failed allocation.
pub(crate) fn resize<T: Clone>(items: &mut Vec<T>, len: usize, value: T) -> Result<()> {
    reserve(items, len.saturating_sub(items.len()))?;
    items.resize(len, value);
    Ok(())
}

/// `vec![value; len]` that reports a failed allocation.
pub(crate) fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    resize(&mut items, len, value)?;
    Ok(items)
}

/// `Iterator::collect` that reports a failed allocation.
pub(crate) fn collect<T>(source: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let source = source.into_iter();
    let mut items = Vec::new();
    reserve(&mut items, source.size_hint().0)?;
    for item in source {
        push(&mut items, item)?;
    }
    Ok(items)
}

//! Finding things by the names that callers give.

use crate::error::{Result, error};

/// The one of `all` called `wanted`, in any letter case. The error calls it a `what`.
pub fn find_named<'a, T>(
    what: &str,
    wanted: &str,
    all: impl IntoIterator<Item = (&'a str, T), IntoIter: Clone>,
) -> Result<T> {
    let all = all.into_iter();
    let found = all.clone().find(|(name, _)| name.eq_ignore_ascii_case(wanted.trim()));
    found.map(|(_, value)| value).ok_or_else(|| {
        let mut names: Vec<_> = all.map(|(name, _)| name).collect();
        names.dedup();
        error!(Name, "no {what} is called {wanted:?}; choose from {}", names.join(", "))
    })
}

//! Puts into words why a file's segments make several groups, and how to join them.

/// What a user can do about an aspect, or should know of it.
const HINTS: [(&str, &str); 3] = [
    ("position", "if the radar stood still, set the options latitude, longitude and altitude"),
    ("gates", "convert --grid puts the means of vertical rays on common gates"),
    ("scales", "the scales of V and W follow the PRF"),
];

/// What follows a plural subject, given the library's `aspects`.
pub fn in_words(aspects: &[&str]) -> String {
    let mut words = format!("differ in {}", aspects.join(" and "));
    for (_, hint) in HINTS.iter().filter(|(aspect, _)| aspects.contains(aspect)) {
        words += &format!("; {hint}");
    }
    words
}

//! A file that grows as the input says, with a reader that must keep up with fresh ones.
#![no_main]

#[path = "../../tests/library/growth_property.rs"]
mod property;

use libfuzzer_sys::arbitrary::Unstructured;

struct FromInput<'a>(Unstructured<'a>);

impl testkit::growth::Choices for FromInput<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.0.choose_index(count).unwrap_or(0)
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    property::follow_a_file(&mut FromInput(Unstructured::new(input)), "fuzzed");
});

//! The colour limits that a user gives to `gscan plot`.

use std::ops::Range;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use gamicscan::Quantity;
use gamicscan::export::Variable;

/// What `--limits` says of one moment.
#[derive(Clone)]
pub struct Limits {
    pub quantity: &'static Quantity,
    /// `None` follows the data.
    pub span: Option<Range<f64>>,
}

impl FromStr for Limits {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        const FORM: &str = "write such as Z=-10:50, with the lower limit first, or Z=auto";
        let (name, span) = text.split_once('=').context(FORM)?;
        let quantity = Variable::named(name).ok().and_then(|variable| variable.quantity);
        let quantity = quantity.with_context(|| format!("no moment is called {name:?}"))?;
        if span.eq_ignore_ascii_case("auto") {
            return Ok(Self { quantity, span: None });
        }

        let (low, high) = span.split_once(':').context(FORM)?;
        let (low, high): (f32, f32) = (low.parse().context(FORM)?, high.parse().context(FORM)?);
        ensure!(low < high && (high - low).is_finite(), FORM);
        Ok(Self { quantity, span: Some(low.into()..high.into()) })
    }
}

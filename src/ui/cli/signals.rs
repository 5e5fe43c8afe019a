//! `signals`.

use anyhow::Result;
use serde_json::json;

use super::arguments::Format;
use super::results::{print, print_json};
use crate::base::signal::Signal;
use crate::base::units::rounded;

pub fn run(format: &Format) -> Result<()> {
    if format.json {
        let entry = |signal: Signal| {
            let measure = signal.measure;
            json!({
                "name": signal.to_string(),
                "unit": measure.unit(),
                "range": measure.usual_range().map(|end| rounded(end.into(), 3)),
                "needs": measure.need().name(),
                "about": measure.about(),
            })
        };
        return print_json(&json!({ "signals": Signal::all().map(entry).collect::<Vec<_>>() }));
    }
    for signal in Signal::all() {
        print(format!("{:<21}{:<17}{}", signal.to_string(), signal.measure.unit(), signal.measure.about()))?;
    }
    Ok(())
}

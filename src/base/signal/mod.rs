//! Signals: numbers with names that say what a person is doing.

#[cfg(any(test, feature = "window"))]
pub mod learning;
mod measures;
mod readings;

use std::fmt;

use anyhow::{Context, Result};

pub use measures::{Measure, Need};
pub use readings::{Hindrance, Reading, Readings};

use super::text::{self, quoted};

/// The person's own left or right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    /// Wherever there is one of something for each side, `side as usize` is its place.
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn name(self) -> &'static str {
        ["left", "right"][self as usize]
    }
}

/// A measure, with its side if it has sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signal {
    pub measure: Measure,
    side: Option<Side>,
}

impl Measure {
    #[cfg(any(test, feature = "window"))]
    pub fn is_a_switch(self) -> bool {
        Self::SWITCHES.contains(&self)
    }

    /// The signal of this side. A measure that has no sides ignores it.
    pub fn on(self, side: Side) -> Signal {
        Signal { measure: self, side: self.has_sides().then_some(side) }
    }
}

/// For a measure that has no sides. One that has gives its right.
impl From<Measure> for Signal {
    fn from(measure: Measure) -> Self {
        measure.on(Side::Right)
    }
}

impl Signal {
    /// In the order of a file's columns.
    pub fn all() -> impl Iterator<Item = Self> {
        Measure::ALL.into_iter().flat_map(|measure| {
            Side::BOTH.into_iter().take(1 + usize::from(measure.has_sides())).map(move |side| measure.on(side))
        })
    }

    /// The signal of this name, in any letter case. An error names the nearest.
    pub fn named(name: &str) -> Result<Self> {
        let folded = text::fold(name);
        Self::all().find(|signal| signal.to_string() == folded).with_context(|| {
            let names: Vec<String> = Self::all().map(|signal| signal.to_string()).collect();
            let nearest = text::nearest(name, names.iter().map(String::as_str));
            format!("there is no signal {}; did you mean {nearest}? `kinetone signals` lists them", quoted(name))
        })
    }

    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub fn side(self) -> Option<Side> {
        self.side
    }

    /// What the window calls it, such as "Left arm elevation".
    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub fn label(self) -> String {
        let mut label = self.to_string().replace('_', " ");
        label[..1].make_ascii_uppercase();
        label
    }
}

/// Its name in files, settings and OSC.
impl fmt::Display for Signal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.side {
            Some(side) => write!(out, "{}_{}", side.name(), self.measure.name()),
            None => out.write_str(self.measure.name()),
        }
    }
}

/// The models that run only while a signal needs them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub fingers: bool,
    pub face: bool,
}

impl Needs {
    pub fn of(signals: impl IntoIterator<Item = Signal>) -> Self {
        signals.into_iter().fold(Self::default(), |needs, signal| Self {
            fingers: needs.fingers || signal.measure.need() == Need::Fingers,
            face: needs.face || signal.measure.need() == Need::Face,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_signal_is_found_by_its_name_and_a_wrong_one_names_the_nearest() {
        for signal in Signal::all() {
            assert_eq!(Signal::named(&signal.label()).unwrap(), signal);
        }
        assert!(Signal::named("left_grp").unwrap_err().to_string().contains("did you mean left_grip?"));
    }
}

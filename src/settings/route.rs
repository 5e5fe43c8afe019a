//! Routes: a signal, the part of its range that counts, and what it does to the sound.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use toml::Value;

use super::keyed::{Keyed, PERSON, table_of};
use super::{Kind, SettingValue};
use crate::base::body::Part;
use crate::base::signal::{Measure, Readings, Signal};
use crate::base::text::document::{list_of, shown, text_of};
use crate::base::text::{self, fold, quoted};

pub const MAX_ROUTES: usize = 64;
/// MIDI's controllers above this are commands, such as "all notes off".
pub const LAST_CONTROLLER: u8 = 119;
/// Far beyond any signal's values.
const BETWEEN: Kind = Kind::Number(-10_000.0, 10_000.0);

/// What a route does to the sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Pitch,
    Volume,
    Brightness,
    Vibrato,
    Room,
    Mute,
    Hold,
    Play,
    /// A MIDI controller, by its number.
    Controller(u8),
}

impl Target {
    /// All but the controllers.
    pub const NAMED: [(&str, Self); 8] = [
        ("pitch", Self::Pitch),
        ("volume", Self::Volume),
        ("brightness", Self::Brightness),
        ("vibrato", Self::Vibrato),
        ("room", Self::Room),
        ("mute", Self::Mute),
        ("hold", Self::Hold),
        ("play", Self::Play),
    ];

    /// The target of this name, in any letter case. An error names the nearest.
    pub fn named(name: &str) -> Result<Self> {
        if let Some(target) = text::look_up(name, &Self::NAMED) {
            return Ok(target);
        }
        let folded = fold(name);
        if let Some(number) = folded.strip_prefix("cc") {
            let number = number.trim_start_matches(['_', '#']).parse().ok().filter(|&n| n <= LAST_CONTROLLER);
            let wrong =
                || format!("{} is no controller; they go from \"cc 0\" to \"cc {LAST_CONTROLLER}\"", quoted(name));
            return number.map(Self::Controller).with_context(wrong);
        }
        let nearest = text::nearest(name, Self::NAMED.map(|(name, _)| name).into_iter().chain(["cc 1"]));
        bail!(
            "there is no target {}; did you mean {nearest}? They are {} and cc N",
            quoted(name),
            text::names(&Self::NAMED)
        )
    }

    /// Whether it is only on or off.
    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub fn is_a_switch(self) -> bool {
        matches!(self, Self::Mute | Self::Hold | Self::Play)
    }
}

/// Its name in the settings.
impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Controller(number) => write!(out, "cc {number}"),
            _ => out.write_str(Self::NAMED.iter().find(|(_, target)| target == self).map_or("", |(name, _)| name)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Route {
    pub from: Signal,
    pub to: Target,
    /// The signal's values at which the target is least and most. The first may be the greater.
    pub between: Option<[f32; 2]>,
    /// Without one, each person's signal acts on their own sound.
    pub person: Option<u32>,
    /// Without one, it acts on all of a person's parts.
    pub part: Option<Part>,
}

impl Route {
    pub const KIND: Kind = Kind::Other(
        "a list of up to 64 { from = \"signal\", to = \"target\" }, each perhaps with between, person and part",
    );

    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub fn new(from: impl Into<Signal>, to: Target) -> Self {
        Self { from: from.into(), to, between: None, person: None, part: None }
    }

    /// `between`, or else the signal's usual range. `hand_y` counts from the top, and a raised hand should give more.
    pub fn ends(&self) -> [f32; 2] {
        let [least, most] = self.from.measure.usual_range();
        self.between.unwrap_or(if self.from.measure == Measure::HandY { [most, least] } else { [least, most] })
    }

    /// How far the signal is from the first of its ends to the second, from 0 to 1. `None` while it is lost.
    pub fn share(&self, readings: &Readings) -> Option<f32> {
        let [from, to] = self.ends();
        let share = (readings[self.from].best_guess()? - from) / (to - from);
        (!share.is_nan()).then(|| share.clamp(0.0, 1.0))
    }

    fn read(table: &Keyed) -> Result<Self> {
        Ok(Self {
            from: table.get("from", Self::KIND)?.context("it has no \"from\", which names a signal")?,
            to: table.get("to", Self::KIND)?.context("it has no \"to\", which names a target")?,
            between: table.get("between", BETWEEN)?,
            person: table.get("person", PERSON)?,
            part: table.get("part", Self::KIND)?,
        })
    }

    fn write(&self) -> Value {
        table_of([
            ("from", Some(self.from.write())),
            ("to", Some(self.to.write())),
            ("between", self.between.as_ref().map(SettingValue::write)),
            ("person", self.person.as_ref().map(u32::write)),
            ("part", self.part.as_ref().map(Part::write)),
        ])
    }
}

impl SettingValue for Signal {
    fn read(value: &Value, _: Kind) -> Result<Self> {
        Self::named(&text_of(value)?)
    }

    fn write(&self) -> Value {
        self.to_string().into()
    }
}

impl SettingValue for Target {
    fn read(value: &Value, _: Kind) -> Result<Self> {
        Self::named(&text_of(value)?)
    }

    fn write(&self) -> Value {
        self.to_string().into()
    }
}

/// A route's two ends.
impl SettingValue for [f32; 2] {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        let ends = list_of(value, 100)?.iter().map(|end| f32::read(end, kind)).collect::<Result<Vec<_>>>()?;
        let [from, to] = ends[..] else { bail!("{} is not two numbers, such as [0, 1]", shown(value)) };
        ensure!(from != to, "{} has the same number twice", shown(value));
        Ok([from, to])
    }

    fn write(&self) -> Value {
        Value::Array(self.iter().map(f32::write).collect())
    }
}

impl SettingValue for Vec<Route> {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        Keyed::read_list(value, kind, ("route", MAX_ROUTES), &["from", "to", "between", "person", "part"], Route::read)
    }

    fn write(&self) -> Value {
        Value::Array(self.iter().map(Route::write).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::signal::Reading;
    use crate::settings::Settings;

    #[test]
    fn routes_come_back_from_their_toml_and_a_wrong_one_names_the_nearest() {
        let routes = r#"[{From="Mouth",to="CC1"},{from="hands_apart",to="room",between=[4,1],person=2,part="head"}]"#;
        let settings = Settings::of("solo", &[&format!("mapping.routes={routes}")]);
        let mut read = Settings::default();
        read.apply(&settings.to_toml(), None).unwrap();
        assert!(read == settings && read.mapping.routes[0] == Route::new(Measure::Mouth, Target::Controller(1)));
        for (route, cause) in [
            ("from='mouht',to='pitch'", "route 1: from: there is no signal \"mouht\"; did you mean mouth?"),
            ("from='mouth',to='vibratto'", "did you mean vibrato?"),
            ("from='mouth',to='cc 123'", "to \"cc 119\""),
            ("from='mouth',too='pitch'", "the nearest is to"),
            ("from='mouth'", "it has no \"to\""),
            ("from='mouth',to='pitch',between=[1,1]", "the same number twice"),
        ] {
            let error = format!("{:#}", read.assign(&format!("mapping.routes=[{{{route}}}]")).unwrap_err());
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn a_share_runs_from_the_first_end_to_the_second_and_rises_with_the_hand() {
        let mut readings = Readings::unknown(None);
        let route = Route::new(Measure::HandY, Target::Pitch);
        assert_eq!(route.share(&readings), None);
        readings.set(Measure::HandY, Reading::Known(0.25));
        let share = |between| Route { between, ..route }.share(&readings);
        assert_eq!([None, Some([0.0, 1.0]), Some([1.0, 0.5])].map(share), [0.75, 0.25, 1.0].map(Some));
    }
}

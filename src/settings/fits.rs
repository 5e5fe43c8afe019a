//! What fits have found out about a person: a range for each part, and a signal's rest and best for each exercise.

use anyhow::{Context, Result, ensure};
use toml::Value;

use super::keyed::{Keyed, table_of};
use super::{Area, Follow, Kind, Reach, SettingValue, Settings, Tracking};
use crate::base::body::Part;
use crate::base::signal::Signal;
use crate::base::units::rounded;

const MAX_FITS: usize = 256;
/// Beyond any signal's values.
const SIGNAL_VALUE: Kind = Kind::Number(-1000.0, 1000.0);

/// The range of one part of the body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PartRange {
    pub part: Part,
    pub range: Area,
    /// The part has not been fitted, and this is the mirror image of the other side's range.
    pub mirrored: bool,
}

/// How far one signal goes in one exercise, in the signal's unit.
#[derive(Clone, Debug, PartialEq)]
pub struct SignalFit {
    pub exercise: String,
    pub signal: Signal,
    pub rest: f32,
    pub best: f32,
}

/// The outcome of one fit.
#[derive(Clone, Debug, PartialEq)]
pub struct Fitted {
    pub range: Area,
    /// `None` if the range is for all that move.
    pub part: Option<Part>,
    /// The x of the body's midline.
    pub midline: f32,
    /// Each exercise and signal that was watched, with its rest and best if they could be measured.
    pub signals: Vec<(&'static str, Signal, Option<[f32; 2]>)>,
}

impl PartRange {
    pub const KIND: Kind = Kind::Other("a list of tables with part, range and perhaps mirrored");
    /// Where the body's midline is taken to be if it was not seen.
    pub const USUAL_MIDLINE: f32 = 0.5;
}

impl SignalFit {
    pub const KIND: Kind = Kind::Other("a list of tables with exercise, signal, rest and best");
}

impl Tracking {
    /// The part that is followed, if the settings name just one.
    pub fn only_part(&self) -> Option<Part> {
        let [part] = self.parts[..] else { return None };
        (self.colour.is_none() && self.follow != Follow::Motion).then_some(part)
    }

    /// What is followed, as in "the left hand".
    pub fn subject(&self) -> String {
        match self.only_part() {
            Some(part) => part.name().replace('_', " "),
            None if self.colour.is_some() => "colour".into(),
            None => "hand".into(),
        }
    }
}

impl Reach {
    /// Whether `range` is some part's. One that was set in any other way is for every part.
    pub fn goes_by_part(&self) -> bool {
        self.ranges.iter().any(|own| own.range == self.range)
    }

    pub fn own_range(&self, part: Part) -> Option<&PartRange> {
        self.ranges.iter().find(|own| own.part == part)
    }

    /// The range in force while this part alone is followed.
    pub fn range_of(&self, part: Part) -> Area {
        if self.goes_by_part() { self.own_range(part).map_or(Area::WHOLE, |own| own.range) } else { self.range }
    }

    /// For one part, or with none for all. The other side gets its mirror image until it has a range of its own.
    pub fn set_range(&mut self, part: Option<Part>, range: Area, midline: f32) {
        self.range = range;
        let Some(part) = part else { return };
        let other = part.opposite().filter(|&other| self.own_range(other).is_none_or(|own| own.mirrored));
        self.ranges.retain(|own| own.part != part && Some(own.part) != other);
        self.ranges.push(PartRange { part, range, mirrored: false });
        if let Some(part) = other {
            let left = (2.0 * midline - range.right).min(1.0 - range.width()).max(0.0);
            let [left, right] = [left, left + range.width()].map(|edge| rounded(edge.into(), 3) as f32);
            self.ranges.push(PartRange { part, range: Area { left, right, ..range }, mirrored: true });
        }
        self.ranges.sort_by_key(|own| own.part);
    }
}

impl Settings {
    pub fn take_fit(&mut self, fitted: &Fitted) {
        self.mapping.set_range(fitted.part, fitted.range, fitted.midline);
        for &(exercise, signal, found) in &fitted.signals {
            self.exercise.fits.retain(|fit| fit.exercise != exercise || fit.signal != signal);
            if let Some([rest, best]) = found {
                self.exercise.fits.push(SignalFit { exercise: exercise.into(), signal, rest, best });
            }
        }
    }

    pub fn fit_of(&self, exercise: &str, signal: Signal) -> Option<&SignalFit> {
        self.exercise.fits.iter().find(|fit| fit.exercise == exercise && fit.signal == signal)
    }
}

fn needed<T: SettingValue>(table: &Keyed, key: &'static str, kind: Kind) -> Result<T> {
    table.get(key, kind)?.with_context(|| format!("it needs {key}"))
}

impl SettingValue for Vec<PartRange> {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        Keyed::read_list(value, kind, ("range", Part::NAMED.len()), &["part", "range", "mirrored"], |table| {
            Ok(PartRange {
                part: needed(table, "part", kind)?,
                range: needed(table, "range", Area::KIND)?,
                mirrored: table.get("mirrored", Kind::Switch)?.unwrap_or(false),
            })
        })
    }

    fn write(&self) -> Value {
        let table = |own: &PartRange| {
            let mirrored = own.mirrored.then_some(Value::Boolean(true));
            table_of([("part", Some(own.part.write())), ("range", Some(own.range.write())), ("mirrored", mirrored)])
        };
        Value::Array(self.iter().map(table).collect())
    }
}

impl SettingValue for Vec<SignalFit> {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        Keyed::read_list(value, kind, ("fit", MAX_FITS), &["exercise", "signal", "rest", "best"], |table| {
            let exercise: String = needed(table, "exercise", kind)?;
            let signal: String = needed(table, "signal", kind)?;
            let rest: f32 = needed(table, "rest", SIGNAL_VALUE)?;
            let best: f32 = needed(table, "best", SIGNAL_VALUE)?;
            ensure!(rest != best, "rest and best are both {rest}");
            Ok(SignalFit { exercise, signal: Signal::named(&signal)?, rest, best })
        })
    }

    fn write(&self) -> Value {
        let table = |fit: &SignalFit| {
            table_of([
                ("exercise", Some(fit.exercise.write())),
                ("signal", Some(fit.signal.to_string().into())),
                ("rest", Some(fit.rest.write())),
                ("best", Some(fit.best.write())),
            ])
        };
        Value::Array(self.iter().map(table).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::signal::{Measure, Side};

    fn across(left: f32, right: f32) -> Area {
        Area { left, right, ..Area::WHOLE }
    }

    #[test]
    fn each_side_keeps_its_fit_and_a_range_that_is_set_is_for_all() {
        let mut settings = Settings::default();
        let fit = |side: Side, range, best| Fitted {
            range,
            part: Some(Part::HANDS[side as usize]),
            midline: 0.4,
            signals: vec![("raise", Measure::ArmElevation.on(side), Some([20.0, best]))],
        };
        let ranges = |settings: &Settings| {
            [Part::LeftHand, Part::RightHand, Part::Head].map(|part| settings.mapping.range_of(part))
        };
        settings.take_fit(&fit(Side::Left, across(0.5, 0.7), 60.0));
        assert_eq!(ranges(&settings), [across(0.5, 0.7), across(0.1, 0.3), Area::WHOLE]);
        settings.take_fit(&fit(Side::Right, across(0.0, 0.35), 150.0));
        assert_eq!(ranges(&settings), [across(0.5, 0.7), across(0.0, 0.35), Area::WHOLE]);
        let best = |side| settings.fit_of("raise", Measure::ArmElevation.on(side)).unwrap().best;
        assert_eq!(Side::BOTH.map(best), [60.0, 150.0]);

        let mut read = Settings::default();
        read.apply(&settings.to_toml(), None).unwrap();
        assert_eq!(read, settings);
        read.assign("mapping.range=0.2,0,0.9,1").unwrap();
        assert_eq!(ranges(&read), [across(0.2, 0.9); 3]);
        let error = read.assign("exercise.fits=[{exercise='raise',rest=1,best=2}]").unwrap_err();
        assert!(format!("{error:#}").contains("fit 1: it needs signal"));
    }
}

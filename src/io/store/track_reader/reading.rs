//! How a file's numbers are to be taken: in which units, and where in the picture.

use anyhow::{Context, Result};

use super::facts::{Facts, Tool};
use super::spread::{Place, Spread, WILD_SHARE, is_stand_in};
use super::survey::{Survey, Times};
use super::units::{LengthUnit, Ruler, TimeUnit};
use super::view::{View, stature};
use super::{Hints, MAX_GAP_S, Purpose};
use crate::base::mover::Movers;
use crate::base::units::rounded;

/// With no unit, steps of this size are a camera's milliseconds, if there are so many. A path by hand has fewer, or longer.
const MILLISECOND_STEPS: [(std::ops::RangeInclusive<f64>, usize); 2] = [(8.0..=250.0, 30), (2.0..=8.0, 200)];
/// But a path in shares that moves by this much in a second, if its times are seconds, is meant so.
const LEAST_MEANT_SPEED: f64 = 0.003;
const LEAST_MICROSECOND_STEP: f64 = 4000.0;
/// A path that is fitted into the picture fills this share of it.
const FILLED: f64 = 0.9;
/// But the picture is at least this high, so that a hand at rest is not enlarged into a dance.
const LEAST_HEIGHT_M: f64 = 0.3;
const LEAST_HEIGHT_PX: f64 = 120.0;
/// The same for a capture with no unit, as a share of the way from its subject's legs to their head, about a metre.
const LEAST_HEIGHT_OF_STATURE: f64 = 0.3;
/// A z that changes by less than this, a centimetre if it is in metres, tells nothing of its unit.
const LEAST_Z_OF_A_ROOM: f64 = 0.01;
/// Of a path's size in the picture. A smaller depth from a model adds about 1% to a length, and much more to its noise.
const LEAST_GUESSED_DEPTH: f64 = 0.15;
/// Nobody is this tall. Some programs write "m" above pixels or millimetres.
const IMPOSSIBLE_STATURE_M: f64 = 20.0;

#[derive(Clone)]
pub struct Reading {
    /// A time less the first, over the second, is seconds.
    origin: f64,
    per_second: f64,
    purpose: Purpose,
    view: View,
    /// A place in the view times the first, plus the second, is shares of the picture. Depth is in picture widths.
    scale: [f64; 2],
    offset: [f64; 2],
    middle_depth: f64,
    stand_ins: Vec<f64>,
    /// If the file has none.
    pub aspect: Option<f32>,
    pub ruler: Option<Ruler>,
    /// Its sizes, motion and luminance are shares too.
    pub is_in_shares: bool,
    /// What the user is to be told of all this, as clauses.
    pub told: Vec<String>,
}

impl Reading {
    /// As Kinetone writes them.
    pub fn plain(purpose: Purpose) -> Self {
        Self {
            origin: 0.0,
            per_second: 1.0,
            purpose,
            view: View::flat(false),
            scale: [1.0; 2],
            offset: [0.0; 2],
            middle_depth: 0.0,
            stand_ins: Vec::new(),
            aspect: None,
            ruler: None,
            is_in_shares: true,
            told: Vec::new(),
        }
    }

    /// For the survey's point `at` that place.
    pub fn of(facts: &Facts, survey: &Survey, at: usize, hints: &Hints, purpose: Purpose) -> Result<Self> {
        let spread = &survey.spreads[at];
        let mut reading = Self { stand_ins: spread.stand_ins.clone(), ..Self::plain(purpose) };
        let usual_step = survey.times.usual_step();
        let moves_in_seconds = spread.is_in_shares() && spread.mean_step() >= LEAST_MEANT_SPEED * usual_step;
        let is_sparse = survey.is_ours && usual_step > 1.0 && (survey.has_motion || moves_in_seconds);
        let has_plain_times = reading.take_times(facts, &survey.times, hints, is_sparse)?;
        reading.take_places(facts, &survey.spreads, spread, hints);
        let has_plain_places = (reading.scale, reading.offset) == ([1.0; 2], [0.0; 2]) && !reading.view.has_depth;
        if survey.is_ours && has_plain_times && has_plain_places {
            reading.told.clear();
        }
        if let Some(value) = spread.stand_ins.first() {
            reading.told.push(format!("a place of {value}, {value} is a gap"));
        }
        Ok(reading)
    }

    pub fn time_s(&self, time: f64) -> f64 {
        (time - self.origin) / self.per_second
    }

    /// Across and down in shares of the picture, and depth in its widths. `None` if the place is a gap.
    pub fn shares(&self, place: Place) -> Option<[f64; 3]> {
        let turned = self.view.turned(place);
        let [x, y] = [0, 1].map(|axis| turned[axis] * self.scale[axis] + self.offset[axis]);
        let depth = if self.measures_depth() { (turned[2] - self.middle_depth) * self.scale[0] } else { 0.0 };
        let is_lost = self.stand_ins.iter().any(|&value| is_stand_in(place, value));
        Some([x, y, depth]).filter(|shares| !is_lost && !shares.iter().any(|share| share.is_nan()))
    }

    pub fn measures_depth(&self) -> bool {
        self.view.has_depth && self.purpose == Purpose::Measuring
    }

    /// Returns whether they are beyond doubt seconds from the start. A sparse path has many seconds between its rows.
    fn take_times(&mut self, facts: &Facts, times: &Times, hints: &Hints, is_sparse: bool) -> Result<bool> {
        let (usual_step, steps, earliest) = (times.usual_step(), times.steps(), times.earliest);
        let is_many = steps >= MILLISECOND_STEPS[0].1;
        let may_be_frames = facts.time_unit.is_none() && usual_step == 1.0 && !times.has_clock;
        let unit = match facts.time_unit {
            _ if times.has_clock => TimeUnit::Seconds,
            Some(unit) => unit,
            None if is_sparse => TimeUnit::Seconds,
            None if may_be_frames && hints.frames_per_s.is_some() => TimeUnit::Frames,
            None if facts.tool.is_some() && usual_step >= 2.0 => TimeUnit::Milliseconds,
            None if MILLISECOND_STEPS.iter().any(|(sizes, least)| sizes.contains(&usual_step) && steps >= *least) => {
                TimeUnit::Milliseconds
            }
            None if is_many && usual_step >= LEAST_MICROSECOND_STEP => TimeUnit::Microseconds,
            None => TimeUnit::Seconds,
        };
        let mut clause;
        (self.per_second, clause) = match unit.per_second() {
            Some((per_second, name)) => (per_second, format!("times are {name}")),
            None => {
                let rate =
                    hints.frames_per_s.context("it counts frames, and does not say how fast; give --frame-rate")?;
                (rate, format!("times are frames at {rate} a second"))
            }
        };
        let is_doubtful = may_be_frames && is_many && unit == TimeUnit::Seconds;
        if is_doubtful {
            clause += " (if they count frames, give --frame-rate)";
        } else if facts.time_unit.is_none()
            && ![TimeUnit::Seconds, TimeUnit::Frames].contains(&unit)
            && facts.tool.is_none()
        {
            clause += " (a header of \"time (s)\" makes them seconds)";
        }
        if earliest < 0.0 || (earliest / self.per_second > MAX_GAP_S && steps > 0) {
            self.origin = earliest;
            clause += ", counted from the first";
        }
        self.told.push(clause);
        Ok(unit == TimeUnit::Seconds && self.origin == 0.0 && !is_doubtful)
    }

    fn take_places(&mut self, facts: &Facts, points: &[Spread], spread: &Spread, hints: &Hints) {
        let size_px = hints.picture_px.map(|size| size.map(f64::from));
        let is_a_room = facts.up.is_some();
        let stature = stature(points).filter(|_| is_a_room).map_or(0.0, |(_, length)| length);
        let moves_in_z_alone = matches!(spread.size(), [0.0, 0.0, along_z] if along_z > 0.0);
        // A z beside shares counts from the middle of the body, so some of it is negative. One that never is counts from a
        // floor or a wall, and the x and y beside it are lengths that happen to be below 1.
        let has_z_of_a_room = spread.moves_in_z()
            && spread.size()[2] > LEAST_Z_OF_A_ROOM
            && spread.high[2] < WILD_SHARE
            && points.iter().all(|point| point.low[2] >= 0.0);
        let is_measured_as_a_room = has_z_of_a_room && size_px.is_none() && self.purpose == Purpose::Measuring;
        let unit = match facts.length_unit {
            None if spread.is_in_shares() && !moves_in_z_alone && !is_measured_as_a_room => LengthUnit::Shares,
            None | Some(LengthUnit::Unknown) if size_px.is_some() && !is_a_room => LengthUnit::Pixels,
            Some(LengthUnit::Metric(metres, name)) if stature * metres > IMPOSSIBLE_STATURE_M => {
                self.told.push(format!("it says {name}, which its subject is too tall for"));
                LengthUnit::Unknown
            }
            unit => unit.unwrap_or(LengthUnit::Unknown),
        };
        self.view = view_of(facts, points, spread, unit, size_px.is_some());
        self.middle_depth = self.middle(spread)[2];
        self.aspect = size_px.map(|[width, height]| (width / height) as f32);
        self.is_in_shares = unit == LengthUnit::Shares;
        let lengths = match (unit, size_px) {
            (LengthUnit::Shares, _) => self.take_picture([1.0; 2], "shares of the picture"),
            (LengthUnit::PerCent, _) => self.take_picture([100.0; 2], "per cent of the picture"),
            (LengthUnit::Pixels, Some(size)) => {
                let name = self.take_picture(size, &format!("pixels of a {}x{} picture", size[0], size[1]));
                // These put their origin wherever their user has, or where the path begins.
                if matches!(facts.tool, Some(Tool::Tracker | Tool::Kinovea))
                    && spread.low[..2].iter().any(|&low| low < 0.0)
                {
                    self.centre(spread);
                }
                name
            }
            (LengthUnit::Pixels, None) => {
                self.fit(spread, LEAST_HEIGHT_PX, "pixels", 1.0);
                "pixels, fitted into the picture since there is no --picture-size".into()
            }
            (LengthUnit::Metric(metres, name), _) => {
                self.fit(spread, LEAST_HEIGHT_M / metres, Ruler::METRES, metres);
                format!("{name}, fitted into the picture")
            }
            (LengthUnit::Unknown, _) => {
                let least_height = (LEAST_HEIGHT_OF_STATURE * stature).max(f64::MIN_POSITIVE.sqrt());
                self.fit(spread, least_height, "the file's units", 1.0);
                if is_a_room {
                    "in the file's own units, and are fitted into the picture".into()
                } else {
                    "in the file's own units, such as metres, and are fitted into the picture (for pixels, give --picture-size)".into()
                }
            }
        };
        self.told.push(format!("places are {lengths}, {}", self.view.told()));
    }

    fn take_picture(&mut self, [width, height]: [f64; 2], name: &str) -> String {
        let is_upwards = self.view.is_upwards;
        self.scale = [width.recip(), if is_upwards { -height.recip() } else { height.recip() }];
        self.offset = [0.0, if is_upwards { 1.0 } else { 0.0 }];
        name.into()
    }

    /// Its shape is kept. One of its units is `in_unit` of `unit`.
    fn fit(&mut self, spread: &Spread, least_height: f64, unit: &'static str, in_unit: f64) {
        let aspect = f64::from(self.aspect.unwrap_or(Movers::USUAL_ASPECT));
        let [across, down, depth] = self.view.turned(spread.size());
        // A report's thresholds are shares of the picture, so the picture has to be as large as the path in space.
        let across = if self.measures_depth() { across.max(depth) } else { across };
        let height = (down.max(across / aspect) / FILLED).max(least_height);
        self.take_picture([aspect * height, height], unit);
        self.centre(spread);
        self.ruler = Some(Ruler { unit, per_picture_height: rounded(height * in_unit, 12) });
    }

    fn middle(&self, spread: &Spread) -> [f64; 3] {
        self.view.axes.map(|axis| spread.low[axis].midpoint(spread.high[axis]))
    }

    fn centre(&mut self, spread: &Spread) {
        let middle = self.middle(spread);
        self.offset = [0, 1].map(|axis| 0.5 - self.scale[axis] * middle[axis]);
    }
}

/// A path that was measured in a picture stays as that picture shows it. Any other may be turned.
fn view_of(facts: &Facts, points: &[Spread], spread: &Spread, unit: LengthUnit, has_picture_size: bool) -> View {
    let is_y_upwards = match facts.tool {
        Some(tool) => !matches!(tool, Tool::DeepLabCut | Tool::Sleap),
        None => matches!(unit, LengthUnit::Metric(..)),
    };
    let flat = View::flat(is_y_upwards);
    let is_z_unused = facts.up.is_none() && points.iter().all(|point| point.size()[2] == 0.0);
    if !spread.has_z() || is_z_unused {
        return flat;
    }
    let [width, height, depth] = spread.size();
    let as_pictured = |has_depth: bool| View { has_depth: has_depth && spread.moves_in_z(), ..flat };
    match unit {
        // A z beyond all shares is in some other unit, such as a depth camera's millimetres.
        LengthUnit::Shares => as_pictured(
            spread.high[2].max(-spread.low[2]) < WILD_SHARE && depth > LEAST_GUESSED_DEPTH * width.max(height),
        ),
        LengthUnit::PerCent => as_pictured(true),
        LengthUnit::Pixels if has_picture_size => as_pictured(true),
        _ => View::in_space(facts, points, spread, is_y_upwards),
    }
}

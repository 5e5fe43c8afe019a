//! How a table's numbers are to be taken: which point, in which units, and where in the picture.

use anyhow::{Context, Result, bail};

use super::columns::{Columns, Point, Tool};
use super::survey::{Spread, Survey};
use super::units::{LengthUnit, Ruler, TimeUnit};
use super::{Hints, MAX_GAP_S};
use crate::base::mover::Movers;
use crate::base::text::{self, table::Table};
use crate::base::units::rounded;

/// Other trackers overshoot the picture by up to this much, in no more than the rest of this share of their rows.
pub const OVERSHOOT: f64 = 0.5;
const MOSTLY: f64 = 0.8;
/// A lone value beyond this, among shares, is a fault and no other unit.
const WILD_SHARE: f64 = 10.0;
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
/// So many names are listed in a message.
const MOST_NAMED: usize = 40;

pub struct Reading {
    pub point: Point,
    /// A time less the first, over the second, is seconds.
    origin: f64,
    per_second: f64,
    /// A place times the first, plus the second, is shares of the picture.
    scale: [f64; 2],
    offset: [f64; 2],
    pub stand_ins: Vec<f64>,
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
    pub fn plain(point: &Point) -> Self {
        Self {
            point: point.clone(),
            origin: 0.0,
            per_second: 1.0,
            scale: [1.0; 2],
            offset: [0.0; 2],
            stand_ins: Vec::new(),
            aspect: None,
            ruler: None,
            is_in_shares: true,
            told: Vec::new(),
        }
    }

    /// `part` names one of the points.
    pub fn of(columns: &Columns, survey: &Survey, hints: &Hints, part: Option<&str>, table: &Table) -> Result<Self> {
        let is_ours = columns.are_ours(table);
        let has_motion = table.column("motion").is_some();
        let at = choose_point(&columns.points, &survey.spreads, part)?;
        let spread = &survey.spreads[at];
        let mut reading = Self { stand_ins: spread.stand_ins.clone(), ..Self::plain(&columns.points[at]) };
        let moves_in_seconds = are_shares(spread) && spread.mean_step() >= LEAST_MEANT_SPEED * survey.usual_step;
        let is_sparse = is_ours && survey.usual_step > 1.0 && (has_motion || moves_in_seconds);
        let has_plain_times = reading.take_times(columns, survey, hints, is_sparse)?;
        reading.take_places(columns, spread, hints);
        if is_ours && has_plain_times && (reading.scale, reading.offset) == ([1.0; 2], [0.0; 2]) {
            reading.told.clear();
        }
        if let Some(value) = spread.stand_ins.first() {
            reading.told.push(format!("a place of {value}, {value} is a gap"));
        }
        if spread.gaps > 0 && reading.point.certainty.is_some() {
            reading.told.push(format!("{} rows with no place or an unlikely one are gaps", spread.gaps));
        }
        if columns.points.len() > 1 && part.is_none() {
            let [name, names] = [text::quoted(&reading.point.name), names_of(&columns.points)];
            reading.told.push(format!("the point {name} moves most and is taken; --part chooses among {names}"));
        }
        Ok(reading)
    }

    pub fn time_s(&self, time: f64) -> f64 {
        (time - self.origin) / self.per_second
    }

    pub fn shares(&self, place: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| place[axis] * self.scale[axis] + self.offset[axis])
    }

    /// Returns whether they are beyond doubt seconds from the start. A sparse path has many seconds between its rows.
    fn take_times(&mut self, columns: &Columns, survey: &Survey, hints: &Hints, is_sparse: bool) -> Result<bool> {
        let Survey { usual_step, steps, earliest, .. } = *survey;
        let is_many = steps >= MILLISECOND_STEPS[0].1;
        let may_be_frames = columns.time_unit.is_none() && usual_step == 1.0 && !survey.has_clock_times;
        let unit = match columns.time_unit {
            _ if survey.has_clock_times => TimeUnit::Seconds,
            Some(unit) => unit,
            None if is_sparse => TimeUnit::Seconds,
            None if may_be_frames && hints.frames_per_s.is_some() => TimeUnit::Frames,
            None if columns.tool.is_some() && usual_step >= 2.0 => TimeUnit::Milliseconds,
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
        } else if columns.time_unit.is_none()
            && ![TimeUnit::Seconds, TimeUnit::Frames].contains(&unit)
            && columns.tool.is_none()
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

    fn take_places(&mut self, columns: &Columns, spread: &Spread, hints: &Hints) {
        let size_px = hints.picture_px.map(|size| size.map(f64::from));
        let unit = match columns.length_unit {
            None if are_shares(spread) => LengthUnit::Shares,
            None | Some(LengthUnit::Unknown) if size_px.is_some() => LengthUnit::Pixels,
            unit => unit.unwrap_or(LengthUnit::Unknown),
        };
        let is_upwards = match columns.tool {
            Some(tool) => tool != Tool::DeepLabCut,
            None => matches!(unit, LengthUnit::Metric(..)),
        };
        self.aspect = size_px.map(|[width, height]| (width / height) as f32);
        self.is_in_shares = unit == LengthUnit::Shares;
        let lengths = match (unit, size_px) {
            (LengthUnit::Shares, _) => self.take_picture([1.0; 2], is_upwards, "shares of the picture"),
            (LengthUnit::PerCent, _) => self.take_picture([100.0; 2], is_upwards, "per cent of the picture"),
            (LengthUnit::Pixels, Some(size)) => {
                let name = self.take_picture(size, is_upwards, &format!("pixels of a {}x{} picture", size[0], size[1]));
                // These put their origin wherever their user has, or where the path begins.
                if matches!(columns.tool, Some(Tool::Tracker | Tool::Kinovea))
                    && spread.low.iter().any(|&low| low < 0.0)
                {
                    self.centre(spread);
                }
                name
            }
            (LengthUnit::Pixels, None) => {
                self.fit(spread, LEAST_HEIGHT_PX, is_upwards, "pixels", 1.0);
                "pixels, fitted into the picture since there is no --picture-size".into()
            }
            (LengthUnit::Metric(metres, name), _) => {
                self.fit(spread, LEAST_HEIGHT_M / metres, is_upwards, Ruler::METRES, metres);
                format!("{name}, fitted into the picture")
            }
            (LengthUnit::Unknown, _) => {
                self.fit(spread, f64::MIN_POSITIVE.sqrt(), is_upwards, "the file's units", 1.0);
                "in the file's own units, such as metres, and are fitted into the picture (for pixels, give --picture-size)".into()
            }
        };
        self.told.push(format!("places are {lengths}, with y {}", if is_upwards { "upwards" } else { "downwards" }));
    }

    fn take_picture(&mut self, [width, height]: [f64; 2], is_upwards: bool, name: &str) -> String {
        self.scale = [width.recip(), if is_upwards { -height.recip() } else { height.recip() }];
        self.offset = [0.0, if is_upwards { 1.0 } else { 0.0 }];
        name.into()
    }

    /// Its shape is kept. One of its units is `in_unit` of `unit`.
    fn fit(&mut self, spread: &Spread, least_height: f64, is_upwards: bool, unit: &'static str, in_unit: f64) {
        let aspect = f64::from(self.aspect.unwrap_or(Movers::USUAL_ASPECT));
        let [across, down] = spread.size();
        let height = (down.max(across / aspect) / FILLED).max(least_height);
        self.take_picture([aspect * height, height], is_upwards, unit);
        self.centre(spread);
        self.ruler = Some(Ruler { unit, per_picture_height: rounded(height * in_unit, 12) });
    }

    fn centre(&mut self, spread: &Spread) {
        self.offset = [0, 1].map(|axis| 0.5 - self.scale[axis] * spread.low[axis].midpoint(spread.high[axis]));
    }
}

fn are_shares(spread: &Spread) -> bool {
    let furthest = spread.low.iter().map(|low| -low).chain(spread.high.map(|high| high - 1.0)).fold(0.0, f64::max);
    let is_mostly_within = spread.within_one as f64 >= MOSTLY * spread.count as f64;
    furthest < 0.05 || (is_mostly_within && !(OVERSHOOT..WILD_SHARE).contains(&furthest))
}

fn names_of(points: &[Point]) -> String {
    let names: Vec<&str> = points.iter().take(MOST_NAMED).map(|point| point.name.as_str()).collect();
    format!("{}{}", names.join(", "), if points.len() > MOST_NAMED { " and more" } else { "" })
}

fn choose_point(points: &[Point], spreads: &[Spread], part: Option<&str>) -> Result<usize> {
    let most_moved = |among: Vec<usize>| {
        among.into_iter().rev().max_by(|&a, &b| spreads[a].scatter().total_cmp(&spreads[b].scatter()))
    };
    let Some(part) = part else { return most_moved((0..points.len()).collect()).context("it has no points") };
    let wanted = text::fold(part);
    let named = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..points.len()).filter(|&at| fits(&text::fold(&points[at].name))).collect()
    };
    match (&named(&|name| name == wanted)[..], &named(&|name| name.contains(&wanted))[..]) {
        (&[at], _) | ([], &[at]) => Ok(at),
        ([], []) => bail!("it has no point called {}; --part chooses among {}", text::quoted(part), names_of(points)),
        _ => bail!("several points are called {}; --part chooses among {}", text::quoted(part), names_of(points)),
    }
}

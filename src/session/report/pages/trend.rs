//! Several sessions side by side, each with its spread, on axes that stay put.

use std::collections::BTreeMap;

use anyhow::Result;

use super::words::{Unit, date, extent, part_name, percent};
use crate::base::page::{Mark, Page, Plot, figure};
use crate::io::store::Ruler;
use crate::session::report::angles::Angle;
use crate::session::report::limb::Limb;
use crate::session::report::movements::Movement;
use crate::session::report::session::Session;

/// A session's value, and the low and high ends of its spread.
type Spread = (f64, (f64, f64));

/// One measure over the sessions.
struct Trend {
    name: &'static str,
    /// For the first sheet, if it may be there.
    plain_name: Option<&'static str>,
    /// The least of its axis: wide enough that a camera's noise looks flat.
    axis: (f64, f64),
    decimals: usize,
    /// It is only for limbs that are measured in this.
    unit: Option<Unit>,
    of: fn(&Session, &Limb) -> Option<Spread>,
}

/// The first that are known go on the first sheet.
const TRENDS: [Trend; 13] = [
    Trend {
        name: "Arm elevation (\u{b0})",
        plain_name: Some("How high the arm went, in degrees"),
        axis: (0.0, 180.0),
        decimals: 0,
        unit: None,
        of: |_, limb| limb.summary.angles.arm_elevation.as_ref().map(range),
    },
    Trend {
        name: "Targets hit (%)",
        plain_name: Some("Targets reached, out of 100"),
        axis: (0.0, 100.0),
        decimals: 0,
        unit: None,
        of: targets_hit,
    },
    Trend {
        name: "Smoothness (SPARC)",
        plain_name: Some("Smoothness (higher is smoother)"),
        axis: (-4.0, -1.0),
        decimals: 2,
        unit: None,
        of: |_, limb| quartiles(limb, |movement| movement.sparc),
    },
    Trend {
        name: "Reach extent (diagonal, shoulder widths)",
        plain_name: Some("Reach, in shoulder widths"),
        axis: (0.0, 5.0),
        decimals: 2,
        unit: Some(Unit::Shoulders),
        of: diagonal,
    },
    Trend {
        name: "Reach extent (diagonal, picture heights)",
        plain_name: Some("Reach, in picture heights"),
        axis: (0.0, 1.5),
        decimals: 2,
        unit: Some(Unit::Heights),
        of: diagonal,
    },
    Trend {
        name: "Reach extent (diagonal, metres)",
        plain_name: Some("Reach, in metres"),
        axis: (0.0, 1.0),
        decimals: 2,
        unit: Some(Unit::Own(Ruler::METRES)),
        of: diagonal,
    },
    Trend {
        name: "Peak speed (metres a second)",
        plain_name: None,
        axis: (0.0, 2.0),
        decimals: 2,
        unit: Some(Unit::Own(Ruler::METRES)),
        of: |_, limb| quartiles(limb, |movement| Some(movement.peak_speed)),
    },
    Trend {
        name: "Peak speed (shoulder widths a second)",
        plain_name: None,
        axis: (0.0, 6.0),
        decimals: 2,
        unit: Some(Unit::Shoulders),
        of: |_, limb| quartiles(limb, |movement| movement.peak_speed_shoulders),
    },
    Trend {
        name: "Peak speed (picture heights a second)",
        plain_name: None,
        axis: (0.0, 2.0),
        decimals: 2,
        unit: Some(Unit::Heights),
        of: |_, limb| quartiles(limb, |movement| Some(movement.peak_speed)),
    },
    Trend {
        name: "Path ratio",
        plain_name: None,
        axis: (1.0, 2.0),
        decimals: 2,
        unit: None,
        of: |_, limb| quartiles(limb, |movement| movement.path_ratio),
    },
    Trend {
        name: "Trunk lean (\u{b0})",
        plain_name: None,
        axis: (0.0, 30.0),
        decimals: 0,
        unit: None,
        of: |_, limb| limb.summary.angles.trunk_lean.as_ref().map(range),
    },
    Trend {
        name: "Lean forward (\u{b0})",
        plain_name: None,
        axis: (0.0, 30.0),
        decimals: 0,
        unit: None,
        of: |_, limb| limb.summary.angles.lean_forward.as_ref().map(range),
    },
    Trend {
        name: "Time to target (s)",
        plain_name: None,
        axis: (0.0, 10.0),
        decimals: 1,
        unit: None,
        of: time_to_target,
    },
];
/// With more in a row, their dates would run together.
const PLOTS_A_ROW: usize = 2;
/// More would be wider than the paper, and a browser would shrink the whole report to fit them.
const COLUMNS_A_TABLE: usize = 5;
const NO_BREAK: &str = "\u{a0}";

fn quartiles(limb: &Limb, measure: fn(&Movement) -> Option<f64>) -> Option<Spread> {
    Some((limb.quantile(measure, 0.5)?, (limb.quantile(measure, 0.25)?, limb.quantile(measure, 0.75)?)))
}

fn range(angle: &Angle) -> Spread {
    (angle.max, (angle.min.unwrap_or(angle.max), angle.max))
}

fn diagonal(_: &Session, limb: &Limb) -> Option<Spread> {
    let length = extent(limb).width.hypot(extent(limb).height).hypot(extent(limb).depth.unwrap_or(0.0));
    (!limb.movements.is_empty()).then_some((length, (length, length)))
}

fn targets_hit(session: &Session, _: &Limb) -> Option<Spread> {
    let outcome = &session.outcome;
    let percent = 100.0 * outcome.targets_hit as f64 / outcome.targets.len() as f64;
    (!outcome.targets.is_empty()).then_some((percent, (percent, percent)))
}

fn time_to_target(session: &Session, _: &Limb) -> Option<Spread> {
    let times = || session.outcome.targets.iter().filter_map(|target| target.time_to_target);
    Some((session.outcome.time_to_target?, (times().reduce(f64::min)?, times().reduce(f64::max)?)))
}

impl Trend {
    fn spread(&self, session: &Session, limb: &Limb) -> Option<Spread> {
        (self.of)(session, limb).filter(|_| self.unit.is_none_or(|unit| unit == Unit::of(limb)))
    }

    fn sessions_known(&self, sessions: &[Session]) -> usize {
        sessions.iter().filter(|session| session.parts.iter().any(|limb| self.spread(session, limb).is_some())).count()
    }

    /// Each part has a line of its own, so that one hand is never joined to the other, nor a flat angle to one in space.
    fn plot(&self, title: &str, sessions: &[Session]) -> Plot {
        let mut series = BTreeMap::<String, Vec<_>>::new();
        for (session, at) in sessions.iter().zip(0..) {
            for limb in &session.parts {
                let is_flat = self.name.contains('\u{b0}') && limb.summary.angles.are_flat();
                let name = part_name(limb) + if is_flat { ", flat angles" } else { "" };
                let intervals = series.entry(name).or_default();
                intervals.extend(self.spread(session, limb).map(|(value, spread)| ((f64::from(at), value), spread)));
            }
        }
        let dates = sessions.iter().map(|session| date(session, "%-d %b")).collect();
        let mut plot = Plot::new(title, "", "").categories(dates);
        let is_alone = series.len() == 1;
        for (name, intervals) in series {
            let name = if is_alone { "" } else { &name };
            plot = plot
                .with(name, Mark::line(intervals.iter().map(|&(point, _)| point)))
                .with(name, Mark::Intervals(intervals));
        }
        plot.y_at_least(self.axis.0, self.axis.1)
    }
}

/// One row, of measures that at least two sessions have.
pub fn headline_plots(sessions: &[Session]) -> Vec<Plot> {
    let shared = TRENDS.iter().filter(|trend| trend.sessions_known(sessions) > 1);
    shared.filter_map(|trend| Some(trend.plot(trend.plain_name?, sessions))).take(PLOTS_A_ROW).collect()
}

pub fn write(page: &mut Page, sessions: &[Session]) -> Result<()> {
    page.heading("Trend in detail");
    let known: Vec<&Trend> = TRENDS.iter().filter(|trend| trend.sessions_known(sessions) > 0).collect();
    for trends in known.chunks(PLOTS_A_ROW) {
        page.plots(&trends.iter().map(|trend| trend.plot(trend.name, sessions)).collect::<Vec<_>>())?;
    }
    page.note(
        "A dot is the median of a session's movements, and its bar spans their middle half. For an angle the dot is the highest, \
         for the time to target the mean, and the bar spans the whole range. Where bars overlap, the sessions hardly differ.",
    );
    table(page, sessions, &["Movements", "Repetitions", "Lost"], |_, limb| {
        let summary = &limb.summary;
        vec![limb.movements.len().to_string(), summary.repetitions.to_string(), percent(summary.presence.lost_share)]
    });
    for trends in known.chunks(COLUMNS_A_TABLE) {
        let names: Vec<&str> = trends.iter().map(|trend| trend.name).collect();
        table(page, sessions, &names, |session, limb| {
            let cell = |trend: &&Trend| figure(trend.spread(session, limb).map(|(value, _)| value), trend.decimals);
            trends.iter().map(cell).collect()
        });
    }
    Ok(())
}

/// With a row for each part in each session.
fn table(page: &mut Page, sessions: &[Session], names: &[&str], cells: impl Fn(&Session, &Limb) -> Vec<String>) {
    let mut rows = vec![["Session"].iter().chain(names).map(|&name| name.to_owned()).collect()];
    for (session, number) in sessions.iter().zip(1..) {
        for limb in &session.parts {
            let label = format!("{number}: {}, {}", date(session, "%-d %b %Y"), part_name(limb));
            rows.push([vec![label.replace(' ', NO_BREAK)], cells(session, limb)].concat());
        }
    }
    page.table(&rows);
}

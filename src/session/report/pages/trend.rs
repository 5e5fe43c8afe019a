//! Several sessions side by side, each with its spread, on axes that stay put.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::goals::{are_alike, change_note, goals_of, targets_reached};
use super::words::{Unit, colour, date, extent, part_name, percent};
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

const TARGETS_HIT: &str = "Targets hit (%)";
const TIME_TO_TARGET: &str = "Time to target (s)";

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
        name: TARGETS_HIT,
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
    Trend { name: TIME_TO_TARGET, plain_name: None, axis: (0.0, 10.0), decimals: 1, unit: None, of: time_to_target },
];
/// With more in a row, their dates would run together.
const PLOTS_A_ROW: usize = 2;
/// More would be wider than the paper, and a browser would shrink the whole report to fit them.
const COLUMNS_A_TABLE: usize = 5;
const NO_BREAK: &str = "\u{a0}";

fn quartiles(limb: &Limb, measure: fn(&Movement) -> Option<f64>) -> Option<Spread> {
    Some((limb.quantile(measure, 0.5)?, (limb.quantile(measure, 0.25)?, limb.quantile(measure, 0.75)?)))
}

/// The highest, and the spread of the repetitions' peaks.
fn range(angle: &Angle) -> Spread {
    (angle.max, (angle.peaks.iter().copied().fold(angle.max, f64::min), angle.max))
}

fn diagonal(_: &Session, limb: &Limb) -> Option<Spread> {
    let length = extent(limb).width.hypot(extent(limb).height).hypot(extent(limb).depth.unwrap_or(0.0));
    (!limb.movements.is_empty()).then_some((length, (length, length)))
}

/// Of those planned. An older session may only tell how many were tried, which is too few if it was stopped early.
fn targets_hit(session: &Session, _: &Limb) -> Option<Spread> {
    let outcome = &session.outcome;
    let tried = Some(outcome.targets.len()).filter(|&tried| tried > 0 && outcome.stopped_early != Some(true));
    let percent = 100.0 * outcome.targets_hit as f64 / outcome.targets_planned.or(tried)?.max(1) as f64;
    Some((percent, (percent, percent)))
}

fn time_to_target(session: &Session, _: &Limb) -> Option<Spread> {
    let times = || session.outcome.targets.iter().filter_map(|target| target.time_to_target);
    Some((session.outcome.time_to_target?, (times().reduce(f64::min)?, times().reduce(f64::max)?)))
}

impl Trend {
    fn spread(&self, session: &Session, limb: &Limb) -> Option<Spread> {
        (self.of)(session, limb).filter(|_| self.unit.is_none_or(|unit| unit == Unit::of(limb)))
    }

    /// Whether an easier goal would make it better.
    fn is_a_score(&self) -> bool {
        [TARGETS_HIT, TIME_TO_TARGET].contains(&self.name)
    }

    fn sessions_known(&self, sessions: &[&Session]) -> usize {
        sessions.iter().filter(|session| session.parts.iter().any(|limb| self.spread(session, limb).is_some())).count()
    }

    /// The name and the colour of the line that a value is on. One hand is never joined to the other, nor a value to
    /// one that was measured in another way. An older way has a paler colour.
    fn series_of(&self, session: &Session, limb: &Limb) -> (String, [u8; 3]) {
        let way = if self.name.contains('\u{b0}') && limb.summary.angles.are_flat() {
            ", flat angles"
        } else if self.name == TARGETS_HIT && session.outcome.targets_planned.is_none() {
            ", of those tried"
        } else {
            return (part_name(limb), colour(limb));
        };
        (part_name(limb) + way, colour(limb).map(|level| level / 2 + 120))
    }

    fn plot(&self, title: &str, sessions: &[&Session]) -> Plot {
        let mut series = BTreeMap::<_, Vec<(usize, Spread)>>::new();
        for (at, session) in sessions.iter().enumerate() {
            for limb in &session.parts {
                if let Some(spread) = self.spread(session, limb) {
                    series.entry(self.series_of(session, limb)).or_default().push((at, spread));
                }
            }
        }
        let joins = |a: usize, b: usize| are_alike([sessions[a], sessions[b]], self.is_a_score());
        let mut dates: Vec<String> = sessions.iter().map(|session| date(session, "%-d %b")).collect();
        let mut plot = Plot::new(title, "", "");
        let mut changes = BTreeSet::new();
        for ((name, ink), values) in series {
            let point = |&(at, (value, _)): &(usize, Spread)| (at as f64, value);
            let runs: Vec<&[(usize, Spread)]> = values.chunk_by(|a, b| joins(a.0, b.0)).collect();
            changes.extend(runs.iter().skip(1).map(|run| run[0].0));
            plot = plot
                .coloured(&name, ink)
                .with(&name, Mark::Lines(runs.iter().map(|run| run.iter().map(point).collect()).collect()))
                .with(&name, Mark::Intervals(values.iter().map(|value| (point(value), value.1.1)).collect()));
        }
        for at in changes {
            dates[at].push('*');
        }
        plot.categories(dates).y_at_least(self.axis.0, self.axis.1)
    }
}

/// One row, of measures that at least two sessions have. A score is shown only beside those with the last one's goal.
pub fn headline_plots(sessions: &[Session]) -> Vec<Plot> {
    let plot = |trend: &Trend| {
        let (latest, earlier) = sessions.split_last()?;
        let is_shown = |session: &&Session| !trend.is_a_score() || are_alike([*session, latest], true);
        let shown: Vec<&Session> = earlier.iter().filter(is_shown).chain([latest]).collect();
        let name = trend.plain_name.filter(|_| trend.sessions_known(&shown) > 1)?;
        Some(trend.plot(name, &shown))
    };
    TRENDS.iter().filter_map(plot).take(PLOTS_A_ROW).collect()
}

pub fn write(page: &mut Page, sessions: &[Session]) -> Result<()> {
    page.heading("Trend in detail");
    let all: Vec<&Session> = sessions.iter().collect();
    let known: Vec<&Trend> = TRENDS.iter().filter(|trend| trend.sessions_known(&all) > 0).collect();
    for trends in known.chunks(PLOTS_A_ROW) {
        page.plots(&trends.iter().map(|trend| trend.plot(trend.name, &all)).collect::<Vec<_>>())?;
    }
    page.note(
        "A dot is the median of a session's movements, and its bar spans their middle half. For an angle the dot is the highest, \
         and the bar spans the peaks of the repetitions. For the time to target they are the mean and the whole range. \
         Targets hit are out of those planned. A difference that is smaller than the bars may be chance.",
    );
    if let Some(note) = change_note(sessions) {
        page.note(&note);
    }
    if sessions.iter().any(|session| !session.outcome.attempts.is_empty()) {
        table(page, sessions, &["Exercise", "Goal", "Targets hit", "Stopped early"], |session, _| {
            let outcome = &session.outcome;
            let stopped = match outcome.stopped_early {
                Some(true) => "yes",
                Some(false) => "no",
                None if outcome.attempts.is_empty() => "",
                None => "not known",
            };
            let reached = targets_reached(session).unwrap_or_default();
            vec![outcome.exercises.join(", "), goals_of(session), reached, stopped.into()]
        });
    }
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

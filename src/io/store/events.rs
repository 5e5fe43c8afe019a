//! The events of a session's exercises, in `NAME.events.csv` beside its track.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::recording_file::{MAX_TIME_S, RecordingFile};
use crate::base::text::Decoded;
use crate::base::text::cells::{line, plain_text, safe_text};
use crate::base::text::table::Table;
use crate::base::units::rounded;
use crate::rehab::{Event, EventKind, Goal, GoalSource, GoalUnit, Terms};
use crate::settings::{Kind, SettingValue};

pub const EVENTS_HEADER: &str =
    "time,person,exercise,event,target,x,y,radius,planned,part,goal,goal_unit,goal_from,hold_s\n";
/// The longest exercise has 200,000.
const MAX_EVENTS: usize = 1_000_000;
const MAX_BYTES: u64 = 128 << 20;
/// For a target's place and radius, which are shares of the picture.
const MAX_SHARE: f64 = 1000.0;

/// From the name of the track, or of the sound.
pub fn events_path(session: &Path) -> PathBuf {
    RecordingFile::Events.beside(session)
}

pub fn event_line(time_s: f64, person: &str, event: &Event) -> String {
    let [x, y, radius] =
        [event.place[0], event.place[1], event.radius].map(|value| rounded(value.into(), 4).to_string());
    let Terms { planned, part, goal, hold_s } = event.terms;
    let terms = [
        planned.map(|planned| planned.to_string()),
        part.map(|part| part.name().into()),
        goal.map(|goal| goal.value.to_string()),
        goal.map(|goal| goal.unit.name().into()),
        goal.map(|goal| goal.source.name().into()),
        hold_s.map(|hold_s| rounded(hold_s, 3).to_string()),
    ];
    let cells = [
        format!("{time_s:.6}"),
        safe_text(person),
        safe_text(&event.exercise),
        event.kind.name().into(),
        event.target.to_string(),
        x,
        y,
        radius,
    ];
    line(cells.into_iter().chain(terms.map(Option::unwrap_or_default)))
}

/// The person's name, and each event with its time.
pub fn read_events(path: &Path) -> Result<(String, Vec<(f64, Event)>)> {
    let read = || -> Result<_> {
        ensure!(path.metadata()?.len() <= MAX_BYTES, "it is larger than the limit of {} MiB", MAX_BYTES >> 20);
        let mut table = Table::new(Decoded::open(path)?, &["time", "event", "target"])?;
        let mut person = String::new();
        let mut events = Vec::new();
        while table.advance()? {
            ensure!(events.len() < MAX_EVENTS, "it has more than the limit of {MAX_EVENTS} events");
            events.push(event_in(&table)?);
            person = plain_text(table.text(table.column("person")));
        }
        Ok((person, events))
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// The table's current row, with its time.
pub(super) fn event_in(table: &Table) -> Result<(f64, Event)> {
    let text = |name| plain_text(table.text(table.column(name)));
    let number = |name, limit: f64| -> Result<f64> {
        let number = table.number(table.column(name))?.unwrap_or_default();
        ensure!(number.abs() <= limit, "line {}: {name} is {number:e}, beyond the limit of {limit}", table.line());
        Ok(number)
    };
    let kind =
        EventKind::read(&text("event").into(), EventKind::KIND).with_context(|| format!("line {}", table.line()))?;
    let share = |name| number(name, MAX_SHARE).map(|share| share as f32);
    let (place, radius) = ([share("x")?, share("y")?], share("radius")?);
    let target = number("target", MAX_EVENTS as f64)? as usize;
    let event = Event { kind, exercise: text("exercise"), target, place, radius, terms: terms_in(table) };
    Ok((number("time", MAX_TIME_S)?, event))
}

/// What cannot be read is not known: somebody may have added a column of such a name to an older file.
fn terms_in(table: &Table) -> Terms {
    fn named<T: SettingValue>(table: &Table, name: &str, kind: Kind) -> Option<T> {
        T::read(&table.text(table.column(name)).into(), kind).ok()
    }
    let number = |name, limit: f64| {
        table.number(table.column(name)).ok().flatten().filter(|number| (0.0..=limit).contains(number))
    };
    let goal = || {
        Some(Goal {
            value: number("goal", MAX_SHARE)? as f32,
            unit: named(table, "goal_unit", GoalUnit::KIND)?,
            source: named(table, "goal_from", GoalSource::KIND)?,
        })
    };
    Terms {
        planned: number("planned", MAX_EVENTS as f64).map(|planned| planned as usize).filter(|&planned| planned > 0),
        part: named(table, "part", Kind::Other("a part")),
        goal: goal(),
        hold_s: number("hold_s", MAX_TIME_S),
    }
}

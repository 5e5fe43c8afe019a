//! The events of a session's exercises, in `NAME.events.csv` beside its track.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::recording_file::{MAX_TIME_S, RecordingFile};
use crate::base::text::Decoded;
use crate::base::text::cells::{line, plain_text, safe_text};
use crate::base::text::table::Table;
use crate::base::units::rounded;
use crate::rehab::{Event, EventKind};
use crate::settings::SettingValue;

pub const EVENTS_HEADER: &str = "time,person,exercise,event,target,x,y,radius\n";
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
    line([
        format!("{time_s:.6}"),
        safe_text(person),
        safe_text(&event.exercise),
        event.kind.name().into(),
        event.target.to_string(),
        x,
        y,
        radius,
    ])
}

/// The person's name, and each event with its time.
pub fn read_events(path: &Path) -> Result<(String, Vec<(f64, Event)>)> {
    let read = || -> Result<_> {
        ensure!(path.metadata()?.len() <= MAX_BYTES, "it is larger than the limit of {} MiB", MAX_BYTES >> 20);
        let mut table = Table::new(Decoded::open(path)?, &["time", "event", "target"])?;
        let mut person = String::new();
        let mut events = Vec::new();
        while table.advance()? {
            let text = |name| plain_text(table.text(table.column(name)));
            ensure!(events.len() < MAX_EVENTS, "it has more than the limit of {MAX_EVENTS} events");
            let number = |name, limit: f64| {
                let number = table.number(table.column(name))?.unwrap_or_default();
                ensure!(
                    number.abs() <= limit,
                    "line {}: {name} is {number:e}, beyond the limit of {limit}",
                    table.line()
                );
                Ok(number)
            };
            let kind = EventKind::read(&text("event").into(), EventKind::KIND)
                .with_context(|| format!("line {}", table.line()))?;
            let share = |name| number(name, MAX_SHARE).map(|share| share as f32);
            let (place, radius) = ([share("x")?, share("y")?], share("radius")?);
            let target = number("target", MAX_EVENTS as f64)? as usize;
            events
                .push((number("time", MAX_TIME_S)?, Event { kind, exercise: text("exercise"), target, place, radius }));
            person = text("person");
        }
        Ok((person, events))
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

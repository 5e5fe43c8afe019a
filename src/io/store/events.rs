//! The events of a session's exercises, in `NAME.events.csv` beside its track.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::base::text::Decoded;
use crate::base::text::cells::{line, plain_text, safe_text};
use crate::base::text::table::Table;
use crate::base::units::rounded;
use crate::rehab::{Event, EventKind};
use crate::settings::SettingValue;

pub const EVENTS_HEADER: &str = "time,person,exercise,event,target,x,y,radius\n";

/// From the name of the track, or of the sound.
pub fn events_path(session: &Path) -> PathBuf {
    session.with_extension("events.csv")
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
        let mut table = Table::new(Decoded::open(path)?, &["time", "event", "target"])?;
        let mut person = String::new();
        let mut events = Vec::new();
        while table.advance()? {
            let text = |name| plain_text(table.text(table.column(name)));
            let number = |name| table.number(table.column(name)).map(Option::unwrap_or_default);
            let kind = EventKind::read(&text("event").into(), EventKind::KIND)
                .with_context(|| format!("line {}", table.line()))?;
            let (place, radius) = ([number("x")? as f32, number("y")? as f32], number("radius")? as f32);
            events.push((
                number("time")?,
                Event { kind, exercise: text("exercise"), target: number("target")? as usize, place, radius },
            ));
            person = text("person");
        }
        Ok((person, events))
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

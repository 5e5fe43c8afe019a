//! A session without a window: one line of status, and the same keys.

use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};

use super::{Action, Controls, Status};
use crate::base::console::say;
use crate::base::console::{self, Keyboard};
use crate::base::units::{clock_text, gain_to_db};

const REFRESH: Duration = Duration::from_millis(100);
const METER_CELLS: usize = 8;

/// Returns when the session has ended, or at once if there is no terminal.
pub fn run(controls: &mut Controls) {
    let Some(_keyboard) = Keyboard::take() else { return };
    say("press H for the keys, Q to quit");
    loop {
        let status = controls.status();
        if status.ended {
            return;
        }
        // A screen reader would read a line that keeps changing again and again.
        if !controls.is_scanning() {
            console::show_status(&line(&status));
        }
        let key = match event::poll(REFRESH).and_then(|ready| ready.then(event::read).transpose()) {
            Ok(Some(Event::Key(key))) if key.kind == KeyEventKind::Press => key,
            Ok(_) => continue,
            Err(_) => return,
        };
        let action = match key.code {
            KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => Some(Action::Quit),
            KeyCode::F(2) => Some(Action::Silence),
            KeyCode::Char(letter) => controls.action_of(letter),
            _ => None,
        };
        match action {
            Some(Action::Help) => {
                for (key, _, what) in controls.keys().iter().filter(|(_, action, _)| *action != Action::FullScreen) {
                    say(&format!("{key}  {what}"));
                }
            }
            Some(action) => controls.act(action),
            None => {}
        }
        controls.apply();
    }
}

fn line(status: &Status) -> String {
    let [left, right] = status
        .levels
        .map(|level| "#".repeat((((gain_to_db(level) + 60.0) / 60.0 * METER_CELLS as f32) as usize).min(METER_CELLS)));
    let mut parts = vec![format!("L[{left:>METER_CELLS$}|{right:<METER_CELLS$}]R")];
    if status.muted {
        parts.push("MUTED".into());
    }
    if status.people.hidden().is_some() {
        parts.push("CHOSEN PERSON LOST".into());
    }
    if let Some((_, seconds)) = status.recording {
        parts.push(format!("REC {}", clock_text(seconds)));
    }
    parts.push(
        status
            .sources
            .iter()
            .map(|source| if source.showing.is_empty() { "no picture" } else { &source.showing })
            .collect::<Vec<_>>()
            .join(" + "),
    );
    let notes: Vec<String> = status.scene.markers.iter().map(|marker| marker.label()).collect();
    let picture = &status.patch.settings().picture;
    let idle = if picture.is_heard() { picture.mode.name() } else { "still" };
    parts.push(if notes.is_empty() { idle.into() } else { notes.join(" ") });
    parts.join("  ")
}

//! The movements as a table for a spreadsheet.

use super::session::{DATE_FORMAT, Session};
use crate::base::text::cells::{line, safe_text};

/// New columns go at the end.
pub const MOVEMENTS_HEADER: [&str; 19] = [
    "session",
    "person",
    "mover",
    "start",
    "duration",
    "distance",
    "peak_speed",
    "mean_speed",
    "path_ratio",
    "speed_peaks",
    "sparc",
    "distance_shoulders",
    "peak_speed_shoulders",
    "mean_speed_shoulders",
    "part",
    "cut_off",
    "date",
    "somebody_else_seen",
    "person_chosen",
];

pub fn to_csv(sessions: &[Session]) -> String {
    let mut text = line(MOVEMENTS_HEADER.map(String::from));
    for session in sessions {
        let date = session.date.map(|date| date.strftime(DATE_FORMAT).to_string()).unwrap_or_default();
        let company = [session.company.somebody_else_seen, session.company.person_chosen]
            .map(|is_so| is_so.map(|is_so| is_so.to_string()).unwrap_or_default());
        for movement in &session.movements {
            let names = [safe_text(&session.name()), safe_text(&session.person), movement.mover.to_string()];
            let numbers = [
                Some(movement.start),
                Some(movement.duration),
                Some(movement.distance),
                Some(movement.peak_speed),
                Some(movement.mean_speed),
                movement.path_ratio,
                Some(movement.speed_peaks as f64),
                movement.sparc,
                movement.distance_shoulders,
                movement.peak_speed_shoulders,
                movement.mean_speed_shoulders,
            ]
            .map(|number| number.map(|number| number.to_string()).unwrap_or_default());
            let rest = [movement.part.unwrap_or_default().into(), movement.cut_off.to_string(), date.clone()];
            text += &line(names.into_iter().chain(numbers).chain(rest).chain(company.clone()));
        }
    }
    text
}

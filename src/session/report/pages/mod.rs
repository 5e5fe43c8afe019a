//! The report as a page: a sheet to take home, and then the therapist's detail.

mod detail;
mod front;
mod goals;
mod maps;
mod over_time;
mod trend;
mod words;

use anyhow::Result;

use super::session::Session;
use crate::base::page::Page;

impl Session {
    /// What the reader must know of the main part's angles.
    pub fn angles_note(&self) -> Option<String> {
        words::angles_note(self.main())
    }
}

/// Sessions are in the order of the trend, and the first sheet is about the last.
pub fn to_html(sessions: &[Session]) -> Result<String> {
    let mut people: Vec<&str> =
        sessions.iter().map(|session| session.person.as_str()).filter(|name| !name.is_empty()).collect();
    people.sort_unstable();
    people.dedup();
    let title =
        if people.is_empty() { "Movement report".into() } else { format!("Movement report: {}", people.join(", ")) };
    let mut page = Page::new(
        &title,
        "Kinetone is not a medical device, and these measures are not clinically validated on a webcam.",
    );
    page.sheet(|page| front::write(page, sessions))?;
    if sessions.len() > 1 {
        trend::write(&mut page, sessions)?;
    }
    for (at, session) in sessions.iter().enumerate().rev() {
        let number = if sessions.len() > 1 { format!("Session {}", at + 1) } else { "In detail".into() };
        page.heading(&format!("{number}: {}", session.name()));
        for notice in &session.notices {
            page.note(&format!("{notice}."));
        }
        detail::write(&mut page, session)?;
    }
    page.heading("The measures");
    page.note(
        "Where a body was followed, lengths are in the width of the person's shoulders, so the chair may stand nearer or further. \
         Otherwise they are in picture heights or another tool's own units, and sessions compare only if the camera and the chair stay put. \
         Lengths are as seen in the picture's plane: what moves towards the camera looks smaller than it is. \
         Angles are estimated in space from one camera, and are left out where they may be far out.",
    );
    page.note(
        "A movement lasts while its speed is above 5 % of its peak. A repetition is a way out and back. \
         Path ratio is the path's length over the straight distance; 1 is straight. \
         Smoothness is SPARC (Balasubramanian and others, 2015); nearer to zero is smoother. Time to target runs from the target's appearing to \
         the end of the hold. A session's figures are the medians of the movements that were seen whole. \
         Resting is seen and still; lost is not seen, or no picture came. The fitting of the range, and the time before an exercise, are not measured.",
    );
    Ok(page.finish())
}

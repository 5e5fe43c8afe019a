//! The first sheet, in plain words, for the person to take home.

use anyhow::Result;

use super::words::{HOW_TO_TURN, Unit, extent, lost_warning, occasion, part_name, subject};
use super::{goals, maps, trend};
use crate::base::page::Page;
use crate::base::signal::Measure;
use crate::base::units::clock_text;
use crate::rehab::GoalUnit;
use crate::session::report::session::Session;

pub fn write(page: &mut Page, sessions: &[Session]) -> Result<()> {
    let Some((latest, earlier)) = sessions.split_last() else { return Ok(()) };
    if let Some(warning) = lost_warning(latest) {
        page.warning_at_top(&warning);
    }
    let company = latest.company.sentence().filter(|_| latest.company.somebody_else_seen == Some(true));
    if let Some(warning) = company.as_ref().filter(|_| latest.company.is_in_doubt()) {
        page.warning_at_top(warning);
    }
    page.heading(&occasion(latest));
    if let Some(note) = company.filter(|_| !latest.company.is_in_doubt()) {
        page.note(&note);
    }
    page.tiles(&results(latest));
    for sentence in goals::sentences(latest) {
        page.paragraph(&sentence);
    }
    if latest.movements.is_empty() {
        let mut text = String::from("No movement was found in this session.");
        if lost_warning(latest).is_none() {
            text += &format!(" Check that the {} was in the picture and well lit.", subject(latest, latest.main()));
        }
        page.paragraph(&text);
    } else {
        page.paragraph(&reach_sentence(latest));
        page.plots(&[maps::path(latest)])?;
    }
    if !earlier.is_empty() {
        page.subheading(&format!("Trend over {} sessions", sessions.len()));
        page.plots(&trend::headline_plots(sessions))?;
        let incomplete = earlier.iter().filter(|session| lost_warning(session).is_some()).count();
        let mut caution = if incomplete > 0 {
            format!(" In {incomplete} of the earlier sessions much of the movement was not seen.")
        } else {
            String::new()
        };
        let doubtful = earlier.iter().filter(|session| session.company.is_in_doubt()).count();
        if doubtful > 0 {
            caution += &format!(" In {doubtful} of the earlier sessions somebody else was seen and nobody was chosen.");
        }
        page.note(&format!("A dot is one session, and its bar shows how its repetitions differed. Small differences from day to day are to be expected.{caution}"));
        if let Some(note) = goals::change_note(sessions) {
            page.note(&note);
        }
    }
    Ok(())
}

fn results(session: &Session) -> Vec<(&'static str, String)> {
    let summary = &session.main().summary;
    let outcome = &session.outcome;
    let mut tiles = vec![("Time", clock_text(session.duration + 0.5))];
    tiles.extend(goals::targets_reached(session).map(|reached| ("Targets reached", reached)));
    if let [attempt] = &outcome.attempts[..]
        && let Some(goal) = attempt.terms.goal.filter(|goal| goal.unit == GoalUnit::Degrees)
    {
        tiles.push(("Goal", goal.to_string()));
    }
    tiles.push(("Movements", session.movements.len().to_string()));
    if summary.repetitions > 0 {
        tiles.push(("Repetitions", summary.repetitions.to_string()));
    }
    if let Some(elevation) = &summary.angles.arm_elevation {
        tiles.push(("Arm raised to", format!("{:.0}\u{b0}", elevation.max)));
    }
    tiles
}

fn reach_sentence(session: &Session) -> String {
    let limb = session.main();
    let reach = extent(limb);
    let decimals = if Unit::of(limb) == Unit::Shoulders { 1 } else { 2 };
    let mut sentence = format!(
        "Your {} covered {:.decimals$} {} from side to side, and {:.decimals$} up and down.",
        part_name(limb),
        reach.width,
        Unit::of(limb).name(),
        reach.height
    );
    if let Some(depth) = reach.depth {
        sentence += &format!(" In depth it covered {depth:.decimals$}.");
    }
    let angles = &limb.summary.angles;
    if angles.arm_elevation.is_some() {
        sentence += " An arm that hangs is at 0\u{b0}, and one held level is at 90\u{b0}.";
        if angles.are_flat() {
            sentence += " This session's angles are flat, as the camera saw them.";
        }
    } else if angles.withheld.iter().any(|withheld| withheld.angle == Measure::ArmElevation.name()) {
        sentence += &format!(" How high the arm went could not be measured from this side. {HOW_TO_TURN}");
    }
    sentence
}

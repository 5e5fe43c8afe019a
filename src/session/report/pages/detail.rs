//! All that the therapist is told about one session.

use anyhow::Result;

use super::words::{Unit, angles_note, extent, lost_warning, occasion, part_name, percent};
use super::{goals, maps, over_time};
use crate::base::page::{Page, figure, row};
use crate::base::units::clock_text;
use crate::session::report::comfort::Comfort;
use crate::session::report::limb::Limb;
use crate::session::report::movements::Movement;
use crate::session::report::session::Session;

const MOST_ROWS: usize = 300;

pub fn write(page: &mut Page, session: &Session) -> Result<()> {
    if let Some(warning) = lost_warning(session) {
        page.warning(&warning);
    }
    page.paragraph(&occasion(session));
    match session.company.sentence() {
        Some(warning) if session.company.is_in_doubt() => page.warning(&warning),
        Some(note) => page.note(&note),
        None => {}
    }
    for sentence in goals::sentences(session) {
        page.paragraph(&sentence);
    }
    let outcome = &session.outcome;
    let mut tiles = vec![("Length", clock_text(session.duration + 0.5))];
    if let Some(reached) = goals::targets_reached(session) {
        tiles.push(("Targets hit", reached));
        tiles.push(("Time to target", format!("{} s", figure(outcome.time_to_target, 1))));
    }
    if outcome.time_astray > 0.0 {
        tiles.push(("Off the line", format!("{:.1} s", outcome.time_astray)));
    }
    if tiles.len() > 1 {
        page.tiles(&std::mem::take(&mut tiles));
    }
    for limb in &session.parts {
        if session.parts.len() > 1 {
            page.subheading(&format!("The {}", part_name(limb)));
        }
        write_limb(page, session, limb, std::mem::take(&mut tiles))?;
    }
    if session.movements.is_empty() {
        page.paragraph("No movement was found in this session.");
        return Ok(());
    }
    page.plots(&[maps::path(session), maps::time_spent(session)])?;
    if !session.notes.is_empty() {
        page.plots(&[over_time::pitch(session)])?;
    }
    if let Some(measured) = &session.comfort {
        comfort(page, measured);
    }
    for limb in &session.parts {
        movements(page, limb);
    }
    let targets = outcome.targets.iter().map(|target| {
        vec![
            format!("{} {}", target.exercise, target.number),
            figure(target.shown, 1),
            if target.hit { "hit" } else { "not reached" }.into(),
            figure(target.time_to_target, 2),
        ]
    });
    table(page, "Targets", row(["Target", "Shown at (s)", "Result", "Time to target (s)"]), targets.collect());
    Ok(())
}

/// `tiles` come first in its row.
fn write_limb(page: &mut Page, session: &Session, limb: &Limb, mut tiles: Vec<(&str, String)>) -> Result<()> {
    let summary = &limb.summary;
    tiles.push(("Movements", limb.movements.len().to_string()));
    tiles.push(("Repetitions", summary.repetitions.to_string()));
    tiles.push(("Resting", percent(summary.presence.resting_share)));
    tiles.push(("Lost", percent(summary.presence.lost_share)));
    page.tiles(&tiles);
    if !limb.movements.is_empty() {
        let reach = extent(limb);
        let depth = reach.depth.map_or(String::new(), |depth| format!(" \u{d7} {depth:.2}"));
        page.tiles(&[
            (
                &format!("Reach extent ({})", Unit::of(limb).name()),
                format!("{:.2} \u{d7} {:.2}{depth}", reach.width, reach.height),
            ),
            ("Smoothness (SPARC)", figure(limb.quantile(|movement| movement.sparc, 0.5), 2)),
            ("Path ratio", figure(limb.quantile(|movement| movement.path_ratio, 0.5), 2)),
        ]);
    }
    let ranges: Vec<(&str, String)> = (summary.angles.named().into_iter())
        .filter_map(|(name, angle)| {
            let from = angle?.min.map_or("up".into(), |min| format!("{}\u{b0}", figure(min, 0)));
            Some((name, format!("{from} to {}\u{b0}", figure(angle?.max, 0))))
        })
        .collect();
    if !ranges.is_empty() {
        page.tiles(&ranges);
    }
    if let Some(note) = angles_note(limb) {
        page.note(&note);
    }
    page.plots(&[over_time::presence(session, limb)])?;
    if !limb.movements.is_empty() {
        page.plots(&[over_time::speed(session, limb)])?;
    }
    for plot in over_time::angles(session, limb) {
        page.plots(&[plot])?;
    }
    Ok(())
}

fn movements(page: &mut Page, limb: &Limb) {
    let header = [
        "Movement",
        "Start (s)",
        "Duration (s)",
        "Distance",
        "Peak speed",
        "Mean speed",
        "Path ratio",
        "Speed peaks",
        "SPARC",
    ];
    let cells = |(movement, number): (&Movement, u32)| {
        vec![
            format!("{number}{}", if movement.cut_off { " (cut off)" } else { "" }),
            figure(movement.start, 2),
            figure(movement.duration, 2),
            figure(movement.distance_shoulders.unwrap_or(movement.distance), 2),
            figure(movement.peak_speed_shoulders.unwrap_or(movement.peak_speed), 2),
            figure(movement.mean_speed_shoulders.unwrap_or(movement.mean_speed), 2),
            figure(movement.path_ratio, 2),
            movement.speed_peaks.to_string(),
            figure(movement.sparc, 2),
        ]
    };
    let title = format!("Movements of the {}, in {}", part_name(limb), Unit::of(limb).name());
    table(page, &title, row(header), limb.movements.iter().zip(1..).map(cells).collect());
}

fn comfort(page: &mut Page, comfort: &Comfort) {
    page.subheading("Comfort of the sound");
    page.tiles(&[
        ("Loudness", format!("{:.1} sone", comfort.loudness)),
        ("Sharpness", format!("{:.2} acum", comfort.sharpness)),
        ("Roughness", format!("{:.2} asper", comfort.roughness)),
        ("Fluctuation", format!("{:.2} vacil", comfort.fluctuation)),
        ("Pleasantness", figure(comfort.pleasantness, 2)),
    ]);
    page.note(&format!(
        "From {} of {}, as if full scale were {} dB SPL; the real volume is not known. Lower sharpness and roughness \
         are easier to hear for long. To lower them, choose a lower range of notes or slower plucks.",
        clock_text(comfort.duration + 0.5),
        if comfort.recorded { "the recording" } else { "the track played again" },
        comfort.full_scale_db
    ));
}

fn table(page: &mut Page, title: &str, header: Vec<String>, rows: Vec<Vec<String>>) {
    if !rows.is_empty() {
        page.subheading(title);
        page.table(&[&[header], &rows[..rows.len().min(MOST_ROWS)]].concat());
    }
    if rows.len() > MOST_ROWS {
        page.note(&format!("These are the first {MOST_ROWS} of {}. The option --json gives them all.", rows.len()));
    }
}

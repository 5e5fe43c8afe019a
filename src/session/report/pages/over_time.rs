//! A session's plots over its seconds.

use std::collections::BTreeSet;
use std::ops::Range;

use super::words::{Unit, colour, part_name};
use crate::base::page::{Mark, Plot};
use crate::base::units::note_name;
use crate::session::report::limb::Limb;
use crate::session::report::presence::State;
use crate::session::report::session::Session;
use crate::session::report::stretch::Stretch;

/// Spans of one state that are closer than this share of the session are drawn as one, since no page shows the gap.
const FINEST_SHARE: f64 = 0.001;
/// The least of the axes, in degrees: a level arm, and a lean that anybody would notice.
const ARM_AXIS: f64 = 120.0;
const TRUNK_AXIS: f64 = 20.0;
/// Height over width: enough to name every note of an octave.
const PITCH_SHAPE: f64 = 0.28;

fn plot(session: &Session, title: &str, unit: &str) -> Plot {
    Plot::new(title, "seconds", unit).x_range(0.0, session.duration)
}

pub fn presence(session: &Session, limb: &Limb) -> Plot {
    let mut plot = plot(session, "Moving, resting and lost", "").strip();
    // Heights tell them apart in a print without colour.
    let states = [
        ("moving", State::Moving, 0.65),
        ("lost", State::Lost, 1.0),
        ("resting", State::Resting, 0.3),
        ("not measured", State::Unmeasured, 0.1),
        ("no pictures", State::Stalled, 0.85),
    ];
    for (name, wanted, height) in states {
        let mut spans: Vec<Range<f64>> = Vec::new();
        for (_, span) in limb.summary.presence.spans.iter().filter(|(state, _)| *state == wanted) {
            match spans.last_mut() {
                Some(last) if span.start - last.end < FINEST_SHARE * session.duration => last.end = span.end,
                _ => spans.push(span.clone()),
            }
        }
        let boxes = spans.iter().map(|span| ((span.start, 0.0), (span.end, height), 1.0));
        plot = plot.with(name, Mark::Boxes(boxes.collect()));
    }
    plot
}

pub fn speed(session: &Session, limb: &Limb) -> Plot {
    let line = |stretch: &Stretch| {
        let seconds = stretch.samples.chunk_by(|a, b| a.time_s as i64 == b.time_s as i64);
        let points = seconds.flat_map(|samples| {
            let unit = limb.scale.as_ref().map_or(1.0, |scale| scale.at(samples[0].time_s));
            samples.iter().map(move |sample| (sample.time_s, sample.speed / unit))
        });
        points.collect()
    };
    let title = format!("Speed of the {}, in {} a second", part_name(limb), Unit::of(limb).name());
    plot(session, &title, "")
        .coloured("", colour(limb))
        .with("", Mark::Lines(limb.stretches.iter().map(line).collect()))
}

/// One for the arm and one for the trunk, as far as they were seen.
pub fn angles(session: &Session, limb: &Limb) -> Vec<Plot> {
    let named = limb.summary.angles.named();
    let mut plots = Vec::new();
    for (what, angles, axis) in [("The arm", &named[..2], ARM_AXIS), ("The trunk", &named[2..], TRUNK_AXIS)] {
        let how = if limb.summary.angles.are_flat() { "flat, as seen in the picture's plane" } else { "in space" };
        let mut plot = plot(session, &format!("{what}, {how}"), "degrees");
        for (name, angle) in angles {
            if let Some(angle) = angle {
                plot = plot.with(&name.to_lowercase(), Mark::Lines(angle.lines.clone()));
            }
        }
        if angles.iter().any(|(_, angle)| angle.is_some()) {
            plots.push(plot.y_at_least(0.0, axis));
        }
    }
    plots
}

/// Its axis names the notes that were played, and no others.
pub fn pitch(session: &Session) -> Plot {
    let played: BTreeSet<i32> = session.notes.iter().map(|(_, note)| note.round() as i32).collect();
    let [lowest, highest] = [played.first(), played.last()].map(|note| f64::from(note.copied().unwrap_or(0)));
    plot(session, "Pitch", "")
        .y_range(lowest - 1.0, highest + 1.0)
        .y_ticks(played.iter().map(|&note| (f64::from(note), note_name(note as f32))))
        .shape(PITCH_SHAPE)
        .with("", Mark::Dots(session.notes.clone()))
}

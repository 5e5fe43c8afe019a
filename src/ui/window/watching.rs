//! What the therapist watches for, on the picture: whether the hand moves, rests or is lost, and the posture.

use egui::{Align2, Color32, Rect, Stroke, StrokeKind, Ui, vec2};

use super::wording::sentence;
use super::{stage, theme};
use crate::rehab::{Compensation, HandState};
use crate::sensing::models;
use crate::session::live::Status;

const FRAME_WIDTH: f32 = 5.0;

/// Outside an exercise it is told from the markers. Only the follower of motion has none for a thing at rest.
fn hand_state(status: &Status) -> HandState {
    let tracking = &status.patch.settings().tracking;
    if !status.scene.markers.iter().any(|marker| marker.is_seen)
        && (tracking.colour.is_some() || models::are_wanted(tracking))
    {
        HandState::Lost
    } else if let Some(guidance) = &status.guidance {
        guidance.hand
    } else if status.scene.markers.iter().any(|marker| marker.mover.motion > 0.0) {
        HandState::Moving
    } else {
        HandState::Resting
    }
}

fn subject(status: &Status) -> String {
    let tracking = &status.patch.settings().tracking;
    match (&status.scene.markers[..], &tracking.parts[..]) {
        _ if tracking.colour.is_some() => "the colour".into(),
        _ if !models::are_wanted(tracking) => "the hand".into(),
        ([marker], _) => marker.part_name().unwrap_or_else(|| "no body is seen".into()),
        ([], [part]) => part.name().replace('_', " "),
        _ => "the hand".into(),
    }
}

pub fn draw(ui: &Ui, rect: Rect, status: &Status) {
    let state = hand_state(status);
    let (word, ink) = match state {
        HandState::Moving => ("moving", theme::ACCENT),
        HandState::Resting => ("resting", theme::TEXT),
        HandState::Lost => ("LOST, out of sight", theme::WARNING),
    };
    let frame = |colour: Color32| {
        ui.painter().rect_stroke(rect, 0.0, Stroke::new(FRAME_WIDTH, colour), StrokeKind::Inside);
    };
    if state == HandState::Lost {
        frame(theme::WARNING);
    }
    let text = sentence(&format!("{}: {word}", subject(status)));
    let corner = rect.left_top() + vec2(56.0, 18.0);
    stage::caption(ui, rect, corner, Align2::LEFT_TOP, &text, 17.0, ink);
    if let Some(compensation) = status.compensation {
        let text = match compensation {
            Compensation::Lean => "Sit upright",
            Compensation::ShoulderLift => "Lower the shoulder",
        };
        frame(theme::MISS);
        stage::caption(ui, rect, rect.left_center() + vec2(56.0, 0.0), Align2::LEFT_CENTER, text, 30.0, theme::MISS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::body::Part;
    use crate::base::mover::{Mover, Movers};
    use crate::session::pipeline::Pipeline;
    use crate::settings::Settings;
    use crate::sound::engine::Patch;

    #[test]
    fn outside_an_exercise_a_still_hand_rests_and_an_unseen_one_is_lost() {
        let state = |follow: &str, motion: Option<f32>| {
            let mut status = Status::new(Patch::new(&Settings::of("rehab", &[follow])).unwrap(), 1);
            let hand = motion.map(|motion| Mover { motion, ..Mover::part(Part::LeftHand, 0.5, 0.5) });
            let movers = Movers::of(0.0, hand.as_slice());
            status.scene.update(&Pipeline::new(&status.patch).step(movers, &mut []).unwrap());
            hand_state(&status)
        };
        let states = [Some(0.5), Some(0.0), None].map(|motion| state("tracking.follow=auto", motion));
        assert_eq!(states, [HandState::Moving, HandState::Resting, HandState::Lost]);
        assert_eq!(state("tracking.follow=motion", None), HandState::Resting);
    }
}

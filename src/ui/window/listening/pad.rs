//! The keyboard and a gamepad, as one set of gestures for the listening screens.

use std::time::{Duration, Instant};

use egui::Key;
use gilrs::{Axis, Button, EventType, Gilrs};

/// A stick that is pushed past this repeats its step.
const PUSHED: f32 = 0.5;
const REPEAT_EVERY: Duration = Duration::from_millis(140);
const POLL_EVERY: Duration = Duration::from_millis(25);

/// What the listener asks for, by whichever key or button.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    /// To the right, and upwards.
    Step([i32; 2]),
    Confirm,
    Replay,
    Reference,
}

const BINDINGS: [(Gesture, &[Key], &[Button]); 7] = [
    (Gesture::Step([-1, 0]), &[Key::ArrowLeft], &[Button::DPadLeft]),
    (Gesture::Step([1, 0]), &[Key::ArrowRight], &[Button::DPadRight]),
    (Gesture::Step([0, 1]), &[Key::ArrowUp], &[Button::DPadUp]),
    (Gesture::Step([0, -1]), &[Key::ArrowDown], &[Button::DPadDown]),
    (Gesture::Confirm, &[Key::Enter, Key::Space], &[Button::South, Button::Start]),
    (Gesture::Replay, &[Key::R], &[Button::West, Button::East]),
    (Gesture::Reference, &[Key::A], &[Button::North]),
];

/// Reads gestures from the keyboard and any gamepads.
pub struct GestureInput {
    /// `None` on a system without gamepads.
    gamepads: Option<Gilrs>,
    stepped: Instant,
}

impl GestureInput {
    pub fn new() -> Self {
        Self { gamepads: Gilrs::new().ok(), stepped: Instant::now() }
    }

    /// While a control has the keyboard's focus, the keys are its own.
    pub fn gestures(&mut self, ui: &egui::Ui) -> Vec<Gesture> {
        let mut gestures = Vec::new();
        if ui.memory(|memory| memory.focused().is_none()) {
            for event in ui.input(|input| input.events.clone()) {
                let egui::Event::Key { key, pressed: true, repeat, .. } = event else { continue };
                // A key that is held must not answer one trial after another.
                let bound = BINDINGS
                    .iter()
                    .find(|(gesture, keys, _)| keys.contains(&key) && (!repeat || matches!(gesture, Gesture::Step(_))));
                if let Some(&(gesture, ..)) = bound {
                    gestures.push(gesture);
                }
            }
        }
        let Some(gamepads) = &mut self.gamepads else { return gestures };
        while let Some(event) = gamepads.next_event() {
            if let EventType::ButtonPressed(button, _) = event.event
                && let Some(&(gesture, ..)) = BINDINGS.iter().find(|(_, _, buttons)| buttons.contains(&button))
            {
                gestures.push(gesture);
            }
        }
        for (_, gamepad) in gamepads.gamepads() {
            ui.ctx().request_repaint_after(POLL_EVERY);
            let step =
                [Axis::LeftStickX, Axis::LeftStickY].map(|axis| (gamepad.value(axis) / PUSHED).clamp(-1.0, 1.0) as i32);
            if step != [0; 2] && self.stepped.elapsed() > REPEAT_EVERY {
                gestures.push(Gesture::Step(step));
                self.stepped = Instant::now();
            }
        }
        gestures
    }
}

/// `at` moved by `step`, among `count` options.
pub fn stepped(at: usize, step: i32, count: usize) -> usize {
    at.saturating_add_signed(step as isize).min(count - 1)
}

//! The keys, mouse buttons and gamepad buttons that are `switch_1` to `switch_4`.

use std::sync::Arc;
use std::time::Duration;

use egui::{Event, Key, PointerButton, Response, Sense, Ui};
use gilrs::{Button, EventType, Gilrs};

use crate::base::signal::Measure;
use crate::session::live::{Presser, SharedStatus};
use crate::settings::Settings;

/// These work while no control has the keyboard. Switch boxes send them.
const KEYS: [Key; 4] = [Key::Space, Key::Enter, Key::ArrowLeft, Key::ArrowRight];
/// These work at any time.
const FUNCTION_KEYS: [Key; 4] = [Key::F5, Key::F6, Key::F7, Key::F8];
/// These work over the picture.
const MOUSE_BUTTONS: [PointerButton; 4] =
    [PointerButton::Primary, PointerButton::Secondary, PointerButton::Middle, PointerButton::Extra1];
const GAMEPAD_BUTTONS: [Button; 4] = [Button::South, Button::East, Button::West, Button::North];
const LOOK_FOR_THE_END_EVERY: Duration = Duration::from_millis(500);

/// Whether a control has the keyboard, or a list is open.
pub fn are_keys_taken(ui: &Ui) -> bool {
    ui.memory(|memory| memory.focused().is_some()) || egui::Popup::is_any_open(ui.ctx())
}

/// A release always counts, so that no switch is left down.
pub fn read_keys(ui: &Ui, shared: &SharedStatus, are_keys_taken: bool) {
    for event in ui.input(|input| input.events.clone()) {
        match event {
            Event::Key { key, pressed, repeat: false, .. } => {
                let place = |keys: [Key; 4]| keys.iter().position(|&own| own == key);
                if let Some(index) = place(FUNCTION_KEYS).or(place(KEYS).filter(|_| !pressed || !are_keys_taken)) {
                    shared.switches.set(index, Presser::Key, pressed);
                }
            }
            Event::WindowFocused(false) => {
                for index in 0..KEYS.len() {
                    shared.switches.set(index, Presser::Key, false);
                }
            }
            _ => {}
        }
    }
}

/// While the left button is a switch that is in use, a click on the picture chooses nobody. Tags that are drawn later
/// still take theirs.
pub fn read_mouse(ui: &Ui, picture: &Response, shared: &SharedStatus, settings: &Settings) {
    for event in ui.input(|input| input.events.clone()) {
        if let Event::PointerButton { pos, button, pressed, .. } = event
            && let Some(index) = MOUSE_BUTTONS.iter().position(|&own| own == button)
            && (!pressed || (picture.rect.contains(pos) && picture.contains_pointer()))
        {
            shared.switches.set(index, Presser::Mouse, pressed);
        }
    }
    if is_the_mouse_a_switch(settings) {
        let cover = ui.interact(picture.rect, picture.id.with("switch"), Sense::CLICK);
        cover.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, "The picture, as switch 1"));
    }
}

pub fn is_the_mouse_a_switch(settings: &Settings) -> bool {
    settings.mapping.routes.iter().any(|route| route.from.measure == Measure::Switch1)
}

/// On a thread of its own, so that a button is heard at once, even while the window does not draw.
pub fn watch_gamepads(shared: Arc<SharedStatus>) {
    let watch = move || {
        let Ok(mut gamepads) = Gilrs::new() else { return };
        while !shared.status.load().ended {
            let Some(event) = gamepads.next_event_blocking(Some(LOOK_FOR_THE_END_EVERY)) else { continue };
            match event.event {
                EventType::ButtonPressed(button, code) | EventType::ButtonReleased(button, code) => {
                    if let Some(index) = switch_of(button, code.into_u32()) {
                        let is_down = matches!(event.event, EventType::ButtonPressed(..));
                        shared.switches.set(index, Presser::Gamepad, is_down);
                    }
                }
                EventType::Disconnected => {
                    for index in 0..GAMEPAD_BUTTONS.len() {
                        shared.switches.set(index, Presser::Gamepad, false);
                    }
                }
                _ => {}
            }
        }
    };
    // Without the thread, keys and the mouse still work.
    let _ = std::thread::Builder::new().name("gamepads".into()).spawn(watch);
}

/// A switch box is often a joystick whose buttons have no names. Their codes follow each other.
fn switch_of(button: Button, code: u32) -> Option<usize> {
    let named = GAMEPAD_BUTTONS.iter().position(|&own| own == button);
    named.or((button == Button::Unknown).then_some(code as usize % GAMEPAD_BUTTONS.len()))
}

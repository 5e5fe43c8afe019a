//! The sheet for those who move little, or too much.

use anyhow::Result;
use egui::{Button, Ui, vec2};

use super::lesson::Lesson;
use super::{hint, route_list, routes};
use crate::base::signal::Measure;
use crate::io::store::People;
use crate::session::live::{Controls, Status};
use crate::settings::{Route, Settings, Target, Tracking, presets};
use crate::ui::window::areas::Sketch;
use crate::ui::window::widgets::{Form, LABEL_WIDTH, button, choice, section, toggle};
use crate::ui::window::{rehab, theme};

/// What can play in place of a hand.
const TRIGGERS: [(Measure, &str); 4] = [
    (Measure::Blink, "A held blink"),
    (Measure::Mouth, "An open mouth"),
    (Measure::Brows, "Raised brows"),
    (Measure::Switch1, "A switch"),
];
const TRIGGER_WIDTH: f32 = 130.0;

/// It stops the fit while that runs.
pub fn fit_button(ui: &mut Ui, controls: &mut Controls, status: &Status, sketch: &mut Option<Sketch>) {
    let is_fitting = status.guidance.is_some();
    let fit = if is_fitting { Button::new("Stop  (Esc)").fill(theme::RECORDING) } else { Button::new("Fit the range") };
    if button(ui, fit.min_size(vec2(LABEL_WIDTH, 0.0))) {
        *sketch = None;
        if is_fitting { controls.stop_exercise() } else { controls.fit_range() }
    }
}

pub fn draw(
    ui: &mut Ui,
    controls: &mut Controls,
    status: &Status,
    people: &People,
    sketch: &mut Option<Sketch>,
    lesson: &mut Option<Lesson>,
) {
    section(ui, "Range");
    hint(ui, "A small movement then spans all the notes.");
    ui.horizontal(|ui| {
        fit_button(ui, controls, status, sketch);
        ui.add_enabled_ui(status.guidance.is_none(), |ui| rehab::drawn_range(ui, controls, sketch));
    });
    if status.guidance.is_some() {
        *lesson = None;
        ui.disable();
    }
    let help = "The range and the sounds that somebody has under Rehabilitation. Their profile is not changed.";
    if let Some((_, name)) = choice(ui, "Take up from", help, "A person\u{2026}", || people.names()) {
        match taken_up(&controls.settings, people, &name) {
            Ok(settings) => {
                controls.load(settings);
                controls.tell(format!("playing with the range and the sounds of {name}"));
            }
            Err(error) => controls.tell(format!("{error:#}")),
        }
    }
    section(ui, "Play a note, a pad or the song with");
    for (measure, label) in TRIGGERS {
        ui.horizontal(|ui| trigger(ui, controls, status, measure, label));
    }
    hint(ui, "The switch is Space, a click on the picture, or a gamepad's first button.");
    section(ui, "Tremor");
    hint(ui, "What is no larger than the movement at rest stays silent.");
    let learn = Button::new("Learn it from five seconds of rest").min_size(vec2(ui.available_width(), 0.0));
    if toggle(ui, learn, lesson.is_some()) {
        *lesson = lesson.is_none().then(|| Lesson::of_rest(controls));
    }
    let mut form = Form { settings: &mut controls.settings, complaint: None };
    for key in ["mapping.least_movement", "mapping.steady_hz"] {
        form.control(ui, key);
    }
}

fn trigger(ui: &mut Ui, controls: &mut Controls, status: &Status, measure: Measure, label: &str) {
    let is_it = |route: &Route| route.from.measure == measure && route.to == Target::Play;
    let route = controls.settings.mapping.routes.iter().copied().find(is_it);
    if toggle(ui, Button::new(label).min_size(vec2(TRIGGER_WIDTH, 0.0)), route.is_some()) {
        if route.is_some() {
            controls.settings.mapping.routes.retain(|route| !is_it(route));
        } else {
            route_list::add(controls, Route::new(measure, Target::Play));
        }
    }
    if let Some(route) = route {
        routes::bar(ui, &route, status, ui.available_width());
    }
}

/// The settings of Play, with what this person follows, reaches and hears. They have no name, and so are nobody's.
fn taken_up(play: &Settings, people: &People, name: &str) -> Result<Settings> {
    let mut own = presets::for_a_person()?;
    people.apply_profile(&mut own, name)?;
    own.move_into(play);
    let Settings { tracking, mapping, pitch, music, voices, sample, smoothing, output, .. } = own;
    let tracking = Tracking { choose: play.tracking.choose, ..tracking };
    let mut settings = Settings { tracking, mapping, pitch, music, voices, sample, smoothing, ..play.clone() };
    settings.output.volume_db = output.volume_db;
    Ok(settings)
}

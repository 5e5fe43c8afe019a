//! The sheet on which routes are learnt by doing, and each has a live bar.

use egui::{Button, DragValue, ProgressBar, RichText, Ui, vec2};

use super::hint;
use super::lesson::Lesson;
use super::route_list::{TARGETS, label_of, title_of};
use super::who::Who;
use crate::base::signal::Signal;
use crate::session::live::{Controls, Status};
use crate::settings::{LAST_CONTROLLER, Route, Target};
use crate::ui::window::theme;
use crate::ui::window::widgets::{choice, follow_focus, name, row, section, toggle};

const COLUMNS: usize = 3;
const GAP: f32 = 4.0;
const ROUTE_BUTTONS_WIDTH: f32 = 104.0;
/// The modulation wheel.
const FIRST_CONTROLLER: u8 = 1;

#[derive(Default)]
pub struct RoutesSheet {
    /// Whom the next route is for.
    who: Who,
    controller: Option<u8>,
}

impl RoutesSheet {
    pub fn draw(&mut self, ui: &mut Ui, controls: &mut Controls, status: &Status, lesson: &mut Option<Lesson>) {
        hint(ui, "Click what is to change in the sound. Then make the movement for it, or press a switch.");
        let learning = lesson.as_ref().and_then(Lesson::target);
        if let Some(target) = self.targets(ui, learning) {
            *lesson = (learning != Some(target)).then(|| Lesson::of_a_route(target, self.who, controls));
            // Space and Enter may be the switch that is to be learnt.
            ui.memory_mut(egui::Memory::stop_text_input);
        }
        let offered: Vec<Who> = [Who::default()].into_iter().chain(Who::offered(&controls.settings, status)).collect();
        let titles = || offered.iter().map(|who| who.title()).collect();
        if let Some((at, _)) = choice(ui, "In the sound of", "Whom the next route is for.", &self.who.title(), titles) {
            self.who = offered[at];
        }
        let routes = &mut controls.settings.mapping.routes;
        section(ui, "Routes");
        if routes.is_empty() {
            hint(ui, "None yet. Height is pitch, and speed is loudness.");
        }
        let mut removed = None;
        for (at, route) in routes.iter_mut().enumerate() {
            if ui.push_id(at, |ui| edit(ui, route, status)).inner {
                removed = Some(at);
            }
        }
        if let Some(at) = removed {
            routes.remove(at);
        }
    }

    /// Gives the one that was clicked. The one that is being learnt is pressed in.
    fn targets(&mut self, ui: &mut Ui, learning: Option<Target>) -> Option<Target> {
        let mut clicked = None;
        let width = (ui.available_width() - (COLUMNS - 1) as f32 * GAP) / COLUMNS as f32;
        let mut target_button = |ui: &mut Ui, target| {
            let button = Button::new(RichText::new(label_of(target)).size(13.5)).min_size(vec2(width, 30.0));
            if toggle(ui, button, learning == Some(target)) {
                clicked = Some(target);
            }
        };
        let controller = self.controller.get_or_insert(FIRST_CONTROLLER);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing = vec2(GAP, GAP);
            ui.spacing_mut().button_padding.x = 6.0;
            let all: Vec<Target> =
                TARGETS.iter().map(|&(target, _)| target).chain([Target::Controller(*controller)]).collect();
            for targets in all.chunks(COLUMNS) {
                ui.horizontal(|ui| {
                    for &target in targets {
                        target_button(ui, target);
                    }
                });
            }
        });
        row(ui, "MIDI controller", "The number that the button above sends to.", |ui| {
            ui.add(DragValue::new(controller).range(0..=LAST_CONTROLLER))
        });
        clicked
    }
}

/// Returns whether it is to be removed.
fn edit(ui: &mut Ui, route: &mut Route, status: &Status) -> bool {
    let who = Who { person: route.person, part: route.part };
    let whose = if who == Who::default() { String::new() } else { format!(", {}", who.title().to_lowercase()) };
    let title = format!("{}{whose}", label_of(route.to));
    let labels = || Signal::all().map(title_of).collect();
    if let Some((at, _)) =
        choice(ui, &format!("{title} from"), route.from.measure.about(), &title_of(route.from), labels)
    {
        route.from = Signal::all().nth(at).unwrap_or(route.from);
        route.between = None;
    }
    let mut is_removed = false;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = GAP;
        let small_button = |ui: &mut Ui, label: &str, verb: &str| {
            let response = ui.button(RichText::new(label).size(13.0));
            name(&response, &format!("{verb}: {title}"));
            follow_focus(&response);
            response.on_hover_text(verb).clicked()
        };
        bar(ui, route, status, ui.available_width() - ROUTE_BUTTONS_WIDTH);
        if small_button(ui, "Reverse", "Reverse") {
            let [from, to] = route.ends();
            route.between = Some([to, from]);
        }
        is_removed = small_button(ui, "\u{1f5d1}", "Remove");
    });
    ui.add_space(GAP);
    is_removed
}

/// How far the route's signal is along its range, or why that is not known. Of several people it shows the furthest.
pub fn bar(ui: &mut Ui, route: &Route, status: &Status, width: f32) {
    let readings = || status.signals.iter().filter(|own| route.person.is_none() || own.person == route.person);
    let share = readings().filter_map(|own| route.share(own)).reduce(f32::max);
    let advice = match readings().next() {
        Some(own) if own.person.is_some() => own[route.from].hindrance().map_or("", |hindrance| hindrance.advice()),
        _ if share.is_some() => "",
        _ => "nobody is seen",
    };
    let fill = if share.is_some_and(|share| share > 0.0) { theme::ACCENT_FILL } else { theme::BACKDROP };
    let bar =
        ProgressBar::new(share.unwrap_or(0.0)).desired_width(width).desired_height(18.0).corner_radius(4).fill(fill);
    let response = ui.add(bar.text(RichText::new(advice).small().color(theme::WARNING)));
    let value = share.map_or(String::new(), |share| format!("{:.0} % ", 100.0 * share));
    name(&response, format!("{} is {value}{advice}", title_of(route.from)).trim_end());
}

//! A control for any setting, made from its declaration.

mod list;

use egui::{Align, Button, CollapsingHeader, DragValue, Label, Layout, Response, RichText, Slider, TextEdit, Ui, vec2};
use toml::Value;

pub use list::list;

use super::theme;
use super::wording::{choice_name, with_labels};
use crate::base::text::document::typed_value;
use crate::base::units::{note_name, rounded};
use crate::settings::{Kind, Setting, Settings};

pub const LABEL_WIDTH: f32 = 104.0;
const VALUE_WIDTH: f32 = 60.0;
const STEP_BUTTON_WIDTH: f32 = 28.0;
/// For each setting that may be "auto": the value from which it leaves that, and its step.
const STEPS: [(&str, f64, f64); 4] = [
    ("exercise.radius", 0.11, 0.01),
    ("exercise.hold_s", 0.5, 0.25),
    ("exercise.repeats", 2.0, 1.0),
    ("exercise.elevation", 70.0, 5.0),
];

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(title.to_uppercase()).small().color(theme::ACCENT).extra_letter_spacing(1.2));
}

/// A label and its control, which a screen reader calls by that label.
pub fn row(ui: &mut Ui, label: &str, help: &str, control: impl FnOnce(&mut Ui) -> Response) {
    ui.horizontal(|ui| {
        let name = ui.allocate_ui_with_layout(
            vec2(LABEL_WIDTH, ui.spacing().interact_size.y),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_width(LABEL_WIDTH);
                ui.add(Label::new(RichText::new(label).color(theme::FAINT)).wrap())
            },
        );
        ui.spacing_mut().slider_width = ui.available_width() - VALUE_WIDTH - ui.spacing().item_spacing.x;
        let response = control(ui).labelled_by(name.inner.on_hover_text(help).id);
        // A slider or a tick box with no text has an empty name, which would hide the label's.
        ui.ctx().accesskit_node_builder(response.id, |node| {
            if node.label() == Some("") {
                node.clear_label();
            }
        });
        follow_focus(&response);
    });
}

/// For a screen reader, where the control's own text is missing or says too little.
pub fn name(response: &Response, name: &str) {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
}

/// Tells a screen reader whether a button is pressed in.
pub fn mark_as_toggle(response: &Response, is_on: bool) {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_toggled(is_on.into()));
}

/// A button that stays pressed in while `is_on`. Returns whether it was clicked.
pub fn toggle(ui: &mut Ui, button: Button, is_on: bool) -> bool {
    let response = ui.add(button.selected(is_on));
    mark_as_toggle(&response, is_on);
    follow_focus(&response);
    response.clicked()
}

/// Tabbing to a control brings it into view.
pub fn follow_focus(response: &Response) {
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
}

pub fn button(ui: &mut Ui, button: Button) -> bool {
    let response = ui.add(button);
    follow_focus(&response);
    response.clicked()
}

pub fn fold(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    follow_focus(&CollapsingHeader::new(title).show_unindented(ui, contents).header_response);
}

/// A drop-down list. `options` is only called while it is open. Gives the index of a new choice.
pub fn choice(
    ui: &mut Ui,
    label: &str,
    help: &str,
    current: &str,
    options: impl FnOnce() -> Vec<String>,
) -> Option<(usize, String)> {
    let mut chosen = None;
    row(ui, label, help, |ui| {
        let response;
        (response, chosen) = list(ui, label, current, options);
        response
    });
    chosen
}

/// A text field. What is typed is given with Enter, or on leaving the field, if it differs from `current`.
pub fn text_row(ui: &mut Ui, label: &str, help: &str, current: &str, hint: &str) -> Option<String> {
    let mut edited = None;
    row(ui, label, help, |ui| {
        let id = ui.id().with(label);
        let mut text = ui.data(|data| data.get_temp::<Option<String>>(id)).flatten().unwrap_or_else(|| current.into());
        let response = ui.add(TextEdit::singleline(&mut text).hint_text(hint).desired_width(ui.available_width()));
        if response.lost_focus() && text != current {
            edited = Some(text.clone());
        }
        let typing = response.has_focus();
        ui.data_mut(|data| {
            data.insert_temp(id, typing.then_some(text));
        });
        response
    });
    edited
}

/// The settings under edit, and what was last wrong with an edit.
pub struct Form<'a> {
    pub settings: &'a mut Settings,
    pub complaint: Option<String>,
}

impl Form<'_> {
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        let mut changed = self.settings.clone();
        match changed.set(key, &value.into()).and_then(|()| changed.check()) {
            Ok(()) => *self.settings = changed,
            Err(error) => self.complaint = Some(with_labels(&format!("{error:#}"))),
        }
    }

    /// A drop-down list of `names` for a setting that can be other things too.
    pub fn list(&mut self, ui: &mut Ui, key: &str, names: &[&str]) {
        let Ok(setting) = Setting::find(key) else { return };
        let current = plain(&setting.value(self.settings));
        let shown = if names.contains(&current.as_str()) {
            choice_name(&current)
        } else {
            current.rsplit(['/', '\\']).next().unwrap_or_default().into()
        };
        let options = || names.iter().map(|name| choice_name(name)).collect();
        if let Some((at, _)) = choice(ui, setting.label, &with_labels(&setting.help()), &shown, options) {
            self.set(key, names[at]);
        }
    }

    pub fn control(&mut self, ui: &mut Ui, key: &str) {
        let Ok(setting) = Setting::find(key) else { return };
        let value = setting.value(self.settings);
        let help = with_labels(&setting.help());
        let mut edited: Option<Value> = None;
        match setting.kind {
            Kind::Choice(names) => self.list(ui, key, names),
            Kind::Switch => row(ui, setting.label, &help, |ui| {
                let mut on = value.as_bool().unwrap_or(false);
                let response = ui.checkbox(&mut on, "");
                if response.changed() {
                    edited = Some(on.into());
                }
                response
            }),
            Kind::Number(min, max) | Kind::Whole(min, max) => row(ui, setting.label, &help, |ui| {
                let mut number = number_of(&value).unwrap_or(min);
                let response = slider(ui, setting, &mut number, min, max);
                if response.changed() {
                    edited = Some(number.into());
                }
                response
            }),
            Kind::Optional(min, max) => row(ui, setting.label, &help, |ui| {
                let before = number_of(&value);
                let mut number = before;
                let response = stepper(ui, setting, &mut number, min, max);
                if number != before {
                    edited = Some(number.map_or("auto".into(), Value::from));
                }
                response
            }),
            Kind::Other(_) => {
                edited = text_row(ui, setting.label, &help, &plain(&value), hint(key)).map(|text| typed_value(&text));
            }
        }
        if let Some(value) = edited {
            self.set(key, value);
        }
    }
}

fn slider(ui: &mut Ui, setting: &Setting, number: &mut f64, min: f64, max: f64) -> Response {
    let whole = matches!(setting.kind, Kind::Whole(..));
    let decimals = if whole { 0 } else { (2.0 - (max - min).log10()).ceil().max(0.0) as usize };
    let slider = Slider::new(number, min..=max)
        .logarithmic(min > 0.0 && max / min > 50.0)
        .clamping(egui::SliderClamping::Edits)
        .show_value(false);
    let slid = ui.add(if whole { slider.integer() } else { slider.max_decimals(decimals.max(1)) });
    let mut field = DragValue::new(number)
        .range(min..=max)
        .speed((max - min) / 200.0)
        .fixed_decimals(decimals)
        .clamp_existing_to_range(false)
        .update_while_editing(false);
    if ["pitch.low", "pitch.high", "pitch.root"].contains(&setting.key) {
        field = field.custom_formatter(|note, _| note_name(note as f32)).custom_parser(|text| {
            (0..128u8)
                .find(|&note| note_name(note.into()).eq_ignore_ascii_case(text.trim()))
                .map(f64::from)
                .or(crate::base::text::number(text))
        });
    }
    let typed = ui.add_sized(vec2(VALUE_WIDTH, ui.spacing().interact_size.y), field).on_hover_text(setting.label);
    name(&typed, &format!("{}, as a number", setting.label));
    if whole {
        *number = number.round();
    }
    slid.union(typed)
}

/// A number between two buttons that step it, and a button that leaves it to the program.
fn stepper(ui: &mut Ui, setting: &Setting, number: &mut Option<f64>, min: f64, max: f64) -> Response {
    let known = STEPS.iter().find(|(key, ..)| *key == setting.key);
    let (usual, step) = known.map_or((min, 1.0), |&(_, usual, step)| (usual, step));
    let decimals = if step < 1.0 { 2 } else { 0 };
    let is_auto = number.is_none();
    let mut shown = number.unwrap_or(usual);
    ui.spacing_mut().item_spacing.x = 4.0;
    let step_button = |ui: &mut Ui, sign, word| {
        let response = ui.add(Button::new(sign).min_size(vec2(STEP_BUTTON_WIDTH, 0.0)));
        name(&response, &format!("{}: {word}", setting.label));
        follow_focus(&response);
        response.clicked()
    };
    let less = step_button(ui, "\u{2212}", "less");
    let field = DragValue::new(&mut shown)
        .range(min..=max)
        .speed(step)
        .update_while_editing(false)
        .custom_formatter(|number, _| if is_auto { "usual".into() } else { format!("{number:.decimals$}") })
        .custom_parser(crate::base::text::number);
    let response = ui.add_sized(vec2(VALUE_WIDTH, ui.spacing().interact_size.y), field);
    let more = step_button(ui, "+", "more");
    if less || more || response.changed() {
        let steps = f64::from(i8::from(more) - i8::from(less));
        *number = Some(rounded((shown + steps * step).clamp(min, max), decimals as _));
    }
    if toggle(ui, Button::new("Auto"), is_auto) {
        *number = is_auto.then_some(usual);
    }
    response
}

fn number_of(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

/// As it would be typed. Only a list of lists or tables needs brackets.
fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) if !items.iter().any(|item| item.is_array() || item.is_table()) => {
            items.iter().map(plain).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    }
}

/// What an empty field shows.
fn hint(key: &str) -> &'static str {
    match key {
        "space.head_size" => "width, height, depth",
        "tracking.ignore" | "tracking.colour" | "mapping.routes" | "music.players" => "none",
        _ => "the usual",
    }
}

/// Keys then belong to a text field, and are no shortcuts.
pub fn is_typing(ui: &Ui) -> bool {
    ui.memory(|memory| memory.focused()).and_then(|field| egui::TextEdit::load_state(ui.ctx(), field)).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::SETTINGS;

    #[test]
    fn a_list_is_shown_without_brackets_and_is_read_back_as_it_is_shown() {
        let tables =
            ["mapping.routes=[{from='mouth',to='play'},{from='brows',to='room'}]", "music.players=[{person=2}]"];
        for changes in [&[][..], &["space.head_size=15,20.5,19", "tracking.ignore=0,0,0.5,0.5"], &tables] {
            let settings = Settings::of("default", changes);
            let mut typed = Settings::of("default", &["space.head_size=9,9,9", "tracking.parts=head"]);
            for setting in SETTINGS.iter().filter(|setting| matches!(setting.kind, Kind::Other(_))) {
                let shown = plain(&setting.value(&settings));
                assert!(
                    !shown.starts_with('[') || shown.starts_with("[[") || shown.starts_with("[{"),
                    "{}: {shown}",
                    setting.key
                );
                typed.set(setting.key, &typed_value(&shown)).unwrap();
            }
            assert_eq!(typed, settings);
        }
    }
}

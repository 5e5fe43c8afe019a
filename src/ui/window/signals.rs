//! The list of signals, with a live bar for each.

use egui::{Align2, FontId, Rect, RichText, Sense, Ui, WidgetInfo, WidgetType, pos2, vec2};

use super::theme;
use crate::base::signal::{Hindrance, Need, Reading, Readings, Signal};
use crate::base::units::ramp;
use crate::session::live::{Controls, Status};

const ROW_HEIGHT: f32 = 17.0;
const TEXT_SIZE: f32 = 12.5;
/// The share of a row that its name takes.
const NAME_SHARE: f32 = 0.46;
const GROUPS: [(Need, &str); 4] =
    [(Need::Body, "Body"), (Need::Fingers, "Fingers"), (Need::Face, "Face"), (Need::Nothing, "Anything")];

/// All their models run for as long as it is drawn.
pub fn list(ui: &mut Ui, controls: &Controls, status: &Status) {
    controls.watch_signals();
    let people: Vec<u32> = status.signals.iter().filter_map(|readings| readings.person).collect();
    let person = choose_person(ui, &people);
    if person.is_none() {
        let words = "Nobody is followed. Choose Hands or Head under Play, and come into the picture.";
        ui.label(RichText::new(words).small().color(theme::FAINT));
    }
    let nobody = Readings::unknown(None);
    let readings = status.signals.iter().find(|readings| readings.person == person).unwrap_or(&nobody);
    ui.spacing_mut().item_spacing.y = 2.0;
    for (need, title) in GROUPS {
        ui.label(RichText::new(title).small().color(theme::ACCENT));
        for signal in Signal::all().filter(|signal| signal.measure.need() == need) {
            row(ui, signal, readings[signal]);
        }
    }
}

/// With several people there is a button for each.
fn choose_person(ui: &mut Ui, people: &[u32]) -> Option<u32> {
    let id = ui.id().with("whose signals");
    let kept = ui.data(|data| data.get_temp(id)).filter(|person| people.contains(person));
    let mut person = kept.or(people.first().copied())?;
    if people.len() > 1 {
        ui.horizontal(|ui| {
            for &number in people {
                ui.selectable_value(&mut person, number, format!("Person {number}"));
            }
        });
        ui.data_mut(|data| data.insert_temp(id, person));
    }
    Some(person)
}

fn row(ui: &mut Ui, signal: Signal, reading: Reading) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    let words = match reading {
        Reading::Known(value) if signal.measure.is_an_angle() => format!("{:.0}\u{b0}", value.round() + 0.0),
        Reading::Known(value) => format!("{value:.2}"),
        Reading::Guessed(_, hindrance) | Reading::Unknown(hindrance) => hindrance.advice().into(),
    };
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, format!("{}: {words}", signal.label())));
    response.on_hover_text(format!("{} In {}.", signal.measure.about(), signal.measure.unit()));

    let painter = ui.painter();
    let font = FontId::proportional(TEXT_SIZE);
    painter.text(rect.left_center(), Align2::LEFT_CENTER, signal.label(), font.clone(), theme::FAINT);
    let bar = Rect::from_min_max(pos2(rect.left() + NAME_SHARE * rect.width(), rect.top()), rect.max);
    painter.rect_filled(bar, 3.0, theme::CONTROL);
    if let Some(value) = reading.known() {
        let [least, most] = signal.measure.usual_range();
        let x_of = |value: f32| bar.left() + bar.width() * ramp(value, [least, most]);
        let [from, to] = [x_of(0.0), x_of(value)];
        painter.rect_filled(Rect::from_x_y_ranges(from.min(to)..=from.max(to), bar.y_range()), 3.0, theme::ACCENT_FILL);
    }
    let colour = match reading.hindrance() {
        None => theme::TEXT,
        Some(Hindrance::NotFollowed | Hindrance::OutOfSight) => theme::FAINT,
        Some(_) => theme::WARNING,
    };
    painter.text(bar.right_center() - vec2(5.0, 0.0), Align2::RIGHT_CENTER, words, font, colour);
}

//! The choice of what is followed.

use egui::{Button, Color32, RichText, Sense, Ui, vec2};

use super::areas::{Purpose, Sketch};
use super::widgets::toggle;
use super::{picture, theme};
use crate::base::body::Part;
use crate::sensing::models;
use crate::settings::{Follow, PictureMode, Settings, Tracking};

/// The four buttons fit in one row of the panel with these.
const TEXT_SIZE: f32 = 13.5;
const GAP: f32 = 4.0;
const PADDING: f32 = 6.0;
const SWATCH_SIZE: f32 = 24.0;

/// What a button asks to be followed.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Followed {
    Hands,
    Only(Part),
    Motion,
    Colour,
}

impl Followed {
    const LABELLED: [(&str, Self); 4] = [
        ("Hands", Self::Hands),
        ("Head", Self::Only(Part::Head)),
        ("Anything that moves", Self::Motion),
        ("A colour", Self::Colour),
    ];

    /// The rows of the Rehabilitation page, where only one hand is heard.
    const FOR_A_PERSON: [[(&str, Self); 3]; 2] = [
        [
            ("First hand to move", Self::Hands),
            ("Left hand", Self::Only(Part::LeftHand)),
            ("Right hand", Self::Only(Part::RightHand)),
        ],
        [("Head", Self::Only(Part::Head)), ("Anything that moves", Self::Motion), ("A colour", Self::Colour)],
    ];

    /// `None` for parts that only the further settings offer.
    fn of(tracking: &Tracking) -> Option<Self> {
        if tracking.colour.is_some() {
            Some(Self::Colour)
        } else if !models::are_wanted(tracking) {
            Some(Self::Motion)
        } else if let [part] = tracking.parts[..] {
            Some(Self::Only(part))
        } else {
            (tracking.parts == Part::HANDS).then_some(Self::Hands)
        }
    }

    /// A colour takes effect only when it has been picked.
    fn choose(self, tracking: &mut Tracking) {
        match self {
            Self::Hands => tracking.parts = Part::HANDS.into(),
            Self::Only(part) => tracking.parts = vec![part],
            Self::Motion => {}
            Self::Colour => return,
        }
        tracking.follow = if self == Self::Motion { Follow::Motion } else { Follow::Auto };
        tracking.colour = None;
    }
}

/// Any of them ends the hearing of the whole picture.
pub fn buttons(ui: &mut Ui, settings: &mut Settings, sketch: &mut Option<Sketch>) {
    let is_in_force = !settings.picture.is_heard();
    if ui.horizontal(|ui| row_of(ui, &Followed::LABELLED, &mut settings.tracking, is_in_force, sketch)).inner {
        // A person's range and sounds may have brought it along.
        settings.tracking.one_part = false;
        picture::enter(settings, PictureMode::None);
    }
    if is_in_force
        && settings.tracking.colour.is_none()
        && settings.tracking_in_force().follow != settings.tracking.follow
    {
        ui.label(
            RichText::new("A body is followed too, for the players and the routes.").small().color(theme::WARNING),
        );
    } else {
        // The controls below keep their ids, and with them the keyboard's focus.
        ui.skip_ahead_auto_ids(1);
    }
}

/// For a route or a player that needs a body. The parts stay as they are.
pub fn follow_the_body(tracking: &mut Tracking) {
    if !models::are_wanted(tracking) {
        tracking.follow = Follow::Auto;
        tracking.colour = None;
    }
}

pub fn buttons_for_a_person(ui: &mut Ui, tracking: &mut Tracking, sketch: &mut Option<Sketch>) {
    for row in Followed::FOR_A_PERSON {
        ui.horizontal(|ui| {
            if row_of(ui, &row, tracking, true, sketch) {
                tracking.one_part = true;
            }
            if let Some([r, g, b]) = tracking.colour.filter(|_| row.iter().any(|(_, kind)| *kind == Followed::Colour)) {
                let (swatch, _) = ui.allocate_exact_size(vec2(SWATCH_SIZE, SWATCH_SIZE), Sense::hover());
                ui.painter().rect_filled(swatch, 6.0, Color32::from_rgb(r, g, b));
            }
        });
    }
}

/// Returns whether one was clicked.
fn row_of(
    ui: &mut Ui,
    row: &[(&str, Followed)],
    tracking: &mut Tracking,
    is_in_force: bool,
    sketch: &mut Option<Sketch>,
) -> bool {
    let picking = sketch.as_ref().is_some_and(|sketch| sketch.purpose == Purpose::Colour);
    let current = if picking { Some(Followed::Colour) } else { Followed::of(tracking).filter(|_| is_in_force) };
    let mut clicked = false;
    ui.spacing_mut().item_spacing.x = GAP;
    ui.spacing_mut().button_padding.x = PADDING;
    for &(label, followed) in row {
        if toggle(ui, Button::new(RichText::new(label).size(TEXT_SIZE)), current == Some(followed)) {
            clicked = true;
            followed.choose(tracking);
            if picking {
                *sketch = None;
            } else if followed == Followed::Colour {
                *sketch = Some(Sketch::new(Purpose::Colour));
            }
        }
    }
    clicked
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_replaces_a_colour_and_is_then_the_one_that_is_shown() {
        for (followed, follow) in [
            (Followed::Hands, Follow::Auto),
            (Followed::Only(Part::LeftHand), Follow::Auto),
            (Followed::Motion, Follow::Motion),
        ] {
            let mut tracking =
                Tracking { follow: Follow::Body, parts: vec![Part::Head, Part::LeftKnee], ..Tracking::default() };
            assert_eq!(Followed::of(&tracking), None);
            tracking.colour = Some([255, 0, 0]);
            assert_eq!(Followed::of(&tracking), Some(Followed::Colour));
            followed.choose(&mut tracking);
            assert_eq!((Followed::of(&tracking), tracking.follow), (Some(followed), follow));
        }
    }
}

//! The choice of what is followed.

use egui::{Button, RichText, Ui};

use super::areas::{Purpose, Sketch};
use super::widgets::button;
use crate::base::body::Part;
use crate::sensing::models;
use crate::settings::{Follow, Tracking};

/// The four buttons fit in one row of the panel with these.
const TEXT_SIZE: f32 = 13.5;
const GAP: f32 = 4.0;
const PADDING: f32 = 6.0;

/// What a button asks to be followed.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Followed {
    Hands,
    Head,
    Motion,
    Colour,
}

impl Followed {
    const LABELLED: [(&str, Self); 4] = [
        ("Hands", Self::Hands),
        ("Head", Self::Head),
        ("Anything that moves", Self::Motion),
        ("A colour", Self::Colour),
    ];

    /// `None` for parts that only the further settings offer.
    fn of(tracking: &Tracking) -> Option<Self> {
        if tracking.colour.is_some() {
            Some(Self::Colour)
        } else if !models::are_wanted(tracking) {
            Some(Self::Motion)
        } else if tracking.parts == [Part::Head] {
            Some(Self::Head)
        } else {
            tracking.parts.iter().all(|part| Part::HANDS.contains(part)).then_some(Self::Hands)
        }
    }

    /// A colour takes effect only when it has been picked.
    fn choose(self, tracking: &mut Tracking) {
        match self {
            Self::Hands => tracking.parts = Part::HANDS.into(),
            Self::Head => tracking.parts = vec![Part::Head],
            Self::Motion => {}
            Self::Colour => return,
        }
        tracking.follow = if self == Self::Motion { Follow::Motion } else { Follow::Auto };
        tracking.colour = None;
    }
}

pub fn buttons(ui: &mut Ui, tracking: &mut Tracking, sketch: &mut Option<Sketch>) {
    let picking = sketch.as_ref().is_some_and(|sketch| sketch.purpose == Purpose::Colour);
    let current = if picking { Some(Followed::Colour) } else { Followed::of(tracking) };
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = GAP;
        ui.spacing_mut().button_padding.x = PADDING;
        for (label, followed) in Followed::LABELLED {
            if button(ui, Button::new(RichText::new(label).size(TEXT_SIZE)).selected(current == Some(followed))) {
                followed.choose(tracking);
                if picking {
                    *sketch = None;
                } else if followed == Followed::Colour {
                    *sketch = Some(Sketch::new(Purpose::Colour));
                }
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_replaces_a_colour_and_is_then_the_one_that_is_shown() {
        for (followed, follow) in
            [(Followed::Hands, Follow::Auto), (Followed::Head, Follow::Auto), (Followed::Motion, Follow::Motion)]
        {
            let mut tracking = Tracking { follow: Follow::Body, parts: vec![Part::LeftKnee], ..Tracking::default() };
            assert_eq!(Followed::of(&tracking), None);
            tracking.colour = Some([255, 0, 0]);
            assert_eq!(Followed::of(&tracking), Some(Followed::Colour));
            followed.choose(&mut tracking);
            assert_eq!((Followed::of(&tracking), tracking.follow), (Some(followed), follow));
        }
    }
}

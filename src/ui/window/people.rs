//! Everybody who is seen, marked on the picture, and the choice of one by a click, a digit or a screen reader.

use egui::{
    Align2, Color32, CursorIcon, FontId, Painter, Pos2, Rect, Response, Sense, Shape, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo, WidgetType, vec2,
};

use super::widgets::{Form, choice};
use super::{areas, spoken, stage, theme};
use crate::base::body::Chosen;
use crate::rehab::Readiness;
use crate::session::live::{Controls, Status};
use crate::session::view::people::{Mark, PeopleView, how_to_be_chosen};
use crate::settings::Choose;

const TAG_HEIGHT: f32 = 28.0;
const TAG_TEXT_SIZE: f32 = 15.0;
const BADGE_RADIUS: f32 = 10.0;
/// Of a frame, only its corners are drawn, each arm this long at most.
const CORNER_ARM: f32 = 26.0;
/// Frames and tags stay this far inside the picture.
const INSET: f32 = 8.0;
/// A tag and the top of a frame are this many times the head's room above its middle.
const ABOVE_THE_HAIR: f32 = 1.5;
const EDGE: Color32 = Color32::from_black_alpha(90);

/// The marks of one frame.
pub struct PeopleMarks<'a> {
    pub status: &'a Status,
    pub on_rehab_page: bool,
    /// The pointer is not wanted for drawing an area.
    pub is_clickable: bool,
    /// The part of the picture that is free of other words.
    pub room: Rect,
}

/// As in "on the left", for the mark at this place among `count`.
fn whereabouts(at: usize, count: usize) -> String {
    match (count, at) {
        (1, _) => "in the picture".into(),
        (2 | 3, 0) => "on the left".into(),
        (2, _) | (3, 2) => "on the right".into(),
        (3, _) => "in the middle".into(),
        _ => format!("at place {} from the left", at + 1),
    }
}

/// The digits from 1 choose the marks from the left, and 0 lets go of the choice.
pub fn take_digit(digit: u32, controls: &Controls, people: &PeopleView) {
    match digit.checked_sub(1).map(|at| people.marks.get(at as usize)) {
        Some(Some(mark)) => controls.choose_person(Some(mark.somebody.head)),
        None if people.has_a_choice() => controls.choose_person(None),
        _ => {}
    }
}

impl PeopleMarks<'_> {
    fn chosen_word(&self) -> &'static str {
        if self.on_rehab_page { "Patient" } else { "Chosen" }
    }

    fn is_asking(&self) -> bool {
        self.status.waiting.is_some_and(|readiness| readiness != Readiness::Looking)
    }

    /// Gives the place of somebody who has been clicked.
    pub fn draw(&self, ui: &Ui, picture: &Response) -> Option<[f32; 2]> {
        let people = &self.status.people;
        let painter = ui.painter().with_clip_rect(picture.rect);
        let pointer = picture.hover_pos().or(picture.interact_pointer_pos()).filter(|_| self.is_clickable);
        let pointed = pointer.and_then(|point| people.at(areas::to_share(picture.rect, point).into()));
        let mut clicked = pointed.filter(|_| picture.clicked());
        let mut tags = Vec::new();
        if let Some(mark) = people.hidden() {
            let frame = frame_of(mark, picture.rect);
            let outline = [frame.left_top(), frame.right_top(), frame.right_bottom(), frame.left_bottom(), frame.min];
            painter.extend(Shape::dashed_line(&outline, Stroke::new(2.5, theme::WARNING), 10.0, 8.0));
            let text = format!("{}: out of sight", self.chosen_word());
            let tag = self.place_tag(&painter, mark, picture.rect, &text, &mut tags);
            draw_tag(&painter, tag, "?", &text, [theme::PLATE, theme::WARNING]);
        }
        for (at, mark) in people.marks.iter().enumerate() {
            let (word, fill, ink) = match mark.somebody {
                somebody if somebody.is_chosen => (self.chosen_word(), theme::ACCENT_FILL, Color32::WHITE),
                _ if self.is_asking() => ("This person", theme::PLATE, Color32::WHITE),
                somebody if somebody.is_heard() => ("Heard", theme::PLATE, Color32::WHITE),
                _ => ("Not heard", theme::PLATE, theme::FAINT),
            };
            let tag = self.place_tag(&painter, mark, picture.rect, word, &mut tags);
            let sense = if self.is_clickable { Sense::click() } else { Sense::hover() };
            let response = ui.interact(tag, ui.id().with(("person", mark.id)), sense);
            let heard = if mark.somebody.is_heard() { "heard" } else { "not heard" };
            let name = format!("The person {}, {heard}", whereabouts(at, people.marks.len()));
            response
                .widget_info(|| WidgetInfo::selected(WidgetType::RadioButton, true, mark.somebody.is_chosen, &name));
            if response.clicked() {
                clicked = Some(mark);
            }
            let is_pointed_at = response.hovered() || pointed.is_some_and(|pointed| pointed.id == mark.id);
            let is_lit = self.is_clickable && (is_pointed_at || response.has_focus());
            let frame = frame_of(mark, picture.rect);
            if is_lit && !mark.somebody.is_chosen {
                painter.rect_filled(frame, 8.0, theme::ACCENT.gamma_multiply(0.12));
            }
            // Somebody who is alone needs no frame to be told from the others.
            if people.marks.len() > 1 || people.hidden().is_some() || is_lit || self.is_asking() {
                let is_marked_out = mark.somebody.is_chosen || is_lit;
                let stroke = if is_marked_out { Stroke::new(3.5, theme::ACCENT) } else { Stroke::new(2.0, ink) };
                draw_corners(&painter, frame, stroke);
            }
            draw_tag(&painter, tag, &(at + 1).to_string(), word, [fill, ink]);
            if is_lit {
                painter.rect_stroke(tag, TAG_HEIGHT, Stroke::new(2.0, theme::ACCENT), StrokeKind::Outside);
            }
            if self.is_clickable && is_pointed_at {
                ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
            }
        }
        clicked.map(|mark| mark.somebody.head)
    }

    /// Above the head if there is room, or else under the chin, and clear of the `taken` places that it would touch.
    fn place_tag(&self, painter: &Painter, mark: &Mark, picture: Rect, text: &str, taken: &mut Vec<Rect>) -> Rect {
        let width = painter.layout_no_wrap(text.into(), FontId::proportional(TAG_TEXT_SIZE), theme::TEXT).size().x;
        let size = vec2(width + TAG_HEIGHT + 14.0, TAG_HEIGHT);
        let room = self.room.shrink(INSET);
        let head_room = mark.head_room * picture.height();
        let head = picture.lerp_inside(mark.head);
        let mut tag = Align2::CENTER_BOTTOM.anchor_size(head - vec2(0.0, ABOVE_THE_HAIR * head_room), size);
        // Pushed down by no more than its own height, it covers only hair.
        if tag.bottom() < room.top() {
            tag = Align2::CENTER_TOP.anchor_size(head + vec2(0.0, head_room.max(TAG_HEIGHT)), size);
        }
        tag = tag.translate((room.min - tag.min).max(Vec2::ZERO) + (room.max - tag.max).min(Vec2::ZERO));
        while let Some(other) = taken.iter().find(|other| other.intersects(tag)) {
            let beside = tag.translate(vec2(other.right() + 4.0 - tag.left(), 0.0));
            let is_near = beside.left() < head.x && beside.right() <= room.right();
            tag = if is_near { beside } else { tag.translate(vec2(0.0, other.bottom() + 4.0 - tag.top())) };
        }
        stage::cover(painter.ctx(), tag);
        taken.push(tag);
        tag
    }

    /// What has to be done or known, for the top of the picture. A question that is being asked says it instead.
    pub fn notice(&self) -> Option<String> {
        let people = &self.status.people;
        if self.status.waiting.is_some() {
            None
        } else if people.hidden().is_some() {
            let who = if self.on_rehab_page { "the patient" } else { "the chosen person" };
            let way_out =
                if self.status.guidance.is_some() { "" } else { ". Click somebody else, or press 0 to let go" };
            Some(format!("{who} is out of sight, and nobody else is heard in their place{way_out}"))
        } else {
            let tracking = &self.status.patch.settings().tracking;
            (people.chosen == Chosen::Awaited).then(|| format!("nobody is heard until {}", how_to_be_chosen(tracking)))
        }
    }

    /// Tells a screen reader of each choice, and of a chosen person who is lost or back.
    pub fn announce(&self, ui: &Ui) {
        let marks = &self.status.people.marks;
        if let Some(at) = marks.iter().position(|mark| mark.somebody.is_chosen) {
            let text = format!("The person {} is chosen", whereabouts(at, marks.len()));
            spoken::announce(ui, &text, &text);
        } else if let Some(notice) = self.notice() {
            spoken::announce(ui, &notice, &notice);
        }
    }

    /// While a fit or an exercise waits to be told who the patient is.
    pub fn draw_question(&self, ui: &Ui, picture: Rect) {
        let count = self.status.people.marks.len();
        let [who_is_it, is_hidden] = if self.on_rehab_page {
            ["Who is the patient?", "The patient is out of sight"]
        } else {
            ["Whose range is it?", "The chosen person is out of sight"]
        };
        let (question, how) = match self.status.waiting {
            None | Some(Readiness::Ready) => return,
            Some(Readiness::Looking) => ("One moment", "Looking who is in the picture.".into()),
            Some(Readiness::WhichOne) => (who_is_it, "Click them, or press their number.".into()),
            Some(Readiness::Hidden) => (is_hidden, "It begins when they are back, or when you click somebody.".into()),
            Some(Readiness::Awaited) => {
                let awaited = how_to_be_chosen(&self.status.patch.settings().tracking);
                (who_is_it, format!("Click them, or wait until {awaited}."))
            }
        };
        let bottom = picture.center_bottom() - vec2(0.0, 58.0);
        let below = stage::caption(ui, picture, bottom, Align2::CENTER_BOTTOM, &how, 18.0, theme::TEXT);
        let above = below.center_top() - vec2(0.0, 10.0);
        stage::caption(ui, picture, above, Align2::CENTER_BOTTOM, question, 30.0, theme::ACCENT);
        if self.is_asking() {
            let numbers = (0..count).map(|at| format!(" {} is the person {}.", at + 1, whereabouts(at, count)));
            spoken::announce(ui, (question, count), &format!("{question} {how}{}", numbers.collect::<String>()));
        }
    }
}

fn frame_of(mark: &Mark, picture: Rect) -> Rect {
    let [left, top, right, bottom] = mark.bounds;
    let top = top.min(mark.head[1] - ABOVE_THE_HAIR * mark.head_room);
    Rect::from_two_pos(picture.lerp_inside(vec2(left, top)), picture.lerp_inside(vec2(right, bottom)))
        .intersect(picture.shrink(INSET))
}

fn draw_corners(painter: &Painter, frame: Rect, stroke: Stroke) {
    let arm = CORNER_ARM.min(frame.size().min_elem() / 3.0);
    for corner in [frame.left_top(), frame.right_top(), frame.left_bottom(), frame.right_bottom()] {
        let inwards = frame.center() - corner;
        let ends = [vec2(arm.copysign(inwards.x), 0.0), Vec2::ZERO, vec2(0.0, arm.copysign(inwards.y))];
        let points: Vec<Pos2> = ends.map(|end| corner + end).into();
        // The dark edge shows it before a white wall.
        painter.line(points.clone(), Stroke::new(stroke.width + 2.5, EDGE));
        painter.line(points, stroke);
    }
}

fn draw_tag(painter: &Painter, tag: Rect, badge: &str, text: &str, [fill, ink]: [Color32; 2]) {
    let middle = tag.left_center() + vec2(0.5 * TAG_HEIGHT, 0.0);
    painter.rect_filled(tag, TAG_HEIGHT, fill);
    painter.circle_filled(middle, BADGE_RADIUS, ink);
    painter.text(middle, Align2::CENTER_CENTER, badge, FontId::proportional(14.0), theme::BACKDROP);
    let start = tag.left_center() + vec2(TAG_HEIGHT + 2.0, 0.0);
    painter.text(start, Align2::LEFT_CENTER, text, FontId::proportional(TAG_TEXT_SIZE), ink);
}

/// The settings that say who is followed, and which is their left.
pub fn controls(ui: &mut Ui, controls: &mut Controls, status: &Status) {
    who_plays(ui, controls, status);
    Form { settings: &mut controls.settings, complaint: None }.control(ui, "tracking.was_mirrored");
}

/// The list for `tracking.choose`. Taking an entry ends any choice that stands.
fn who_plays(ui: &mut Ui, controls: &mut Controls, status: &Status) {
    const ENTRIES: [(Choose, &str); 2] = [(Choose::Nearest, "The nearest"), (Choose::RaisedHand, "Who raises a hand")];
    let current = match controls.settings.tracking.choose {
        Choose::Nearest if status.people.has_a_choice() => "The one you chose".into(),
        Choose::Nearest => ENTRIES[0].1.into(),
        Choose::RaisedHand => ENTRIES[1].1.into(),
        Choose::At([x, y]) => format!("Who is at {x}, {y}"),
    };
    let help = "Who is heard first. A click on somebody in the picture overrules it.";
    let taken = choice(ui, "Who plays", help, &current, || ENTRIES.map(|(_, title)| title.to_owned()).into());
    if let Some((at, _)) = taken {
        controls.settings.tracking.choose = ENTRIES[at].0;
        controls.choose_person(None);
    }
}

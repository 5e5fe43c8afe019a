//! Drawing the region of interest and ignored areas on the picture, with the pointer or the keyboard.

use egui::{Color32, Key, Painter, Pos2, Rect, Response, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};

use super::{spoken, theme};
use crate::base::units::rounded;
use crate::settings::{Area, MAX_IGNORED_AREAS, MAX_PADS, Pad, PadSound, PartRange, Settings, Tracking};

const KEY_STEP: f32 = 0.02;

/// The setting that a sketch is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Region,
    Ignore,
    Range,
    /// With the player's place in the list.
    PlayersRange(usize),
    Pad,
    /// Not an area, but the colour at one point.
    Colour,
}

/// An area that is being drawn, in fractions of the picture.
pub struct Sketch {
    pub purpose: Purpose,
    area: Rect,
    /// The Enter that pressed the button must not also finish the sketch.
    frames: u32,
}

impl Sketch {
    pub fn new(purpose: Purpose) -> Self {
        Self { purpose, area: Rect::from_min_max(pos2(0.3, 0.3), pos2(0.7, 0.7)), frames: 0 }
    }

    /// A button that begins such a sketch, or cancels it.
    pub fn button(ui: &mut Ui, label: &str, purpose: Purpose, sketch: &mut Option<Self>) {
        let active = sketch.as_ref().is_some_and(|sketch| sketch.purpose == purpose);
        if super::widgets::toggle(ui, egui::Button::new(label), active) {
            *sketch = if active { None } else { Some(Self::new(purpose)) };
        }
    }

    pub fn hint(&self) -> String {
        let what = match self.purpose {
            Purpose::Region => "the area to listen to",
            Purpose::Ignore => "an area to ignore",
            Purpose::Range => "the area that the person can reach",
            Purpose::PlayersRange(_) => "the area in which they play",
            Purpose::Pad => "the place of the new pad",
            Purpose::Colour => return "Click on the glove or the ball. Or move the ring there with the arrows and press Enter. Esc cancels".into(),
        };
        format!(
            "Drag over {what}. Or move it with the arrows, size it with Shift and the arrows, and press Enter. Esc cancels"
        )
    }

    /// Returns whether it is finished. `picture` is the response of the picture, which senses drags.
    pub fn edit(
        &mut self,
        ui: &Ui,
        picture: &Response,
        settings: &mut Settings,
        colour_at: impl Fn(Pos2) -> Option<[u8; 3]>,
    ) -> bool {
        // The arrows would otherwise work the panel.
        if let Some(id) = ui.memory(|memory| memory.focused()) {
            ui.memory_mut(|memory| memory.surrender_focus(id));
        }
        self.frames += 1;
        let origin = ui.input(|input| input.pointer.press_origin());
        let shift = ui.input(|input| input.modifiers.shift);
        let enter = ui.input(|input| input.key_pressed(Key::Enter));
        let step = ui.input(|input| {
            let axis = |less, more| (input.num_presses(more) as f32 - input.num_presses(less) as f32) * KEY_STEP;
            vec2(axis(Key::ArrowLeft, Key::ArrowRight), axis(Key::ArrowUp, Key::ArrowDown))
        });
        if self.purpose == Purpose::Colour {
            let pointed = picture.interact_pointer_pos().map(|point| to_share(picture.rect, point));
            let point = pointed.unwrap_or(self.area.center() + step).clamp(Pos2::ZERO, pos2(1.0, 1.0));
            self.area = Rect::from_pos(point);
            ui.painter().circle_stroke(picture.rect.lerp_inside(point.to_vec2()), 9.0, Stroke::new(2.0, theme::ACCENT));
            let picked =
                colour_at(point).filter(|_| picture.clicked() || picture.drag_stopped() || (enter && self.frames > 2));
            if picked.is_some() {
                settings.tracking.colour = picked;
            }
            return picked.is_some();
        }
        if picture.dragged()
            && let Some(from) = origin
            && let Some(to) = picture.interact_pointer_pos()
        {
            self.area = Rect::from_two_pos(to_share(picture.rect, from), to_share(picture.rect, to));
        }
        let size = (self.area.size() + if shift { step } else { Vec2::ZERO })
            .clamp(Vec2::splat(2.0 * Area::MIN_SIDE), Vec2::splat(1.0));
        let corner = (self.area.min + if shift { Vec2::ZERO } else { step }).clamp(Pos2::ZERO, pos2(1.0, 1.0) - size);
        self.area = Rect::from_min_size(corner, size);

        let [left, top, right, bottom] = [self.area.left(), self.area.top(), self.area.right(), self.area.bottom()]
            .map(|edge| rounded(edge.into(), 3) as f32);
        let area = Area { left, top, right, bottom };
        ui.painter().rect(
            on_screen(picture.rect, area),
            2.0,
            Color32::from_white_alpha(24),
            Stroke::new(2.0, theme::ACCENT),
            StrokeKind::Inside,
        );
        let [left, top, right, bottom] = [left, top, right, bottom].map(|edge| (100.0 * edge).round());
        let words = format!("The area, {left} to {right} % across and {top} to {bottom} % down");
        spoken::announce(ui, &words, &words);
        let finished = picture.drag_stopped() || (enter && self.frames > 2);
        match self.purpose {
            _ if !finished => {}
            Purpose::PlayersRange(at) => {
                if let Some(player) = settings.music.players.get_mut(at) {
                    player.range = Some(area);
                }
            }
            Purpose::Range | Purpose::Colour => {
                settings.mapping.set_range(settings.tracking.only_part(), area, PartRange::USUAL_MIDLINE);
            }
            Purpose::Region => settings.tracking.region = area,
            Purpose::Pad => add_pad(settings, area),
            Purpose::Ignore => {
                if settings.tracking.ignore.len() < MAX_IGNORED_AREAS {
                    settings.tracking.ignore.push(area);
                }
            }
        }
        finished
    }
}

/// `area` is in the picture. What lies outside the range is left out.
fn add_pad(settings: &mut Settings, area: Area) {
    const COWBELL: u8 = 56;
    let [[left, top], [right, bottom]] = [[area.left, area.top], [area.right, area.bottom]]
        .map(|corner| settings.mapping.range.shares(corner).map(|share| rounded(share.into(), 3) as f32));
    let area = Area { left, top, right, bottom };
    if area.width().min(area.height()) >= Area::MIN_SIDE && settings.music.pads.len() < MAX_PADS {
        settings.music.pads.push(Pad { area, sound: PadSound::Drum(COWBELL), on_entry: false });
    }
}

/// The row of buttons for the region and the ignored areas.
pub fn buttons(ui: &mut Ui, tracking: &mut Tracking, sketch: &mut Option<Sketch>) {
    ui.horizontal(|ui| {
        Sketch::button(ui, "Draw region", Purpose::Region, sketch);
        Sketch::button(ui, "Ignore area", Purpose::Ignore, sketch);
        ui.add_enabled_ui(tracking.region != Area::WHOLE || !tracking.ignore.is_empty(), |ui| {
            if super::widgets::button(ui, egui::Button::new("Clear")) {
                tracking.region = Area::WHOLE;
                tracking.ignore.clear();
            }
        });
    });
}

pub fn to_share(picture: Rect, point: Pos2) -> Pos2 {
    ((point - picture.min) / picture.size()).to_pos2().clamp(Pos2::ZERO, pos2(1.0, 1.0))
}

pub fn on_screen(picture: Rect, area: Area) -> Rect {
    Rect::from_min_max(
        picture.lerp_inside(vec2(area.left, area.top)),
        picture.lerp_inside(vec2(area.right, area.bottom)),
    )
}

/// Darkens what is not heard.
pub fn shade(painter: &Painter, picture: Rect, settings: &Settings) {
    let Area { left, top, right, bottom } = settings.tracking.region;
    let outside = [[0.0, 0.0, 1.0, top], [0.0, bottom, 1.0, 1.0], [0.0, top, left, bottom], [right, top, 1.0, bottom]];
    let outside = outside.map(|[left, top, right, bottom]| Area { left, top, right, bottom });
    for &area in outside.iter().chain(&settings.tracking.ignore).filter(|area| area.width() * area.height() > 0.0) {
        painter.rect_filled(on_screen(picture, area), 0.0, Color32::from_black_alpha(150));
    }
    let outline = |area| {
        painter.rect_stroke(on_screen(picture, area), 0.0, Stroke::new(1.0, theme::FAINT), StrokeKind::Inside);
    };
    for &area in &settings.tracking.ignore {
        outline(area);
    }
    if settings.tracking.region != Area::WHOLE {
        outline(settings.tracking.region);
    }
}

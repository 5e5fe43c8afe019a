//! The picture, and over it what the sound is made of: the scale's bands, each mover, the level at each ear.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, Ui, Vec2, pos2, vec2};

use super::surface::Surface;
use super::{areas, spoken, theme};
use crate::base::units::{gain_to_db, note_name};
use crate::session::live::{SharedStatus, Status};
use crate::session::view::{self, Marker};
use crate::settings::{Area, World};

const METER_FLOOR_DB: f32 = -60.0;
const SKELETON: Color32 = Color32::from_rgba_premultiplied(170, 170, 170, 170);
const SKELETON_EDGE: Color32 = Color32::from_black_alpha(50);
/// The strip at the left in which the notes are named.
const GUTTER_WIDTH: f32 = 40.0;
const NOTE_SIZE: f32 = 13.5;
const NOTE_INK: Color32 = Color32::from_rgb(196, 204, 216);
const LIMB_WIDTH: f32 = 2.5;
const FINGER_WIDTH: f32 = 1.5;

/// The largest rectangle of this shape in the middle of `space`.
pub fn fit(space: Rect, aspect: f32) -> Rect {
    let height = space.height().min(space.width() / aspect).max(1.0);
    Rect::from_center_size(space.center(), vec2(height * aspect, height))
}

pub fn draw_pictures(painter: &Painter, rect: Rect, shared: &SharedStatus, status: &Status, surface: &mut Surface) {
    painter.rect_filled(rect, 0.0, theme::PANEL);
    let latest: Vec<_> = shared.pictures.iter().map(|picture| picture.load_full()).collect();
    let present: Vec<_> = latest
        .iter()
        .zip(&status.sources)
        .filter_map(|(picture, source)| Some((&picture.as_ref()?.tinted, source.span)))
        .collect();
    let Ok((texture, parts)) = surface.hold(&present.iter().map(|(picture, _)| *picture).collect::<Vec<_>>()) else {
        return;
    };
    for (part, (_, [left, right])) in parts.into_iter().zip(present) {
        let place = Rect::from_min_max(rect.lerp_inside(vec2(left, 0.0)), rect.lerp_inside(vec2(right, 1.0)));
        // A little dimmed, so that what is drawn over it stands out.
        painter.image(texture, place, part, Color32::from_gray(222));
    }
}

/// The mean colour around this point of the joined picture.
pub fn colour_at(shared: &SharedStatus, status: &Status, point: Pos2) -> Option<[u8; 3]> {
    let (picture, source) =
        shared.pictures.iter().zip(&status.sources).find(|(_, source)| point.x <= source.span[1])?;
    let [left, right] = source.span;
    let picture = picture.load_full()?;
    let plain = &picture.plain;
    let [x, y] = [(point.x - left) / (right - left) * plain.width() as f32, point.y * plain.height() as f32]
        .map(|at| (at - 2.0) as u32);
    let patch = image::imageops::crop_imm(plain, x.min(plain.width() - 1), y.min(plain.height() - 1), 5, 5).to_image();
    Some([0, 1, 2].map(|channel| {
        (patch.pixels().map(|pixel| usize::from(pixel.0[channel])).sum::<usize>() / patch.pixels().len()) as u8
    }))
}

pub fn draw_sound(painter: &Painter, rect: Rect, status: &Status) {
    let painter = painter.with_clip_rect(rect);
    areas::shade(&painter, rect, status.patch.settings());
    let settings = status.patch.settings();
    if settings.mapping.range != Area::WHOLE {
        let range = areas::on_screen(rect, settings.mapping.range);
        painter.rect_stroke(range, 4.0, Stroke::new(1.5, theme::ACCENT), egui::StrokeKind::Outside);
    }
    draw_bands(&painter, rect, status);
    for segment in &status.skeleton {
        let ends = segment.ends.map(|[x, y]| rect.lerp_inside(vec2(x, y)));
        let width = if segment.is_finger { FINGER_WIDTH } else { LIMB_WIDTH };
        // The dark edge shows it before a white wall.
        painter.line_segment(ends, Stroke::new(width + 2.0, SKELETON_EDGE));
        painter.line_segment(ends, Stroke::new(width, SKELETON));
    }
    for marker in &status.markers {
        draw_marker(&painter, rect, marker, settings.music.world);
    }
}

fn colour(marker: &Marker) -> Color32 {
    let [r, g, b] = marker.colour();
    Color32::from_rgb(r, g, b)
}

fn draw_bands(painter: &Painter, rect: Rect, status: &Status) {
    let bands = view::bands(&status.patch.mapping);
    if bands.is_empty() {
        return;
    }
    let range = status.patch.settings().mapping.range;
    let height = rect.height() * range.height() / bands.len() as f32;
    painter.rect_filled(rect.with_max_x(rect.left() + GUTTER_WIDTH), 0.0, theme::PLATE);
    let mut names = Vec::new();
    for (rung, band) in bands.iter().enumerate() {
        let strip = Rect::from_min_max(rect.lerp_inside(vec2(0.0, band.top)), rect.lerp_inside(vec2(1.0, band.bottom)));
        let strip = strip.with_min_x(rect.left() + GUTTER_WIDTH);
        let player = status
            .markers
            .iter()
            .find(|marker| marker.cue.amplitude > 0.0 && view::nearest_band(&bands, marker.cue.note) == Some(rung));
        if let Some(player) = player {
            painter.rect_filled(strip, 0.0, colour(player).gamma_multiply(0.16));
        } else if band.is_root || (rung % 2 == 0 && height > 4.0) {
            painter.rect_filled(strip, 0.0, Color32::from_white_alpha(if band.is_root { 18 } else { 6 }));
        } else if height > 4.0 {
            // Light bands alone would not show on a white wall.
            painter.rect_filled(strip, 0.0, Color32::from_black_alpha(10));
        }
        if band.is_root || player.is_some() || height >= 15.0 {
            let ink = player.map_or(if band.is_root { Color32::WHITE } else { NOTE_INK }, colour);
            let at = pos2(rect.left() + 6.0, strip.center().y.max(rect.top() + 7.0).min(rect.bottom() - 7.0));
            names.push(((player.is_none(), !band.is_root), at, band.note, ink));
        }
    }
    // Where two names would touch, a note that sounds comes first, and then a root.
    names.sort_by_key(|&(rank, ..)| rank);
    let mut taken: Vec<f32> = Vec::new();
    for (_, at, note, ink) in names {
        if taken.iter().all(|y| (y - at.y).abs() >= NOTE_SIZE - 1.0) {
            taken.push(at.y);
            painter.text(at, Align2::LEFT_CENTER, note_name(note.round()), FontId::proportional(NOTE_SIZE), ink);
        }
    }
}

fn draw_marker(painter: &Painter, rect: Rect, marker: &Marker, world: World) {
    let colour = colour(marker);
    let mover = marker.mover;
    let place = |[x, y]: [f32; 2]| rect.lerp_inside(vec2(x, y));
    for (from, to, weight) in marker.trail() {
        painter.line_segment([place(from), place(to)], Stroke::new(1.0 + 4.0 * weight, colour.gamma_multiply(weight)));
    }
    // The ring grows with motion, and the dot has the mover's luminance.
    let centre = place(marker.place());
    let radius = 11.0 + 0.05 * rect.height() * mover.motion;
    painter.circle_stroke(centre, radius - 1.0, Stroke::new(4.0, SKELETON_EDGE));
    if marker.is_resting() {
        painter.circle_stroke(centre, radius, Stroke::new(1.5, colour.gamma_multiply(0.7)));
        return;
    }
    painter.circle(centre, radius, colour.gamma_multiply(0.18), Stroke::new(2.5, colour));
    painter.circle(centre, 6.0, Color32::from_gray((255.0 * mover.luma) as u8), Stroke::new(2.0, colour));
    if !world.has_a_ladder() {
        return;
    }
    let (side, anchor) = if mover.x > 0.8 { (-1.0, Align2::RIGHT_CENTER) } else { (1.0, Align2::LEFT_CENTER) };
    let mut text = egui::text::LayoutJob::simple_singleline(marker.label(), FontId::proportional(20.0), colour);
    let brightness = marker.cue.spectrum.brightness().filter(|_| world == World::None);
    let brightness = brightness.map(|brightness| format!("brightness {brightness:.1}"));
    for line in marker.part_name().into_iter().chain(brightness) {
        text.append(&format!("\n{line}"), 0.0, egui::TextFormat::simple(FontId::proportional(11.5), theme::TEXT));
        text.break_on_newline = true;
    }
    plate(painter, rect, centre + vec2(side * (radius + 14.0), 0.0), anchor, text);
}

/// Text on a dark plate that stays `within` the picture. Returns the plate.
pub fn plate(painter: &Painter, within: Rect, at: Pos2, anchor: Align2, text: egui::text::LayoutJob) -> Rect {
    let text = painter.layout_job(text);
    let padding = vec2(8.0, 5.0);
    let wanted = anchor.anchor_size(at, text.size()).expand2(padding);
    let plate = wanted.translate((within.min - wanted.min).max(Vec2::ZERO) + (within.max - wanted.max).min(Vec2::ZERO));
    painter.rect_filled(plate, 7.0, theme::PLATE);
    painter.galley(plate.min + padding, text, theme::TEXT);
    plate
}

/// Words on a plate, which a screen reader reads too. Returns the plate.
pub fn caption(ui: &Ui, within: Rect, at: Pos2, anchor: Align2, text: &str, size: f32, ink: Color32) -> Rect {
    let width = (within.width() - 130.0).max(60.0);
    let job = egui::text::LayoutJob::simple(text.into(), FontId::proportional(size), ink, width);
    let plate = plate(ui.painter(), within, at, anchor, job);
    spoken::label(ui, plate, ui.id().with(text), text);
    plate
}

/// Two bars that grow outwards from the middle, as the ears lie.
pub fn draw_meter(painter: &Painter, rect: Rect, status: &Status) {
    for (level, (side, name)) in status.levels.into_iter().zip([(-1.0, "L"), (1.0, "R")]) {
        let bar = |share: f32| {
            let x = |share: f32| rect.center().x + side * (2.0 + share * (0.5 * rect.width() - 20.0).max(0.0));
            Rect::from_two_pos(pos2(x(0.0), rect.center().y - 4.0), pos2(x(share), rect.center().y + 4.0))
        };
        let db = gain_to_db(level);
        let fill = match db {
            _ if status.muted => theme::FAINT,
            -2.0.. => theme::WARNING,
            _ => theme::ACCENT,
        };
        painter.rect_filled(bar(1.0), 4.0, theme::CONTROL);
        painter.rect_filled(bar((1.0 - db / METER_FLOOR_DB).max(0.0)), 4.0, fill);
        painter.text(
            rect.center() + vec2(side * (0.5 * rect.width() - 6.0), 0.0),
            Align2::CENTER_CENTER,
            name,
            FontId::proportional(13.0),
            theme::FAINT,
        );
    }
}

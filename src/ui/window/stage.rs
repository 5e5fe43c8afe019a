//! The stage in the window, with the window's own words on it and the level at each ear.

use std::time::Duration;

use egui::{Align2, Color32, Context, FontId, Id, Painter, Pos2, Rect, Ui, Vec2, pos2, vec2};

use super::surface::Surface;
use super::wording::file_name;
use super::{spoken, theme};
use crate::base::units::{clock_text, gain_to_db};
use crate::session::live::{SharedStatus, Status};
use crate::session::view::canvas::Bounds;
use crate::session::view::stage::{Stage, Viewing, headline};
use crate::settings::{Look, View};

const METER_FLOOR_DB: f32 = -60.0;
/// On a larger screen the stage is drawn with this many pixels, and the graphics card enlarges it.
const MOST_PIXELS: f32 = 1920.0 * 1080.0;
/// Each of a camera's frames is drawn. Without those, the stage moves on this often.
const REDRAW_AFTER: Duration = Duration::from_millis(45);
const MARGIN: f32 = 22.0;

/// The largest rectangle of this shape in the middle of `space`.
pub fn fit(space: Rect, aspect: f32) -> Rect {
    let height = space.height().min(space.width() / aspect).max(1.0);
    Rect::from_center_size(space.center(), vec2(height * aspect, height))
}

#[derive(Default)]
pub struct WindowStage {
    stage: Stage,
    /// Of the last drawing. It never goes back, though frames take more or less time to come.
    time_s: f64,
}

impl WindowStage {
    /// `field` is where the camera's picture lies. The other looks fill all the `space` that has it in its middle.
    pub fn draw(
        &mut self,
        ui: &Ui,
        [field, space]: [Rect; 2],
        shared: &SharedStatus,
        status: &Status,
        surface: &mut Surface,
    ) {
        let view = &status.patch.settings().view;
        let rect = if view.look == Look::Camera { field } else { space.union(field) };
        let size = rect.size() * ui.pixels_per_point();
        let size = size * (MOST_PIXELS / (size.x * size.y)).sqrt().min(1.0);
        let size = size.min(Vec2::splat(surface.max_texture_side() as f32)).round();
        let pictures = shared.pictures.iter().zip(&status.sources).filter(|(_, source)| !source.showing.is_empty());
        let shots: Vec<_> =
            pictures.filter_map(|(picture, source)| Some((picture.load_full()?.shot.clone(), source.span))).collect();
        let share = |point: Pos2| <[f32; 2]>::from((point - rect.min) / rect.size()).into();
        let taken: Vec<_> = take_covered(ui.ctx())
            .iter()
            .map(|words| Bounds { min: share(words.min), max: share(words.max) })
            .collect();
        self.time_s = self.time_s.max(status.scene.time_s + status.scene_came.elapsed().as_secs_f64());
        // With no picture to show, the stage is still worth looking at.
        let view: &View = &if shots.is_empty() { view.without_a_camera() } else { view.clone() };
        let mut viewing = Viewing {
            size_px: [size.x as u32, size.y as u32],
            time_s: self.time_s,
            view,
            shots: &shots,
            taken: &taken,
        };
        let mut scene = &status.scene;
        let unseen = view.without_a_camera();
        if let Some((replayed, (_, played_s))) = status.replayed.as_deref().zip(status.playing.as_ref()) {
            scene = replayed;
            viewing = Viewing { time_s: *played_s, view: &unseen, shots: &[], ..viewing };
        }
        if let Ok(texture) = surface.hold(self.stage.draw(scene, &viewing)) {
            ui.painter().image(texture, rect, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
        }
        if viewing.view.look != Look::Camera {
            ui.ctx().request_repaint_after(REDRAW_AFTER);
        }
        let corner = rect.right_top() + vec2(-MARGIN, MARGIN);
        if let Some((recording, played_s)) = &status.playing {
            let text = format!("\u{25b6} {}  {}", file_name(recording), clock_text(*played_s));
            caption(ui, rect, corner, Align2::RIGHT_TOP, &text, 17.0, theme::ACCENT);
        } else if let Some(words) = headline(scene) {
            spoken::label(ui, Rect::from_pos(corner), ui.id().with("headline"), &words);
        }
    }
}

/// Notes that the window has words here, so that the stage's next labels keep clear of them.
pub fn cover(context: &Context, rect: Rect) {
    /// A window with no stage never takes them.
    const MOST: usize = 64;
    context.data_mut(|data| {
        let covered = data.get_temp_mut_or_default::<Vec<Rect>>(Id::new("covered"));
        covered.truncate(MOST);
        covered.push(rect);
    });
}

fn take_covered(context: &Context) -> Vec<Rect> {
    context.data_mut(|data| data.remove_temp(Id::new("covered"))).unwrap_or_default()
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

/// Text on a dark plate that stays `within` the picture. Returns the plate.
pub fn plate(painter: &Painter, within: Rect, at: Pos2, anchor: Align2, text: egui::text::LayoutJob) -> Rect {
    let text = painter.layout_job(text);
    let padding = vec2(8.0, 5.0);
    let wanted = anchor.anchor_size(at, text.size()).expand2(padding);
    let plate = wanted.translate((within.min - wanted.min).max(Vec2::ZERO) + (within.max - wanted.max).min(Vec2::ZERO));
    cover(painter.ctx(), plate);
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

//! What is being heard: a scan's snapshot with its moving line, or the motiongram or the panorama under the camera's picture.

use egui::{Color32, ColorImage, Rect, Stroke, TextureHandle, TextureOptions, Ui, WidgetInfo, WidgetType, pos2, vec2};

use crate::session::live::Status;
use crate::session::view::picture::{PictureView, SHOWN_COLUMNS};
use crate::settings::{Look, PictureMode};
use crate::sound::picture::{Sight, Snapshot};
use crate::ui::window::{stage, theme};

/// Of the stage's height.
const STRIP_SHARE: f32 = 0.45;
const GAP: f32 = 6.0;

#[derive(Default)]
pub struct PictureStage {
    texture: Option<TextureHandle>,
}

impl PictureStage {
    /// Where the camera's own picture goes in this space, and all the room that the stage has round that.
    /// A scan shows its snapshot in place of the picture.
    pub fn stage_rects(space: Rect, status: &Status) -> [Rect; 2] {
        let room = if has_a_strip(status) { space.with_max_y(strip_rect(space).top() - GAP) } else { space };
        [stage::fit(room, status.aspect), room]
    }

    /// Gives all that is then covered.
    pub fn draw(&mut self, ui: &Ui, space: Rect, camera: Rect, status: &Status) -> Rect {
        let settings = &status.patch.settings().picture;
        let view = &status.picture;
        let line = |x: f32| ui.painter().vline(x, camera.y_range(), Stroke::new(2.5, theme::ACCENT));
        let (covered, name) = if settings.mode == PictureMode::Scan {
            if let Some(Sight::Scan(snapshot)) = view.heard.as_deref().filter(|_| shows_the_camera(status)) {
                self.paint(ui, camera, image_of(snapshot), TextureOptions::NEAREST);
            }
            if let Some((played, when)) = view.played {
                let share = played + (when.elapsed().as_secs_f64() / settings.scan_s()) as f32;
                line(camera.left() + share.min(1.0) * camera.width());
            }
            ui.ctx().request_repaint_after(std::time::Duration::from_millis(30));
            (camera, "The picture that is being scanned")
        } else {
            let is_journey = settings.mode == PictureMode::Journey;
            if has_a_strip(status) {
                self.draw_strip(ui, strip_rect(space), view, is_journey);
            }
            if is_journey {
                line(camera.center().x);
            }
            (space, if is_journey { "The panorama of the journey" } else { "The motiongram" })
        };
        ui.interact(covered, ui.id().with("whole picture"), egui::Sense::hover())
            .widget_info(|| WidgetInfo::labeled(WidgetType::Image, true, name));
        covered
    }

    /// A panorama grows from the left, and a motiongram comes in from the right.
    fn draw_strip(&mut self, ui: &Ui, rect: Rect, view: &PictureView, from_the_left: bool) {
        ui.painter().rect_filled(rect, 0.0, Color32::BLACK);
        let Some(rows) = view.columns.front().map(|column| column.len()) else { return };
        let mut image = ColorImage::filled([view.columns.len(), rows], Color32::BLACK);
        for (x, column) in view.columns.iter().enumerate() {
            for (y, &[r, g, b]) in column.iter().enumerate() {
                image[(x, y)] = Color32::from_rgb(r, g, b);
            }
        }
        let width = rect.width() * view.columns.len() as f32 / SHOWN_COLUMNS as f32;
        let left = if from_the_left { rect.left() } else { rect.right() - width };
        self.paint(
            ui,
            Rect::from_min_size(pos2(left, rect.top()), vec2(width, rect.height())),
            image,
            TextureOptions::LINEAR,
        );
    }

    fn paint(&mut self, ui: &Ui, rect: Rect, image: ColorImage, options: TextureOptions) {
        let texture = match &mut self.texture {
            Some(texture) => {
                texture.set(image, options);
                texture
            }
            none => none.insert(ui.ctx().load_texture("whole picture", image, options)),
        };
        ui.painter().image(texture.id(), rect, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
    }
}

/// A snapshot and a panorama are the camera's pixels, which the other looks never show.
fn shows_the_camera(status: &Status) -> bool {
    status.patch.settings().view.look == Look::Camera
}

fn has_a_strip(status: &Status) -> bool {
    let mode = status.patch.settings().picture.mode;
    mode == PictureMode::Motiongram || (mode == PictureMode::Journey && shows_the_camera(status))
}

fn strip_rect(space: Rect) -> Rect {
    space.with_min_y(space.bottom() - STRIP_SHARE * space.height())
}

fn image_of(snapshot: &Snapshot) -> ColorImage {
    let mut image = ColorImage::filled([snapshot.columns(), snapshot.rows], Color32::BLACK);
    for (at, cell) in snapshot.cells.iter().enumerate() {
        let [r, g, b] = cell.rgb();
        image[(at / snapshot.rows, snapshot.rows - 1 - at % snapshot.rows)] = Color32::from_rgb(r, g, b);
    }
    image
}

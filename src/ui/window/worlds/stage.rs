//! What a world shows on the picture: its pads, its chord, or how far its song has come.

use std::time::Instant;

use egui::{Align2, Color32, FontId, Rect, Stroke, StrokeKind, Ui, vec2};

use super::pads::name_of;
use crate::base::units::clock_text;
use crate::session::live::Status;
use crate::settings::World;
use crate::sound::music::Progress;
use crate::ui::window::wording::file_name;
use crate::ui::window::{areas, stage, theme};

const FLASH_S: f32 = 0.3;
const MARGIN: f32 = 22.0;
const BAR_HEIGHT: f32 = 6.0;

pub fn draw(ui: &Ui, rect: Rect, status: &Status) {
    let music = &status.patch.settings().music;
    let corner = rect.right_top() + vec2(-MARGIN, MARGIN);
    if let Some((recording, played_s)) = &status.playing {
        let text = format!("\u{25b6} {}  {}", file_name(recording), clock_text(*played_s));
        stage::caption(ui, rect, corner, Align2::RIGHT_TOP, &text, 17.0, theme::ACCENT);
    } else if music.world == World::Drums {
        draw_pads(ui, rect, status);
    } else if let Some(chord) = status.world.chord {
        stage::caption(ui, rect, corner, Align2::RIGHT_TOP, &chord.to_string(), 38.0, theme::TEXT);
    } else if let Some(progress) = status.world.progress {
        let (words, share) = match progress {
            Progress::Notes { played, total } => (format!("note {played} of {total}"), played as f32 / total as f32),
            Progress::Seconds { played, total } => {
                (format!("{} of {}", clock_text(played.into()), clock_text(total.into())), played / total)
            }
        };
        let title = if music.song.is_empty() { "Ode to Joy".into() } else { file_name(&music.song) };
        stage::caption(ui, rect, corner, Align2::RIGHT_TOP, &format!("{title}: {words}"), 17.0, theme::TEXT);
        let bar = rect.with_max_y(rect.top() + BAR_HEIGHT);
        ui.painter().rect_filled(bar, 0.0, theme::PLATE);
        ui.painter().rect_filled(bar.with_max_x(bar.left() + share * bar.width()), 0.0, theme::ACCENT);
    }
}

fn draw_pads(ui: &Ui, rect: Rect, status: &Status) {
    let settings = status.patch.settings();
    let range = areas::on_screen(rect, settings.mapping.range);
    let painter = ui.painter();
    for ((number, pad), struck) in (1..).zip(&settings.music.pads).zip(status.world.struck) {
        let place = areas::on_screen(range, pad.area).shrink(3.0);
        let flash =
            struck.as_ref().map(Instant::elapsed).map_or(0.0, |age| (1.0 - age.as_secs_f32() / FLASH_S).max(0.0));
        // The dark edge shows it before a white wall.
        painter.rect_stroke(place, 10.0, Stroke::new(4.0, Color32::from_black_alpha(70)), StrokeKind::Middle);
        let rim = Stroke::new(2.0, if pad.on_entry { theme::WARNING } else { theme::ACCENT });
        painter.rect(place, 10.0, theme::ACCENT.gamma_multiply(0.5 * flash), rim, StrokeKind::Middle);
        let text = format!("{number}  {}{}", name_of(&pad.sound), if pad.on_entry { ", on entry" } else { "" });
        let job = egui::text::LayoutJob::simple(
            text,
            FontId::proportional(15.0),
            theme::TEXT,
            (place.width() - 30.0).max(60.0),
        );
        stage::plate(painter, rect, place.left_top() + vec2(15.0, 12.0), Align2::LEFT_TOP, job);
    }
}

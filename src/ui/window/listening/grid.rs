//! The grid of azimuth and elevation.

use egui::{Align2, FontId, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use crate::base::units::rounded;
use crate::session::listen::Question;
use crate::ui::window::{stage, theme};

/// The room for the labels.
const MARGIN: egui::Vec2 = vec2(110.0, 28.0);

/// As in "25° right, 13° up".
pub fn direction_words(azimuth_deg: f32, elevation_deg: f32) -> String {
    let words = |degrees: f32, [negative, zero, positive]: [&str; 3]| match rounded(degrees.into(), 1) {
        0.0 => zero.to_owned(),
        degrees => format!("{}\u{b0} {}", degrees.abs(), if degrees < 0.0 { negative } else { positive }),
    };
    format!("{}, {}", words(azimuth_deg, ["left", "ahead", "right"]), words(elevation_deg, ["down", "level", "up"]))
}

/// A cell for each direction that can be chosen.
pub struct Grid<'a> {
    /// The columns from the left, and the rows from the bottom.
    pub axes: &'a [Question],
    /// Only its outline is shown.
    pub blind: bool,
    pub cursor: [usize; 2],
    pub truth: Option<[usize; 2]>,
}

impl Grid<'_> {
    /// Returns the cell that was clicked.
    pub fn show(&self, ui: &mut Ui, space: Rect) -> Option<[usize; 2]> {
        let counts = [0, 1].map(|axis| self.axes[axis].options.len());
        let rect = stage::fit(
            space.shrink2(MARGIN).translate(vec2(0.0, -12.0)),
            (counts[0] as f32 / counts[1] as f32).clamp(1.0, 2.0),
        );
        let size = rect.size() / vec2(counts[0] as f32, counts[1] as f32);
        let cell = |[column, row]: [usize; 2]| {
            Rect::from_min_size(
                pos2(rect.left() + column as f32 * size.x, rect.bottom() - (row + 1) as f32 * size.y),
                size,
            )
        };
        let response = ui.interact(rect, ui.id().with("grid"), Sense::CLICK);
        let painter = ui.painter();
        let label = self
            .axes
            .iter()
            .zip(self.cursor)
            .map(|(axis, at)| format!("{} {}", axis.name, axis.options[at]))
            .collect::<Vec<_>>()
            .join(", ");
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Label, true, &label));
        let under = |point: egui::Pos2| {
            [
                (((point.x - rect.left()) / size.x) as usize).min(counts[0] - 1),
                (((rect.bottom() - point.y) / size.y) as usize).min(counts[1] - 1),
            ]
        };

        painter.rect(rect.expand(3.0), 8.0, theme::PANEL, Stroke::new(1.0, theme::CONTROL), StrokeKind::Outside);
        let caption = |at, anchor, text: &str| painter.text(at, anchor, text, FontId::proportional(13.0), theme::FAINT);
        caption(rect.center_bottom() + vec2(0.0, 24.0), Align2::CENTER_TOP, "Azimuth");
        caption(rect.left_bottom() + vec2(0.0, 24.0), Align2::LEFT_TOP, "left");
        caption(rect.right_bottom() + vec2(0.0, 24.0), Align2::RIGHT_TOP, "right");
        caption(rect.left_center() - vec2(52.0, 0.0), Align2::RIGHT_CENTER, "Elevation");
        caption(rect.left_top() + vec2(-52.0, 0.5 * size.y), Align2::RIGHT_CENTER, "up");
        caption(rect.left_bottom() - vec2(52.0, 0.5 * size.y), Align2::RIGHT_CENTER, "down");
        if !self.blind {
            for column in 0..counts[0] {
                for row in 0..counts[1] {
                    let at = [column, row];
                    let on_axis = (0..2).any(|axis| 2 * at[axis] + 1 == counts[axis]);
                    painter.rect_filled(
                        cell(at).shrink(1.5),
                        3.0,
                        theme::CONTROL.gamma_multiply(if on_axis { 1.0 } else { 0.55 }),
                    );
                }
            }
            let marked = |axis: usize| {
                [0, counts[axis] / 2, counts[axis] - 1].map(|at| (at, format!("{}\u{b0}", self.axes[axis].options[at])))
            };
            for (column, text) in marked(0) {
                caption(cell([column, 0]).center_bottom() + vec2(0.0, 8.0), Align2::CENTER_TOP, &text);
            }
            for (row, text) in marked(1) {
                caption(cell([0, row]).left_center() - vec2(8.0, 0.0), Align2::RIGHT_CENTER, &text);
            }
            if let Some(point) = response.hover_pos() {
                painter.rect_stroke(cell(under(point)), 3.0, Stroke::new(1.5, theme::TEXT), StrokeKind::Inside);
            }
        }
        painter.circle_filled(cell(self.cursor).center(), 0.36 * size.min_elem(), theme::ACCENT);
        if let Some(truth) = self.truth {
            painter.rect_stroke(cell(truth), 3.0, Stroke::new(3.0, theme::WARNING), StrokeKind::Middle);
        }
        response.interact_pointer_pos().filter(|_| response.clicked()).map(under)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_direction_is_told_by_its_sides() {
        assert_eq!(direction_words(25.0, -6.43), "25\u{b0} right, 6.4\u{b0} down");
        assert_eq!(direction_words(-5.0, 45.0), "5\u{b0} left, 45\u{b0} up");
        assert_eq!(direction_words(0.0, -0.001), "ahead, level");
    }
}

//! A plot in the window, with its axes.

use egui::{Align2, FontId, Painter, Pos2, Rect, Stroke, vec2};

use crate::base::units::rounded;
use crate::ui::window::theme;

/// The room for the labels at the left and below, and for half of the last one at the right.
const LEFT_MARGIN: f32 = 36.0;
const BOTTOM_MARGIN: f32 = 18.0;
const RIGHT_MARGIN: f32 = 14.0;
const TITLE_HEIGHT: f32 = 21.0;
const LABEL_SIZE: f32 = 12.0;

/// A range, and its labelled places.
#[derive(Clone)]
pub struct Scale {
    pub from: f32,
    pub to: f32,
    pub ticks: Vec<(f32, String)>,
}

impl Scale {
    /// With labels at round numbers, at most `steps` steps of them.
    pub fn round(from: f32, to: f32, steps: u8) -> Self {
        let least = f64::from(to - from).max(1e-6) / f64::from(steps);
        let decade = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|digit| digit * decade).into_iter().find(|&step| step >= least);
        let step = step.unwrap_or(10.0 * decade);
        let places = (f64::from(from) / step).ceil() as i32..=(f64::from(to) / step + 1e-6).floor() as i32;
        let ticks = places.map(|at| rounded(f64::from(at) * step, 6)).map(|at| (at as f32, at.to_string()));
        Self { from, to, ticks: ticks.collect() }
    }

    pub fn share(&self, value: f32) -> f32 {
        ((value - self.from) / (self.to - self.from).max(1e-6)).clamp(0.0, 1.0)
    }
}

/// Where values lie on the screen.
pub struct Chart {
    pub area: Rect,
    scales: [Scale; 2],
}

impl Chart {
    /// Draws all but the data. The title and the labels are within `space`.
    pub fn draw(painter: &Painter, space: Rect, title: &str, scales: [Scale; 2]) -> Self {
        let area = Rect::from_min_max(
            space.min + vec2(LEFT_MARGIN, TITLE_HEIGHT),
            space.max - vec2(RIGHT_MARGIN, BOTTOM_MARGIN),
        );
        let chart = Self { area, scales };
        let label =
            |at, anchor, text: &str| painter.text(at, anchor, text, FontId::proportional(LABEL_SIZE), theme::FAINT);
        let title_at = area.left_top() - vec2(0.0, 4.0);
        painter.text(title_at, Align2::LEFT_BOTTOM, title, FontId::proportional(LABEL_SIZE), theme::TEXT);
        painter.rect_filled(area, 0.0, theme::PANEL);
        let rule = Stroke::new(1.0, theme::CONTROL);
        let [across, up] = &chart.scales;
        for (value, name) in &across.ticks {
            let foot = chart.place(*value, up.from);
            painter.vline(foot.x, area.y_range().expand(2.0), rule);
            label(foot + vec2(0.0, 3.0), Align2::CENTER_TOP, name);
        }
        for (value, name) in &up.ticks {
            let start = chart.place(across.from, *value);
            painter.hline(area.x_range().expand(2.0), start.y, rule);
            label(start - vec2(5.0, 0.0), Align2::RIGHT_CENTER, name);
        }
        chart
    }

    pub fn place(&self, x: f32, y: f32) -> Pos2 {
        self.area.lerp_inside(vec2(self.scales[0].share(x), 1.0 - self.scales[1].share(y)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_round_and_within_the_range() {
        let labels = |from, to, steps| {
            Scale::round(from, to, steps).ticks.into_iter().map(|(_, name)| name).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(labels(0.0, 0.53, 4), "0 0.2 0.4");
        assert_eq!(labels(-45.0, 45.0, 6), "-40 -20 0 20 40");
        assert_eq!(labels(0.0, 100.0, 5), "0 20 40 60 80 100");
        assert_eq!(labels(0.0, 0.0, 5), "0");
    }
}

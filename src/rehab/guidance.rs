//! What the person is shown during a fit or an exercise.

use super::fit::Fit;
use super::layout::Layout;
use super::run::Run;
use crate::settings::Area;

/// Of a traced line, this many targets are shown, beginning this many before the current one.
const LINE_TARGETS: usize = 15;
const LINE_TARGETS_BEHIND: usize = 2;

/// What to show the person. Places are in the picture.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub struct Guidance {
    pub caption: String,
    /// The area covered so far, while the range is being fitted.
    pub covered: Option<Area>,
    /// The target, with the share of its hold time that has passed.
    pub target: Option<([f32; 2], f32)>,
    /// A target that was hit, with the seconds since.
    pub hit: Option<([f32; 2], f32)>,
    /// In picture heights.
    pub radius: f32,
    pub line: Vec<[f32; 2]>,
    pub astray: bool,
}

impl Guidance {
    pub(super) fn of_fit(fit: &Fit, left_s: f64) -> Self {
        let caption = format!("Move as far as is comfortable: up, down, left and right. {}", left_s.ceil());
        Self { caption, covered: fit.area().ok(), ..Self::default() }
    }

    pub(super) fn of_run(run: &Run, now_s: f64, layout: &Layout) -> Self {
        let mut guidance = Self {
            caption: format!("{}: {} of {}", run.exercise.title, run.hits, run.targets.len()),
            radius: run.radius(layout),
            astray: run.astray,
            ..Self::default()
        };
        let held_s = run.inside_since_s.map_or(0.0, |since_s| now_s - since_s);
        let held = (held_s / run.exercise.hold_s.max(1e-3)).min(1.0) as f32;
        let target = if run.traces() { run.targets.get(run.current).copied() } else { run.shown_target() };
        guidance.target = target.map(|spot| (layout.in_picture(spot), held));
        if run.traces() {
            let shown = run.targets.iter().skip(run.current.saturating_sub(LINE_TARGETS_BEHIND)).take(LINE_TARGETS);
            guidance.line = shown.map(|&spot| layout.in_picture(spot)).collect();
        } else if let Some(hit) = run.last_hit {
            guidance.hit = Some((layout.in_picture(run.targets[hit.target]), (now_s - hit.time_s) as f32));
        }
        guidance
    }
}

//! A progress bar on standard error. It shows only on a terminal, and clears itself.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// How far a long command has got, in seconds of its input.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear))
    }

    /// For work that has no length in seconds. `share` is from 0 to 1.
    pub fn show_share(&self, share: f32) {
        self.show(share.into(), Some(1.0));
    }

    pub fn show(&self, done_s: f64, total_s: Option<f64>) {
        let ms = |seconds: f64| (seconds * 1000.0) as u64;
        if let Some(total_ms) = total_s.map(ms)
            && self.0.length().is_none_or(|known| known.abs_diff(total_ms) > 100)
        {
            self.0.set_length(total_ms);
        }
        self.0.set_position(ms(done_s));
    }
}

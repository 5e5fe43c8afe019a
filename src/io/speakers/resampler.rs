//! The session's sound at a device's own rate.

use super::Renderer;
use crate::sound::engine::SoundFrame;
use crate::sound::synth::BLOCK_FRAMES;

/// For a device that comes later and cannot run at the session's rate, which a recording must keep.
#[derive(Default)]
pub struct Resampler {
    recent: [SoundFrame; 4],
    /// Between the middle two of `recent`.
    fraction: f64,
}

impl Resampler {
    pub fn play(&mut self, renderer: &mut Renderer, rate_hz: u32, out: &mut [SoundFrame]) {
        let step = f64::from(renderer.rate_hz()) / f64::from(rate_hz);
        for frames in out.chunks_mut(((BLOCK_FRAMES - 1) as f64 / step).max(1.0) as usize) {
            let place = |frame: usize| self.fraction + step * frame as f64;
            let mut source = [[0.0; 2]; 4 + BLOCK_FRAMES];
            let needed = (place(frames.len()) as usize).min(BLOCK_FRAMES);
            source[..4].copy_from_slice(&self.recent);
            renderer.play(&mut source[4..][..needed]);
            for (at, frame) in frames.iter_mut().enumerate() {
                let around = &source[(place(at) as usize).min(needed)..];
                *frame = [0, 1].map(|ear| {
                    fundsp::math::spline(
                        around[0][ear],
                        around[1][ear],
                        around[2][ear],
                        around[3][ear],
                        place(at).fract() as f32,
                    )
                });
            }
            self.fraction = place(frames.len()).fract();
            self.recent.copy_from_slice(&source[needed..][..4]);
        }
    }
}

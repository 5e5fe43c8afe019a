//! The session's sound at a device's own rate.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler as _, SincInterpolationParameters, WindowFunction};

use super::Renderer;
use crate::sound::engine::SoundFrame;
use crate::sound::synth::BLOCK_FRAMES;

/// Of the filter, at the lower of the two rates. It delays the sound by half as many frames.
const TAPS: f64 = 64.0;

/// For a device that cannot run at the session's rate, which a recording must keep. It allocates only when it is built.
pub struct Resampler {
    sinc: Async<f32>,
    input: Vec<SoundFrame>,
    output: [SoundFrame; BLOCK_FRAMES],
    /// How much of `output` has been handed out.
    given_frames: usize,
}

impl Resampler {
    /// `None` if the two are the same.
    pub fn new(session_hz: u32, device_hz: u32) -> Option<Self> {
        let ratio = Some(f64::from(device_hz) / f64::from(session_hz)).filter(|&ratio| ratio != 1.0)?;
        let parameters =
            SincInterpolationParameters::new((TAPS / ratio.min(1.0)) as usize / 8 * 8, WindowFunction::Blackman2);
        let sinc = Async::new_sinc(ratio, 1.0, &parameters, BLOCK_FRAMES, 2, FixedAsync::Output).ok()?;
        let input = vec![[0.0; 2]; sinc.input_frames_max()];
        Some(Self { sinc, input, output: [[0.0; 2]; BLOCK_FRAMES], given_frames: BLOCK_FRAMES })
    }

    pub fn play(&mut self, renderer: &mut Renderer, out: &mut [SoundFrame]) {
        for frame in out {
            if self.given_frames == BLOCK_FRAMES {
                self.resample_a_block(renderer);
            }
            *frame = self.output[self.given_frames];
            self.given_frames += 1;
        }
    }

    fn resample_a_block(&mut self, renderer: &mut Renderer) {
        let needed = self.sinc.input_frames_next();
        for block in self.input[..needed].chunks_mut(BLOCK_FRAMES) {
            renderer.play(block);
        }
        let input = InterleavedSlice::new(self.input.as_flattened(), 2, needed);
        let output = InterleavedSlice::new_mut(self.output.as_flattened_mut(), 2, BLOCK_FRAMES);
        // Both have the sizes that it has asked for, which is all that can be wrong.
        if let (Ok(input), Ok(mut output)) = (input, output) {
            let _ = self.sinc.process_into_buffer(&input, &mut output, None);
        }
        self.given_frames = 0;
    }
}

//! Turns down the passages of a song that are far louder than the rest, so that the rest can be played at full level.

use super::peak_of;
use crate::base::dsp::rms;
use crate::base::units::{db_to_gain, lerp, quantile};

const BLOCK_S: f32 = 0.025;
/// Loudness is the mean power over this many blocks: 0.4 s, as in the momentary loudness of ITU-R BS.1770.
const WINDOW_BLOCKS: usize = 16;
/// A window 50 dB under the loudest is a pause, and does not count towards the usual level.
const PAUSE_SHARE: f32 = 1e-5;
/// Against the usual power: the most for a window (4 dB), and for the square of one sample (18 dB).
const MOST_POWER: f32 = 2.5;
const MOST_PEAK_POWER: f32 = 64.0;
/// A block that is this many times weaker than its window lies beside the loud passage, and not in it.
const BESIDE_RATIO: f32 = 4.0;
/// The gain comes back by this much in a block, which is too slow to be heard as a flutter.
const RECOVERY_DB: f32 = 1.5;
/// The search for the usual power has settled long before.
const ROUNDS: usize = 40;

/// Gives the usual RMS of what it leaves.
pub fn level(samples: &mut [f32], rate_hz: u32) -> f32 {
    let block = (BLOCK_S * rate_hz as f32) as usize;
    let powers: Vec<f32> = samples.chunks(block).map(|block| rms(block).powi(2)).collect();
    let width = WINDOW_BLOCKS.min(powers.len());
    let windows: Vec<f32> = powers.windows(width).map(|window| window.iter().sum::<f32>() / width as f32).collect();
    let usual = usual_power(&windows);

    let mut gains: Vec<f32> = Vec::new();
    for (at, block) in samples.chunks(block).enumerate() {
        let loudest_window = peak_of(&windows[at.saturating_sub(width - 1)..windows.len().min(at + 1)]);
        let power = loudest_window.min(BESIDE_RATIO * powers[at]);
        let excess = (power / MOST_POWER).max(peak_of(block).powi(2) / MOST_PEAK_POWER) / usual;
        let recovered = gains.last().map_or(1.0, |last| last * db_to_gain(RECOVERY_DB));
        gains.push(excess.max(1.0).sqrt().recip().min(recovered));
    }
    // The gain moves in a straight line through each block, and is never above that block's own.
    for (at, block) in samples.chunks_mut(block).enumerate() {
        let from = gains[at].min(gains[at.saturating_sub(1)]);
        let to = gains[at].min(gains[(at + 1).min(gains.len() - 1)]);
        let frames = block.len() as f32;
        for (frame, sample) in block.iter_mut().enumerate() {
            *sample *= lerp(from, to, frame as f32 / frames);
        }
    }
    usual.sqrt()
}

/// The mean power that the song has once no window is above `MOST_POWER` times that very mean.
fn usual_power(windows: &[f32]) -> f32 {
    let pause = PAUSE_SHARE * peak_of(windows);
    let played: Vec<f32> = windows.iter().copied().filter(|&power| power >= pause).collect();
    let mut usual = quantile(played.iter().copied().map(f64::from), 0.5).unwrap_or(0.0) as f32;
    for _ in 0..ROUNDS {
        usual = played.iter().map(|power| power.min(MOST_POWER * usual)).sum::<f32>() / played.len() as f32;
    }
    usual
}

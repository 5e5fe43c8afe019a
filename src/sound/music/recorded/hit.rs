//! Where the hit lies in a recording that has silence or room noise around it.

use std::ops::Range;

use super::{START_SHARE, peak_of};
use crate::base::units::quantile;

/// The envelope is the peak of each block of this length, which holds half a cycle of mains hum or of a kick drum.
const BLOCK_S: f32 = 0.01;
/// The hit is under way once the envelope has this share of its peak. A fainter click or breath before it is left out.
const HIT_SHARE: f32 = 0.3;
/// The noise is measured over this many blocks before the hit, at most and at least. Less than that is the hit's attack.
const MOST_NOISE_BLOCKS: usize = 30;
const FEWEST_NOISE_BLOCKS: usize = 4;
/// The envelope of steady noise stays under this many times its median.
const NOISE_MARGIN: f32 = 1.6;

/// The frames from the hit's onset until it has sunk into the noise.
pub fn span(samples: &[f32], rate_hz: u32) -> Range<usize> {
    let block = (BLOCK_S * rate_hz as f32) as usize;
    let envelope: Vec<f32> = samples.chunks(block).map(peak_of).collect();
    let peak = peak_of(&envelope);
    let hit = envelope.iter().position(|&level| level >= HIT_SHARE * peak).unwrap_or(0);
    let noise = (NOISE_MARGIN * steady_level(&envelope[..hit])).min(HIT_SHARE * peak);
    let threshold = noise.max(START_SHARE * peak);
    let first_block = envelope[..hit].iter().rposition(|&level| level < threshold).map_or(0, |quiet| quiet + 1);
    let onset = samples[first_block * block..].iter().position(|sample| sample.abs() >= threshold).unwrap_or(0);
    let last_block = envelope.iter().rposition(|&level| level > noise).unwrap_or(hit).max(hit);
    first_block * block + onset..samples.len().min((last_block + 1) * block)
}

/// The level of the noise at the end of `lead_in`. If the sound swells there, as a reversed cymbal does, it is that of the
/// quietest part instead.
fn steady_level(lead_in: &[f32]) -> f32 {
    if lead_in.len() < FEWEST_NOISE_BLOCKS {
        return 0.0;
    }
    let level = |blocks: &[f32], share| quantile(blocks.iter().copied().map(f64::from), share).unwrap_or(0.0) as f32;
    let recent = &lead_in[lead_in.len().saturating_sub(MOST_NOISE_BLOCKS)..];
    let (earlier, later) = recent.split_at(recent.len() / 2);
    let is_swelling = level(later, 0.5) > NOISE_MARGIN * level(earlier, 0.5);
    if is_swelling { level(lead_in, 0.1) } else { level(recent, 0.5) }
}

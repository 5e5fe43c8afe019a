//! Whether a track has shown itself to be a mover, and whether another drowns it out.

use super::track::Track;

/// A track that has gone this far is going somewhere.
pub const TRAVEL_CELLS: f32 = 3.0;
/// A track that has gone this far is twice as hard to drown.
const INDEPENDENT_CELLS: f32 = 2.0 * TRAVEL_CELLS;
/// A track with less than this share of its neighbour's vigour is not heard.
const DROWNED_SHARE: f32 = 0.28;
/// Salience counts up to this many thresholds, so that a glint does not weigh as much as a hand.
const MOST_SALIENCE: f32 = 4.0;
/// Weight is cells times the thresholds that they have to spare. A clear thing that moves as one need hardly have
/// gone anywhere.
const SOLID_WEIGHT: f32 = 35.0;
const SOLID_COHERENCE: f32 = 0.5;
const SOLID_REACH_CELLS: f32 = 0.25;
/// A fainter or looser thing must have travelled, which noise does not.
const FAINT_WEIGHT: f32 = 15.0;
const FAINT_COHERENCE: f32 = 0.35;
const FAINT_REACH_CELLS: f32 = 2.0;
/// Frames in which a thing that is not solid must have moved.
const DOUBTFUL_MOVES: u32 = 3;
/// This much weight is believed without coherence, which a blurred or bending thing lacks.
const BOLD_WEIGHT: f32 = 180.0;
/// Frames in which anything must have moved, since one may be a lamp.
const FEWEST_MOVES: u32 = 2;
/// Drowning is halved at this many of the strong one's diagonals, since shadows and limbs lie near it.
const DROWNING_SIZES: f32 = 2.5;
/// Added to that diagonal, so that a small mover reaches its shadow too.
const DROWNING_MARGIN_CELLS: f32 = 10.0;

/// One frame of change may be a lamp or a fault of the codec. The fainter and the less solid a
/// thing is, the further it must go before it is believed.
pub fn is_believable(track: &Track, strictness: f32) -> bool {
    // Noise barely passes the threshold, so it weighs next to nothing however many cells it has.
    let weight = track.mass * (track.salience.min(MOST_SALIENCE) - 1.0) / strictness;
    let solid = weight > SOLID_WEIGHT && track.coherence > SOLID_COHERENCE && track.reach > SOLID_REACH_CELLS;
    let travelled = weight > FAINT_WEIGHT
        && track.coherence > FAINT_COHERENCE
        && track.reach > FAINT_REACH_CELLS * strictness
        && track.moves >= DOUBTFUL_MOVES;
    let bold = weight > BOLD_WEIGHT && track.moves >= DOUBTFUL_MOVES;
    track.still_s == 0.0 && track.moves >= FEWEST_MOVES && (solid || travelled || bold)
}

/// Whether `faint` is far less vigorous than a mover near it: its shadow, its reflection, or the
/// legs that sway as the arms wave. Something that goes its own way is not drowned so easily.
pub fn drowns(strong: &Track, faint: &Track, margin: f32) -> bool {
    let remoteness =
        faint.bounds().distance(strong.bounds()) / (DROWNING_SIZES * (strong.size.length() + DROWNING_MARGIN_CELLS));
    let independence = faint.reach / INDEPENDENT_CELLS;
    faint.vigour * (1.0 + independence.powi(2)) * (1.0 + remoteness.powi(2)) < margin * DROWNED_SHARE * strong.vigour
}

//! Whether a track has shown itself to be a mover, and whether it is only another's limb or shadow.

use super::track::Track;

/// A track that has gone this far is going somewhere.
pub const TRAVEL_CELLS: f32 = 3.0;
/// A track that has gone this far is twice as hard to drown.
const INDEPENDENT_CELLS: f32 = 6.0;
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
/// In wholly unsteady light it needs this much more, since a camera that wakes makes every edge crawl.
const UNSTEADY_COHERENCE: f32 = 0.4;
const FAINT_REACH_CELLS: f32 = 1.2;
/// On a steady course, half of that will do.
const STEADY_REACH_CELLS: f32 = 0.6;
/// Frames in which a thing that is not solid must have moved.
const DOUBTFUL_MOVES: u32 = 3;
/// A slow camera has fewer, so this long will do for a strange thing.
const DOUBTFUL_S: f32 = 0.18;
/// This much weight is believed without coherence, which a blurred or bending thing lacks.
const BOLD_WEIGHT: f32 = 180.0;
/// Frames in which anything must have moved, since one may be a lamp.
const FEWEST_MOVES: u32 = 2;
/// Drowning is halved at this many of the strong one's diagonals, since limbs and reflections lie near it.
const DROWNING_SIZES: f32 = 2.5;
/// Added to that diagonal, so that a small mover reaches its reflection too.
const DROWNING_MARGIN_CELLS: f32 = 10.0;
/// A scrap with fewer cells can always be drowned.
const SCRAP_CELLS: f32 = 12.0;
/// An arm has less coherence than this, and a head nods less far.
const BENDING_COHERENCE: f32 = 0.7;
const NOD_CELLS: f32 = 6.0;
/// Two steady things are traffic once the fainter has this many cells and has gone this far, with room between them.
const TRAFFIC_CELLS: f32 = 8.0;
const TRAFFIC_REACH_CELLS: f32 = 0.3;
/// With this much shade a track is a shadow. Less will do until it has gone its own way.
const SHADOW_SHADE: f32 = 0.5;
const DOUBTFUL_SHADE: f32 = 0.33;
/// What casts it has at least this share of its cells.
const CASTER_SHARE: f32 = 0.3;

/// One frame of change may be a lamp or a fault of the codec. The fainter and the less solid a
/// thing is, the further it must go before it is believed. `unsteady` is that of the light.
pub fn is_believable(track: &Track, strictness: f32, unsteady: f32) -> bool {
    let reach = track.course.reach;
    // Noise barely passes the threshold, so it weighs next to nothing however many cells it has.
    let weight = track.mass * (track.salience.min(MOST_SALIENCE) - 1.0) / strictness;
    let solid = weight > SOLID_WEIGHT && track.coherence > SOLID_COHERENCE && reach > SOLID_REACH_CELLS;
    let travelled = weight > FAINT_WEIGHT
        && (track.coherence > FAINT_COHERENCE + UNSTEADY_COHERENCE * unsteady || track.looks.is_strange())
        && reach > strictness * if track.is_steady() { STEADY_REACH_CELLS } else { FAINT_REACH_CELLS };
    let bold = weight * (1.0 - unsteady) > BOLD_WEIGHT;
    let has_lasted = track.moves >= DOUBTFUL_MOVES || (track.looks.is_strange() && track.alone_s > DOUBTFUL_S);
    track.still_s == 0.0 && track.moves >= FEWEST_MOVES && (solid || (has_lasted && (travelled || bold)))
}

/// Whether `faint` is far less vigorous than a mover near it: its reflection, or the legs that sway as the arms
/// wave. What goes its own way is not drowned, however far off and slow it is.
pub fn drowns(strong: &Track, faint: &Track, margin: f32) -> bool {
    let distance = faint.bounds().distance(strong.bounds());
    let are_traffic = strong.is_steady()
        // A creeping thing changes so little that noise hides much of its coherence.
        && faint.coherence > SOLID_COHERENCE
        && faint.course.is_straight()
        && faint.mass > TRAFFIC_CELLS
        && faint.course.reach > TRAFFIC_REACH_CELLS
        && distance > 0.0;
    // Beside something that bends, as an arm does, a nodding head must not pass for a thing of its own.
    let is_no_limb = strong.coherence > BENDING_COHERENCE || faint.course.furthest > NOD_CELLS;
    if are_traffic || (faint.has_own_way && faint.mass > SCRAP_CELLS && is_no_limb) {
        return false;
    }
    let remoteness = distance / (DROWNING_SIZES * (strong.size.length() + DROWNING_MARGIN_CELLS));
    let independence = faint.course.reach / INDEPENDENT_CELLS;
    faint.vigour * (1.0 + independence.powi(2)) * (1.0 + remoteness.powi(2)) < margin * DROWNED_SHARE * strong.vigour
}

/// A shadow with nothing in view to cast it is heard, as in a shadow play.
pub fn casts(thing: &Track, shadow: &Track) -> bool {
    let least = if shadow.has_own_way { SHADOW_SHADE } else { DOUBTFUL_SHADE };
    shadow.looks.shade > least && thing.looks.shade < least && thing.mass > CASTER_SHARE * shadow.mass
}

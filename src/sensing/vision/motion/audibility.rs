//! Which tracks are heard: when a tentative one is confirmed, and when one is masked as a limb, a shadow or leaves.
//!
//! It goes by the tracks' estimates alone, and changes none of them.

use super::estimate::{Estimate, RIGID_COHERENCE, TRUSTED_COHERENCE};
use super::track::Track;

/// Evidence is a track's cells times the thresholds by which they exceed the threshold, so noise has next to none. This
/// much confirms a coherent thing at once, so that a hand is heard in its second frame...
const CLEAR_EVIDENCE: f32 = 35.0;
/// ...if it has gone this far. It is the least that counts as having moved.
const LEAST_REACH_CELLS: f32 = 0.25;
/// This much evidence confirms a thing that has this coherence and has gone this far, which noise does not.
const FAINT_EVIDENCE: f32 = 15.0;
const FAINT_COHERENCE: f32 = 0.35;
const FAINT_REACH_CELLS: f32 = 1.2;
/// In wholly unsteady light it needs this much more coherence, since a camera that wakes makes every edge crawl.
const UNSTEADY_COHERENCE: f32 = 0.4;
/// A thing on a steady course need only have gone this far. Needed for the far cars of `oncoming`.
const STEADY_REACH_CELLS: f32 = 0.6;
/// Salience counts as evidence up to this many thresholds, so that a glint on a shoe does not weigh as much as a hand.
const MOST_SALIENCE: f32 = 4.0;
/// The frames in which a clear thing must have moved, since one may be a lamp. A faint thing needs one more...
const FEWEST_MOVES: u32 = 2;
/// ...or this long with colours of its own. Needed for hands at 6 frames a second.
const SLOW_CAMERA_S: f32 = 0.18;
/// A track that begins within a heard one is a piece of it, until it has kept apart for this long. Needed for
/// `oncoming`, whose plain cars show as several edges.
const APART_FOR_S: f32 = 0.3;
/// Hysteresis: it takes this many times more to win a voice than to keep one. Needed for a shadow on a floor.
const NEWCOMER_MARGIN: f32 = 1.6;
/// A thing that has gone this far travels: it is further than leaves sway.
const TRAVEL_CELLS: f32 = 3.0;
/// A thing that stands out by fewer thresholds than this may be a ripple that runs through leaves.
const TRAVELLER_SALIENCE: f32 = 2.5;
/// A thing with colours of its own is taken to travel for its first seconds, or a hand that waves in one place would be
/// learnt as leaves.
const GRACE_S: f32 = 1.5;
/// A track with less than this share of a heard neighbour's vigour is masked by it.
const MASKED_SHARE: f32 = 0.28;
/// Masking is halved at this many diagonals of the louder one, since limbs and reflections lie near it...
const MASKING_SIZES: f32 = 2.5;
/// ...with this added to the diagonal, so that a small mover reaches its reflection too.
const MASKING_MARGIN_CELLS: f32 = 10.0;
/// A head nods less far than this. Needed for a signer, whose head would pass for a thing of its own beside her arms.
const NOD_CELLS: f32 = 6.0;
/// A thing of fewer cells than this is never taken for a vehicle, a traveller or an independent thing. Needed for
/// specks of dappled light.
const SPECK_CELLS: f32 = 8.0;
/// With this much `Looks::shade` a track is a shadow. The second will do until it has shown itself independent, which
/// is needed for the thin shadows of swinging arms.
const SHADOW_SHADE: f32 = 0.5;
const DOUBTFUL_SHADE: f32 = 0.33;
/// What casts a shadow has at least this share of the shadow's cells.
const CASTER_SHARE: f32 = 0.3;
/// A thing with this much `Looks::softness` is a patch of light, unless it stands out by this many thresholds, as a
/// hand does that is out of focus. Needed for `still-dappled`.
const LIGHT_SOFTNESS: f32 = 0.5;
const LIGHT_SALIENCE: f32 = 6.0;

/// The conditions in which a track is judged.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// From 0 to 1: how restless its place is, and how unsteady the light.
    pub unrest: f32,
    pub unsteady_light: f32,
    /// A factor on thresholds, which is 1 at the usual sensitivity.
    pub strictness: f32,
}

/// Whether a tentative track has shown itself to be a mover. The fainter and the less coherent it is, the further it
/// must have gone.
pub fn is_confirmed(thing: &Estimate, tracks: &[Track], surroundings: Surroundings) -> bool {
    let Surroundings { unsteady_light, strictness, .. } = surroundings;
    let evidence = thing.mass * (thing.salience.min(MOST_SALIENCE) - 1.0) / strictness;
    let reach = thing.course.reach;
    let is_clear = evidence > CLEAR_EVIDENCE && thing.coherence > TRUSTED_COHERENCE && reach > LEAST_REACH_CELLS;
    let has_travelled = evidence > FAINT_EVIDENCE
        && (thing.coherence > FAINT_COHERENCE + UNSTEADY_COHERENCE * unsteady_light || thing.looks.is_novel())
        && reach > strictness * if thing.is_steady() { STEADY_REACH_CELLS } else { FAINT_REACH_CELLS };
    let has_lasted = thing.moves > FEWEST_MOVES || (thing.looks.is_novel() && thing.alone_s > SLOW_CAMERA_S);
    let holds_it = |other: &Track| {
        other.is_heard() && other.estimate.unseen_s == 0.0 && other.estimate.bounds().overlap(thing.bounds()) > 0.0
    };
    thing.still_s == 0.0
        && thing.moves >= FEWEST_MOVES
        && (is_clear || (has_lasted && has_travelled))
        && (thing.alone_s >= APART_FOR_S || !tracks.iter().any(holds_it))
}

/// Whether `track` is to be silent: it is a patch of light, it flutters in a restless place, or it is the shadow or a
/// limb of one of the `tracks`.
pub fn is_masked(track: &Track, tracks: &[Track], surroundings: Surroundings) -> bool {
    let Surroundings { unrest, strictness, .. } = surroundings;
    let thing = &track.estimate;
    let margin = if track.is_heard() { 1.0 } else { NEWCOMER_MARGIN };
    let flutters = thing.course.reach < margin * TRAVEL_CELLS * strictness * unrest;
    let masks_it = |other: &Track| {
        casts(&other.estimate, thing)
            || (other.is_heard() && masks(&other.estimate, thing, margin * strictness.min(1.0)))
    };
    flutters || is_light(thing, margin) || tracks.iter().any(masks_it)
}

/// Whether it goes somewhere, rather than flutters in place.
pub fn travels(thing: &Estimate) -> bool {
    let goes = (thing.course.reach > TRAVEL_CELLS && thing.salience > TRAVELLER_SALIENCE)
        || is_under_way(thing)
        || (thing.looks.is_novel() && (thing.course.reach > FAINT_REACH_CELLS || thing.alone_s < GRACE_S));
    goes && thing.mass > SPECK_CELLS && !is_light(thing, 1.0)
}

/// Whether it has begun a steady course, as a far vehicle has long before it has gone its own length.
pub fn is_under_way(thing: &Estimate) -> bool {
    thing.is_steady() && thing.course.reach > STEADY_REACH_CELLS
}

/// Whether it is a patch of sun or of a cloud's shadow: faint, and blurred at its edges.
fn is_light(thing: &Estimate, margin: f32) -> bool {
    !thing.is_independent && margin * thing.looks.softness > LIGHT_SOFTNESS && thing.salience < LIGHT_SALIENCE
}

/// Whether `faint` is far less vigorous than `strong` and near it, as a reflection is, or legs that sway while the arms
/// wave. An independent thing is never masked so, however far off and slow it is.
fn masks(strong: &Estimate, faint: &Estimate, margin: f32) -> bool {
    let distance = faint.bounds().distance(strong.bounds());
    // Needed for `oncoming`. A creeping car changes so little that noise hides much of its coherence.
    let are_traffic = strong.is_steady()
        && faint.coherence > TRUSTED_COHERENCE
        && faint.course.is_straight()
        && faint.mass > SPECK_CELLS
        && faint.course.reach > LEAST_REACH_CELLS
        && distance > 0.0;
    let may_be_a_limb = strong.coherence <= RIGID_COHERENCE && faint.course.furthest <= NOD_CELLS;
    if are_traffic || (faint.is_independent && faint.mass > SPECK_CELLS && !may_be_a_limb) {
        return false;
    }
    let remoteness = distance / (MASKING_SIZES * (strong.size.length() + MASKING_MARGIN_CELLS));
    // Needed for two hands in a dark room, of which one is much the fainter.
    let own_travel = faint.course.reach / NOD_CELLS;
    faint.vigour * (1.0 + own_travel.powi(2)) * (1.0 + remoteness.powi(2)) < margin * MASKED_SHARE * strong.vigour
}

/// A shadow with nothing in view to cast it is heard, as in a shadow play. A patch of light casts none, or a walker in
/// grey would be silent under passing clouds.
fn casts(thing: &Estimate, shadow: &Estimate) -> bool {
    let least = if shadow.is_independent { SHADOW_SHADE } else { DOUBTFUL_SHADE };
    let could_cast = thing.looks.shade < least && !is_light(thing, NEWCOMER_MARGIN);
    shadow.looks.shade > least && could_cast && thing.mass > CASTER_SHARE * shadow.mass
}

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;

    const CALM: Surroundings = Surroundings { unrest: 0.0, unsteady_light: 0.0, strictness: 1.0 };

    /// A clear, coherent thing at `x` that has just gone `reach_cells` there and back.
    fn thing(x: f32, reach_cells: f32) -> Estimate {
        let mut thing = Estimate {
            size: Vec2::splat(10.0),
            mass: 60.0,
            salience: 4.0,
            coherence: 0.6,
            vigour: 100.0,
            moves: 5,
            alone_s: 2.0,
            ..Estimate::at(Vec2::new(x, 50.0))
        };
        thing.course.go(Vec2::X * reach_cells);
        thing.course.go(Vec2::X * -reach_cells);
        thing
    }

    fn heard(estimate: Estimate) -> Track {
        Track { estimate, id: Some(1), ..Track::default() }
    }

    #[test]
    fn a_clear_thing_is_confirmed_in_its_second_frame_and_a_faint_one_when_it_has_travelled() {
        let confirmed = |thing: Estimate| is_confirmed(&thing, &[], CALM);
        assert!(confirmed(Estimate { moves: 2, ..thing(0.0, 0.5) }));
        assert!(!confirmed(Estimate { moves: 1, ..thing(0.0, 0.5) }));
        assert!(!confirmed(Estimate { salience: 1.4, ..thing(0.0, 0.5) }));
        assert!(confirmed(Estimate { salience: 1.4, ..thing(0.0, 2.0) }));
    }

    #[test]
    fn noise_and_a_change_that_goes_nowhere_are_never_confirmed() {
        assert!(!is_confirmed(&Estimate { salience: 1.1, ..thing(0.0, 9.0) }, &[], CALM));
        assert!(!is_confirmed(&Estimate { mass: 2000.0, ..thing(0.0, 0.1) }, &[], CALM));
    }

    #[test]
    fn a_new_piece_of_a_mover_is_not_confirmed_until_it_has_kept_apart() {
        let mover = [heard(thing(0.0, 5.0))];
        assert!(!is_confirmed(&Estimate { alone_s: 0.1, ..thing(4.0, 2.0) }, &mover, CALM));
        assert!(is_confirmed(&Estimate { alone_s: 0.1, ..thing(40.0, 2.0) }, &mover, CALM));
        assert!(is_confirmed(&thing(4.0, 2.0), &mover, CALM));
    }

    #[test]
    fn a_faint_neighbour_is_masked_unless_it_is_far_off_or_independent() {
        let arm = [heard(Estimate { vigour: 2000.0, ..thing(0.0, 5.0) })];
        assert!(is_masked(&heard(thing(15.0, 8.0)), &arm, CALM));
        assert!(!is_masked(&heard(thing(155.0, 8.0)), &arm, CALM));
        assert!(!is_masked(&heard(Estimate { is_independent: true, ..thing(15.0, 8.0) }), &arm, CALM));
        let nodding_head = Estimate { is_independent: true, ..thing(15.0, 3.0) };
        assert!(is_masked(&heard(nodding_head), &arm, CALM));
    }

    #[test]
    fn a_voice_is_harder_to_win_than_to_keep() {
        let neighbour = [heard(Estimate { vigour: 300.0, ..thing(0.0, 5.0) })];
        let kept = heard(thing(15.0, 2.0));
        assert!(!is_masked(&kept, &neighbour, CALM));
        assert!(is_masked(&Track { is_masked: true, ..kept }, &neighbour, CALM));
    }

    #[test]
    fn a_shadow_is_masked_only_while_something_could_cast_it() {
        let mut shadow = heard(thing(100.0, 8.0));
        shadow.estimate.looks.shade = 0.8;
        assert!(is_masked(&shadow, &[shadow, heard(thing(0.0, 5.0))], CALM));
        assert!(!is_masked(&shadow, &[shadow, heard(Estimate { mass: 5.0, ..thing(0.0, 5.0) })], CALM));
    }

    #[test]
    fn among_leaves_only_what_travels_is_heard() {
        let leaves = Surroundings { unrest: 1.0, ..CALM };
        assert!(is_masked(&heard(thing(0.0, 2.0)), &[], leaves) && !travels(&thing(0.0, 2.0)));
        assert!(!is_masked(&heard(thing(0.0, 6.0)), &[], leaves) && travels(&thing(0.0, 6.0)));
    }

    #[test]
    fn a_faint_soft_patch_is_light_however_far_it_drifts() {
        let mut patch = heard(thing(0.0, 20.0));
        patch.estimate.looks.softness = 1.0;
        assert!(is_masked(&patch, &[], CALM) && !travels(&patch.estimate));
        patch.estimate.salience = 12.0;
        assert!(!is_masked(&patch, &[], CALM));
    }
}

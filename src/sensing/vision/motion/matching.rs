//! Data association: which detection belongs to which track.

use std::cmp::Ordering;

use glam::Vec2;

use super::blobs::Blob;
use super::estimate::Estimate;
use super::flow::FramePair;
use super::gaps::is_whole;
use super::looks::Detection;
use super::track::Track;
use crate::sensing::vision::grid::Bounds;

/// A track's speed is known once it has moved in this many frames.
const SPEED_KNOWN_MOVES: u32 = 3;
/// Until then it may have gone at this speed, three picture widths a second...
const FASTEST_CELLS_PER_S: f32 = 480.0;
/// ...but no further than this, so that a slow camera does not put the whole picture within reach.
const LONGEST_LEAP_CELLS: f32 = 34.0;
/// Afterwards it may miss its predicted place by this share of its step, as it does when it turns...
const SWERVE_SHARE: f32 = 0.6;
/// ...and by what this acceleration makes of the time between two frames. Needed for hands at 6 frames a second.
const AGILITY_CELLS_PER_S2: f32 = 600.0;
/// A blob's centre wanders as its outline changes: by this share of its diagonal, and this many cells.
const NEAR_SIZE_SHARE: f32 = 0.35;
const NEAR_CELLS: f32 = 2.0;
/// A blob that shares this much of their joint area with a track may be its own, wherever its centre is.
const LEAST_SHARED: f32 = 0.1;
/// A blob that does not even touch the track needs this ratio of their masses, lesser over greater.
const LEAST_MASS_RATIO: f32 = 0.4;
/// The likeness of their colours and their shared area must add up to this. Needed for a signer's hands, which would
/// leap to her face or their shadows.
const LEAST_LIKENESS: f32 = 0.3;
/// Nearness counts this much against overlap, so it decides mainly when a mover has leapt clear.
const NEARNESS_WEIGHT: f32 = 0.3;
/// The factor on the fit of a track that is tentative, lost or masked, so that a voice keeps its blob.
const SILENT_PRIORITY: f32 = 0.5;
/// A track without a blob of its own has joined a group, if another's blob covers this share of it.
const IN_GROUP_SHARE: f32 = 0.35;
/// A loose blob is a fragment of a track if this share of its area lies within the track. Needed for `oncoming`.
const FRAGMENT_WITHIN_SHARE: f32 = 0.5;
/// It is one too if it lies within `NEAR_CELLS` of the track and has less than this share of the main blob's cells.
const CRUMB_SHARE: f32 = 0.25;
/// A track that has been alone for less than this may be only a piece that came loose.
const YOUNG_S: f32 = 0.25;
/// A track with less than this share of another's cells cannot be told apart inside their blob.
const DUPLICATE_MASS_SHARE: f32 = 0.2;
/// Time alone shows that a track is a thing of its own, and more than this adds nothing.
const PROVEN_ALONE_S: f32 = 2.0;
/// A track may be in a group for this many times as long, so that it outlasts a crossing but not two that have joined.
const GROUPED_PER_ALONE: f32 = 3.0;

/// How well one detection would continue one track.
struct Candidate {
    fit: f32,
    track: usize,
    detection: usize,
}

/// Each track's detection. The tracks of a group have the same one.
pub fn choose(tracks: &[Track], detections: &[Detection], elapsed_s: f32) -> Vec<Option<usize>> {
    let mut candidates = Vec::new();
    for (track, followed) in tracks.iter().enumerate() {
        for (detection, detected) in detections.iter().enumerate() {
            if let Some(fit) = fit(&followed.estimate, detected, elapsed_s) {
                candidates.push(Candidate { fit: priority(followed) * fit, track, detection });
            }
        }
    }
    // Greedily, one each.
    candidates.sort_by(|a, b| b.fit.total_cmp(&a.fit));
    let mut choices = vec![None; tracks.len()];
    for Candidate { track, detection, .. } in candidates {
        if choices[track].is_none() && !choices.contains(&Some(detection)) {
            choices[track] = Some(detection);
        }
    }
    for (choice, track) in choices.iter_mut().zip(tracks).filter(|(choice, _)| choice.is_none()) {
        let predicted = track.estimate.predicted(elapsed_s);
        let covered = |at: usize| predicted.overlap(detections[at].blob.bounds) / predicted.area();
        let best = (0..detections.len()).max_by(|&a, &b| covered(a).total_cmp(&covered(b)));
        *choice = best.filter(|&at| covered(at) > IN_GROUP_SHARE);
    }
    choices
}

fn priority(track: &Track) -> f32 {
    if track.is_heard() && track.estimate.unseen_s == 0.0 { 1.0 } else { SILENT_PRIORITY }
}

/// Higher is better, and `None` is outside the gate.
fn fit(thing: &Estimate, Detection { blob, looks }: &Detection, elapsed_s: f32) -> Option<f32> {
    let predicted = thing.predicted(elapsed_s);
    let leeway = if thing.moves < SPEED_KNOWN_MOVES {
        (FASTEST_CELLS_PER_S * elapsed_s).min(LONGEST_LEAP_CELLS)
    } else {
        SWERVE_SHARE * thing.speed * elapsed_s + 0.5 * AGILITY_CELLS_PER_S2 * elapsed_s * elapsed_s
    };
    let overlap = predicted.overlap(blob.bounds);
    let shared = overlap / (predicted.area() + blob.bounds.area() - overlap);
    let gate = NEAR_SIZE_SHARE * thing.size.length() + NEAR_CELLS + leeway;
    let nearness = (1.0 - blob.bounds.centre().distance(predicted.centre()) / gate).max(0.0);
    let mass_ratio = (blob.mass() / thing.mass).min(thing.mass / blob.mass());
    let likeness = thing.looks.likeness(*looks);
    let is_near = shared > LEAST_SHARED || (nearness > 0.0 && (overlap > 0.0 || mass_ratio > LEAST_MASS_RATIO));
    if !is_near || (thing.alone_s > YOUNG_S && likeness + shared < LEAST_LIKENESS) {
        return None;
    }
    Some(likeness * (shared * mass_ratio.sqrt() + NEARNESS_WEIGHT * nearness * mass_ratio))
}

/// Adds each detection that no track chose to that of the track in which it lies. Gives those that are nobody's.
pub fn attach_fragments(
    tracks: &[Track],
    detections: &mut [Detection],
    choices: &[Option<usize>],
    frames: &FramePair,
    elapsed_s: f32,
) -> Vec<usize> {
    let mut free = Vec::new();
    for at in (0..detections.len()).filter(|&at| !choices.contains(&Some(at))) {
        let loose = &detections[at];
        let owners = tracks.iter().zip(choices).filter_map(|(track, choice)| {
            let predicted = track.estimate.predicted(elapsed_s);
            let main = choice.filter(|&main| is_fragment(loose, &detections[main], predicted, frames))?;
            Some((main, predicted.overlap(loose.blob.bounds)))
        });
        let owner = owners.max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(main, _)| main);
        match owner.and_then(|owner| detections.get_disjoint_mut([owner, at]).ok()) {
            Some([owner, loose]) => owner.blob.absorb(&loose.blob),
            None => free.push(at),
        }
    }
    free
}

/// Whether `loose` belongs with `main`, which is the detection of a track that is `predicted` here.
fn is_fragment(loose: &Detection, main: &Detection, predicted: Bounds, frames: &FramePair) -> bool {
    let Blob { bounds, .. } = loose.blob;
    // Things that stand side by side are neighbours.
    let is_in_line = main.blob.bounds.gap(bounds).x <= 0.0;
    let is_within = is_in_line && predicted.overlap(bounds) > FRAGMENT_WITHIN_SHARE * bounds.area();
    let is_crumb = predicted.distance(bounds) < NEAR_CELLS && loose.blob.mass() < CRUMB_SHARE * main.blob.mass();
    (is_within || is_crumb) && !(is_whole(loose, frames) && is_whole(main, frames))
}

/// The order in which tracks claim a shared blob: those with an id, those that are heard, the old and large.
pub fn by_seniority(a: &Track, b: &Track) -> Ordering {
    let standing = |track: &Track| (track.id.is_some(), !track.is_masked);
    let weight = |Track { estimate, .. }: &Track| estimate.alone_s.min(PROVEN_ALONE_S) * estimate.mass.sqrt();
    standing(b).cmp(&standing(a)).then(weight(b).total_cmp(&weight(a)))
}

/// Whether `junior`, which shares a blob with `senior`, is only a part of it.
pub fn is_duplicate(junior: &Track, senior: &Track) -> bool {
    let Estimate { alone_s, grouped_s, mass, .. } = junior.estimate;
    !junior.is_heard()
        || alone_s < YOUNG_S
        || mass < DUPLICATE_MASS_SHARE * senior.estimate.mass
        || grouped_s > alone_s.min(PROVEN_ALONE_S) * GROUPED_PER_ALONE
}

/// How far one track of a group should move, if `together` they are to span their blob's `outline`. Each side of the
/// outline is the side of whichever track is outermost there.
pub fn offset_in_group(own: Bounds, together: Bounds, outline: Bounds) -> Vec2 {
    let along = |axis: usize| {
        let low = outline.min[axis] - own.min[axis];
        let high = outline.max[axis] - own.max[axis];
        match (own.min[axis] <= together.min[axis] || low > 0.0, own.max[axis] >= together.max[axis] || high < 0.0) {
            (true, true) => 0.5 * (low + high),
            (true, false) => low,
            (false, true) => high,
            (false, false) => 0.0,
        }
    };
    Vec2::new(along(0), along(1))
}

//! Which blob belongs to which track.

use glam::Vec2;

use super::blobs::Blob;
use super::flow::FramePair;
use super::looks::Looks;
use super::necks::is_whole;
use super::track::Track;
use crate::sensing::vision::grid::Bounds;

/// How fast a thing may be going before its speed is known, in cells a second: three picture widths.
const FASTEST_CELLS_PER_S: f32 = 480.0;
/// A track that has been unseen for longer is not looked for inside other tracks' blobs.
const REJOINS_WITHIN_S: f32 = 0.5;
/// A track that was alone for less than this was only a piece that came loose.
const YOUNG_S: f32 = 0.25;
/// A blob with no more than this share of a track's cells is a scrap of it.
const SCRAP_SHARE: f32 = 0.3;
/// A track is in a group when another blob covers this share of it...
const IN_GROUP_SHARE: f32 = 0.7;
/// ...but this share will do if it has no blob of its own.
const RUN_INTO_SHARE: f32 = 0.35;
/// A track's speed is believed once it has moved in this many frames.
const SPEED_KNOWN_MOVES: u32 = 3;
/// Until then it may leap for this long at most, so that a slow camera does not put the whole picture within reach.
const LONGEST_LEAP_S: f32 = 0.07;
/// Afterwards it may miss its expected place by this share of its step, as it does when it turns.
const SWERVE_SHARE: f32 = 0.6;
/// And by what this acceleration makes of the time between two frames, which matters only for a slow camera.
const AGILITY_CELLS_PER_S2: f32 = 600.0;
/// A blob's centre wanders as its outline changes: by this share of its diagonal, and this many cells.
const NEAR_SIZE_SHARE: f32 = 0.35;
const NEAR_CELLS: f32 = 2.0;
/// Factors on the fit of a track without an id, and of one that is lost or masked, so that a voice keeps its blob.
const UNPROVEN_STANDING: f32 = 0.3;
const UNHEARD_STANDING: f32 = 0.6;
/// A blob that shares this much of their joint area with a track may be its own, wherever its centre is.
const LEAST_SHARED: f32 = 0.1;
/// One that does not even touch it needs this ratio of their masses, lesser over greater.
const LEAST_ALIKE: f32 = 0.4;
/// The likeness of their colours and the share of their area must come to this, or a hand would leap to its shadow.
const LEAST_LIKENESS: f32 = 0.3;
/// The factor on the fit of a blob that no longer changes, so that any fresh one comes first.
const STALE_FIT: f32 = 0.1;
/// Nearness counts this much against overlap, so it decides mainly when a mover has leapt clear.
const NEARNESS_WEIGHT: f32 = 0.3;
/// A fragment may lie this share of the height to one side, less this many cells. It is little, since neighbours
/// stand there.
const FRAGMENT_BESIDE_SHARE: f32 = 0.15;
const FRAGMENT_BESIDE_CELLS: f32 = 1.0;
/// Above or below, it may lie this share of the width away, and this many cells more.
const FRAGMENT_ABOVE_SHARE: f32 = 0.6;
const FRAGMENT_ABOVE_CELLS: f32 = 2.0;
/// It must also lie mostly within the track: by this share of its area.
const FRAGMENT_WITHIN_SHARE: f32 = 0.5;
/// A blob touches a track within this many cells and this share of its diagonal, by which an outline wavers.
const TOUCHING_CELLS: f32 = 1.0;
const TOUCHING_SIZE_SHARE: f32 = 0.05;
/// Touching is enough for a blob with less than this share of the main one's cells.
const CRUMB_SHARE: f32 = 0.25;
/// Two whole things stay apart, unless one has less than this share of the other's cells.
const APART_SHARE: f32 = 0.1;
/// Two tracks go together if their velocities differ by less than this share of the higher speed.
const TOGETHER_SHARE: f32 = 0.5;
/// One is above the other, as parts of one body are, within this share of the greater width.
const IN_LINE_SHARE: f32 = 0.25;
/// A track with less than this share of another's cells cannot be told apart inside their blob.
const DOUBLE_MASS_SHARE: f32 = 0.2;
/// Time alone shows that a track is a thing of its own, and more than this adds nothing.
pub const PROVEN_ALONE_S: f32 = 2.0;
/// It may share a blob for this many times as long, so that a crossing is outlasted and a union is not.
const SHARING_PER_ALONE: f32 = 3.0;
/// Two that go together for this long are one thing, if they are in line or the lesser is covered by this share.
const TOGETHER_FOR_S: f32 = 0.5;
const COVERED_SHARE: f32 = 0.6;

/// How well one blob would continue one track.
struct Candidate {
    fit: f32,
    track: usize,
    blob: usize,
}

/// Each track's blob. Several tracks may choose the same one.
pub fn choose(tracks: &[Track], blobs: &[Blob], frames: &FramePair, elapsed_s: f32) -> Vec<Option<usize>> {
    let looks: Vec<Looks> = blobs.iter().map(|blob| Looks::of(blob, frames)).collect();
    let mut candidates = Vec::new();
    for (t, track) in tracks.iter().enumerate() {
        for (b, blob) in blobs.iter().enumerate() {
            if let Some(fit) = fit(track, blob, track.looks.likeness(looks[b]), elapsed_s) {
                candidates.push(Candidate { fit, track: t, blob: b });
            }
        }
    }
    candidates.sort_by(|a, b| b.fit.total_cmp(&a.fit));
    let inside = |t: usize, b: usize| {
        let expected = tracks[t].expected(elapsed_s);
        expected.overlap(blobs[b].bounds) / expected.area()
    };
    // One blob each, best fit first.
    let mut choices = vec![None; tracks.len()];
    for Candidate { track: t, blob: b, .. } in candidates {
        // A scrap does not tempt a track away from the group that it is in.
        let in_group = || {
            blobs[b].mass() <= SCRAP_SHARE * tracks[t].mass
                && (0..blobs.len()).any(|other| other != b && inside(t, other) > IN_GROUP_SHARE)
        };
        if choices[t].is_none() && !choices.contains(&Some(b)) && !in_group() {
            choices[t] = Some(b);
        }
    }
    // A track that is left over has run into another one's blob, if it lies within that.
    for (t, choice) in
        choices.iter_mut().enumerate().filter(|(t, choice)| choice.is_none() && tracks[*t].unseen_s < REJOINS_WITHIN_S)
    {
        let best = (0..blobs.len()).max_by(|&a, &b| inside(t, a).total_cmp(&inside(t, b)));
        *choice = best.filter(|&b| inside(t, b) > RUN_INTO_SHARE);
    }
    choices
}

/// Higher is better. Proven tracks have the advantage.
fn fit(track: &Track, blob: &Blob, likeness: f32, elapsed_s: f32) -> Option<f32> {
    let expected = track.expected(elapsed_s);
    let leeway = if track.moves < SPEED_KNOWN_MOVES {
        FASTEST_CELLS_PER_S * elapsed_s.min(LONGEST_LEAP_S)
    } else {
        SWERVE_SHARE * track.speed * elapsed_s + 0.5 * AGILITY_CELLS_PER_S2 * elapsed_s * elapsed_s
    };
    let overlap = expected.overlap(blob.bounds);
    let shared = overlap / (expected.area() + blob.bounds.area() - overlap);
    let nearness = 1.0
        - (blob.bounds.centre() - expected.centre()).length()
            / (NEAR_SIZE_SHARE * track.size.length() + NEAR_CELLS + leeway);
    let alike = (blob.mass() / track.mass).min(track.mass / blob.mass());
    let standing = match track.id {
        None => UNPROVEN_STANDING,
        Some(_) if track.unseen_s > 0.0 || track.masked => UNHEARD_STANDING,
        Some(_) => 1.0,
    };
    let plausible = shared > LEAST_SHARED || (nearness > 0.0 && (overlap > 0.0 || alike > LEAST_ALIKE));
    if !plausible || (track.alone_s > YOUNG_S && likeness + shared < LEAST_LIKENESS) {
        return None;
    }
    // What a fast mover has just uncovered lingers for a moment, but it is small and no longer changes.
    let lively = if blob.is_fresh() { 1.0 } else { STALE_FIT };
    Some(standing * lively * likeness * (shared * alike.sqrt() + NEARNESS_WEIGHT * nearness.max(0.0) * alike))
}

/// Gives loose blobs to the track that they lie in. Returns those that are nobody's.
pub fn attach_fragments(
    tracks: &[Track],
    blobs: &mut [Blob],
    choices: &[Option<usize>],
    frames: &FramePair,
    elapsed_s: f32,
) -> Vec<usize> {
    let mut free = Vec::new();
    for at in (0..blobs.len()).filter(|&at| !choices.contains(&Some(at))) {
        let loose = &blobs[at];
        let owns = |track: &Track, main: &Blob| {
            let smaller =
                if main.bounds.area() < loose.bounds.area() { main.bounds.size() } else { loose.bounds.size() };
            let gap = main.bounds.gap(loose.bounds);
            let near = gap.x < FRAGMENT_BESIDE_SHARE * smaller.y - FRAGMENT_BESIDE_CELLS
                && gap.y < FRAGMENT_ABOVE_SHARE * smaller.x + FRAGMENT_ABOVE_CELLS;
            let within = track.expected(elapsed_s).overlap(loose.bounds) > FRAGMENT_WITHIN_SHARE * loose.bounds.area();
            let touching = track.expected(elapsed_s).distance(loose.bounds)
                < TOUCHING_CELLS + TOUCHING_SIZE_SHARE * track.size.length();
            let are_two =
                || loose.mass() > APART_SHARE * main.mass() && is_whole(loose, frames) && is_whole(main, frames);
            ((within && near) || (touching && loose.mass() < CRUMB_SHARE * main.mass())) && !are_two()
        };
        let owners = tracks.iter().zip(choices).filter_map(|(track, choice)| {
            let main = choice.filter(|&main| owns(track, &blobs[main]))?;
            Some((main, track.expected(elapsed_s).overlap(loose.bounds)))
        });
        let owner = owners.max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(main, _)| main);
        match owner.and_then(|owner| blobs.get_disjoint_mut([owner, at]).ok()) {
            Some([owner, loose]) => owner.absorb(loose),
            None => free.push(at),
        }
    }
    free
}

/// Whether `junior`, which shares a blob with `senior`, is just a part of it.
pub fn is_double(junior: &Track, senior: &Track) -> bool {
    let covered = junior.bounds().overlap(senior.bounds()) / junior.bounds().area().min(senior.bounds().area());
    let together = (junior.velocity - senior.velocity).length() < TOGETHER_SHARE * junior.speed.max(senior.speed);
    let in_line = (junior.position.x - senior.position.x).abs() < IN_LINE_SHARE * junior.size.x.max(senior.size.x);
    junior.id.is_none()
        || junior.masked
        || junior.alone_s < YOUNG_S
        || junior.mass < DOUBLE_MASS_SHARE * senior.mass
        || junior.sharing_s > junior.alone_s.min(PROVEN_ALONE_S) * SHARING_PER_ALONE
        || (junior.sharing_s > TOGETHER_FOR_S && together && (covered > COVERED_SHARE || in_line))
}

/// How far one of several tracks should move, if they are to span their blob's `outline` together. Each side of that is
/// the side of whichever is outermost there.
pub fn off_its_side(own: Bounds, together: Bounds, outline: Bounds) -> Vec2 {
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

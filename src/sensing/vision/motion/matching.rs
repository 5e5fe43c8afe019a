//! Which blob belongs to which track.

use super::blobs::Blob;
use super::track::Track;
use crate::sensing::vision::grid::Bounds;

/// How fast a thing may be going before its speed is known, in cells a second: three picture widths.
const FASTEST: f32 = 480.0;
/// A track that has been unseen for longer is not looked for inside other tracks' blobs.
const REJOINS_WITHIN_S: f32 = 0.5;
/// A track that was alone for less than this was only a piece that came loose.
const YOUNG_S: f32 = 0.25;

/// Each track's blob. Several tracks may choose the same one.
pub fn choose(tracks: &[Track], blobs: &[Blob], elapsed_s: f32) -> Vec<Option<usize>> {
    let pairs = (0..tracks.len()).flat_map(|t| (0..blobs.len()).map(move |b| (t, b)));
    let mut fits: Vec<_> = pairs.filter_map(|(t, b)| Some((fit(&tracks[t], &blobs[b], elapsed_s)?, t, b))).collect();
    fits.sort_by(|a, b| b.0.total_cmp(&a.0));
    let inside = |t: usize, b: usize| {
        let expected = tracks[t].expected(elapsed_s);
        expected.overlap(blobs[b].bounds) / expected.area()
    };
    // One blob each, best fit first.
    let mut choices = vec![None; tracks.len()];
    for (_, t, b) in fits {
        // A scrap does not tempt a track away from the group that it is in.
        let in_group = || {
            blobs[b].mass() <= 0.3 * tracks[t].mass
                && (0..blobs.len()).any(|other| other != b && inside(t, other) > 0.7)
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
        *choice = best.filter(|&b| inside(t, b) > 0.35);
    }
    choices
}

/// Higher is better. Proven tracks have the advantage.
fn fit(track: &Track, blob: &Blob, elapsed_s: f32) -> Option<f32> {
    let expected = track.expected(elapsed_s);
    let leeway = if track.moves < 3 { FASTEST * elapsed_s.min(0.07) } else { 0.6 * track.speed * elapsed_s };
    let overlap = expected.overlap(blob.bounds);
    let shared = overlap / (expected.area() + blob.bounds.area() - overlap);
    let nearness =
        1.0 - (blob.bounds.centre() - expected.centre()).length() / (0.35 * track.size.length() + 2.0 + leeway);
    let alike = (blob.mass() / track.mass).min(track.mass / blob.mass());
    let standing = match track.id {
        None => 0.3,
        Some(_) if track.unseen_s > 0.0 || track.masked => 0.6,
        Some(_) => 1.0,
    };
    (shared > 0.1 || (nearness > 0.0 && (overlap > 0.0 || alike > 0.4))).then(|| {
        // What a fast mover has just uncovered lingers for a moment, but it is small and no longer changes.
        let lively = if blob.is_fresh() { 1.0 } else { 0.1 };
        standing * lively * (shared * alike.sqrt() + 0.3 * nearness.max(0.0) * alike)
    })
}

/// Gives loose blobs to the track that they lie in. Returns those that are nobody's.
pub fn attach_fragments(tracks: &[Track], blobs: &mut [Blob], choices: &[Option<usize>], elapsed_s: f32) -> Vec<usize> {
    let mut free = Vec::new();
    for at in (0..blobs.len()).filter(|&at| !choices.contains(&Some(at))) {
        let loose = &blobs[at];
        let owns = |track: &Track, main: &Blob| {
            let smaller =
                if main.bounds.area() < loose.bounds.area() { main.bounds.size() } else { loose.bounds.size() };
            let gap = main.bounds.gap(loose.bounds);
            let near = gap.x < 0.15 * smaller.y - 1.0 && gap.y < 0.6 * smaller.x + 2.0;
            let within = track.expected(elapsed_s).overlap(loose.bounds) > 0.5 * loose.bounds.area();
            let touching = track.expected(elapsed_s).distance(loose.bounds) < 1.0 + 0.05 * track.size.length();
            (within && near) || (touching && loose.mass() < 0.25 * main.mass())
        };
        let owner =
            tracks.iter().zip(choices).find_map(|(track, choice)| choice.filter(|&main| owns(track, &blobs[main])));
        match owner.and_then(|owner| blobs.get_disjoint_mut([owner, at]).ok()) {
            Some([owner, loose]) => owner.absorb(loose),
            None => free.push(at),
        }
    }
    free
}

/// Gives each spot to the nearest of the `expected` tracks, for its size.
pub fn share_out(blob: &Blob, expected: &[Bounds]) -> Vec<Blob> {
    let mut shares = vec![Blob::default(); expected.len()];
    for &spot in &blob.spots {
        let remoteness = |at: usize| {
            let (offset, size) = (spot.centre() - expected[at].centre(), expected[at].size());
            (offset.x / size.x).powi(2) + (offset.y / size.y).powi(2)
        };
        if let Some(nearest) = (0..expected.len()).min_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b))) {
            shares[nearest].extend([spot]);
        }
    }
    shares
}

/// Whether `junior`, which shares a blob with `senior`, is just a part of it.
pub fn is_double(junior: &Track, senior: &Track) -> bool {
    let covered = junior.bounds().overlap(senior.bounds()) / junior.bounds().area().min(senior.bounds().area());
    let together = (junior.velocity - senior.velocity).length() < 0.5 * junior.speed.max(senior.speed);
    let in_line = (junior.position.x - senior.position.x).abs() < 0.25 * junior.size.x.max(senior.size.x);
    junior.id.is_none()
        || junior.masked
        || junior.alone_s < YOUNG_S
        || junior.mass < 0.2 * senior.mass
        || junior.sharing_s > junior.alone_s.min(2.0) * 3.0
        || (junior.sharing_s > 0.5 && together && (covered > 0.6 || in_line))
}

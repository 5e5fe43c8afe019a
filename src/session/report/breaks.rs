//! Where a path is broken: by a gap in which its mover was not seen, or by a jump that no arm made.

use super::stretch::{SPARSE_STEP_S, distance, usual_step_s};
use super::track::{BREAK_S, RawPoint};

/// In shoulder widths. After a shorter one it is still the same hand, and only the speed is mended.
const LEAST_JUMP: f64 = 0.3;
/// An arm gathers speed: one of the steps beside a true one goes the same way with at least this share of its speed.
const GATHERED_SHARE: f64 = 0.25;
/// Two on each side, since a camera may repeat a frame.
const STEPS_BESIDE: usize = 2;
/// Shoulder widths a second: about 10 m/s, which a boxer's hand reaches.
const FASTEST_HAND: f64 = 28.0;
/// What is seen between two breaks for less than this is a slip of the follower.
const LEAST_PIECE_S: f64 = 0.11;

/// The pieces in which the mover was followed without a break. Short dropouts are within them.
/// `shoulders` is their width in picture heights.
pub fn unbroken_pieces(path: &[RawPoint], shoulders: f64, is_path: bool) -> Vec<Vec<RawPoint>> {
    let pieces = split(path, shoulders, is_path);
    if pieces.len() < 3 {
        return pieces;
    }
    let is_slip = |piece: &[RawPoint]| piece[piece.len() - 1].time_s - piece[0].time_s < LEAST_PIECE_S;
    let without_slips: Vec<RawPoint> = pieces.into_iter().filter(|piece| !is_slip(piece)).flatten().collect();
    split(&without_slips, shoulders, is_path)
}

fn split(path: &[RawPoint], shoulders: f64, is_path: bool) -> Vec<Vec<RawPoint>> {
    let is_dense = usual_step_s(path).is_some_and(|step_s| step_s < SPARSE_STEP_S);
    let is_broken_before = |at: usize| {
        let [from, to] = [&path[at - 1], &path[at]];
        let is_next_frame = from.frame + 1 == to.frame;
        let is_gap = to.time_s - from.time_s >= BREAK_S && !(is_path && is_next_frame);
        // A part may come back from a dropout with a new id.
        let is_another = from.person != to.person || (from.id != to.id && is_next_frame);
        is_gap || is_another || (is_dense && is_jump(path, at, shoulders))
    };
    let mut pieces: Vec<Vec<RawPoint>> = Vec::new();
    for (at, &point) in path.iter().enumerate() {
        match pieces.last_mut() {
            Some(piece) if !is_broken_before(at) => piece.push(point),
            _ => pieces.push(vec![point]),
        }
    }
    pieces
}

/// Of the step that ends `at` that point.
fn is_jump(path: &[RawPoint], at: usize, shoulders: f64) -> bool {
    let velocity = |at: usize| {
        [0, 1, 2]
            .map(|axis| (path[at].place[axis] - path[at - 1].place[axis]) / (path[at].time_s - path[at - 1].time_s))
    };
    let elapsed_s = path[at].time_s - path[at - 1].time_s;
    let length = distance(path[at - 1].place, path[at].place);
    if length < LEAST_JUMP * shoulders || elapsed_s >= BREAK_S {
        return false;
    }
    let own = velocity(at);
    let speed = length / elapsed_s;
    let is_gathered = (at.saturating_sub(STEPS_BESIDE).max(1)..path.len().min(at + STEPS_BESIDE + 1))
        .filter(|&other| other != at)
        .map(velocity)
        .any(|other| (other[0] * own[0] + other[1] * own[1] + other[2] * own[2]) / speed >= GATHERED_SHARE * speed);
    // Frames that a camera delivers in a bunch have too little time between them, so a longer step is asked for too.
    !is_gathered || (speed > FASTEST_HAND * shoulders && length > shoulders)
}

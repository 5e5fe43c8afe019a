//! The lines of a light skeleton.

use crate::base::body::point::{ANKLES, ELBOWS, HIPS, KNEES, SHOULDERS, TOES, WRISTS};
use crate::base::body::{Landmark, Pose};

/// A point that the model is less sure of is a guess, and is not drawn.
const SEEN: f32 = 0.5;
/// A point that lies further outside the picture than this share of it is not drawn either.
const MARGIN: f32 = 0.25;

/// From the left side to the right.
const ACROSS: [[usize; 2]; 2] = [SHOULDERS, HIPS];
/// On each side. The forearm is not among them, since it ends at the hand's own wrist if there is one.
const ALONG: [[[usize; 2]; 2]; 5] =
    [[SHOULDERS, ELBOWS], [SHOULDERS, HIPS], [HIPS, KNEES], [KNEES, ANKLES], [ANKLES, TOES]];
const HAND_WRIST: usize = 0;
/// The thumb, the outline of the palm, and the four fingers.
const HAND_LINES: [&[usize]; 6] =
    [&[0, 1, 2, 3, 4], &[0, 5, 9, 13, 17, 0], &[5, 6, 7, 8], &[9, 10, 11, 12], &[13, 14, 15, 16], &[17, 18, 19, 20]];

/// One line, in fractions of the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    pub ends: [[f32; 2]; 2],
    /// It is drawn thinner than a limb.
    pub is_finger: bool,
}

/// The limbs whose ends are both seen, and the fingers of each hand that has landmarks.
pub fn segments(poses: &[Pose]) -> Vec<Segment> {
    let mut segments = Vec::new();
    let mut join = |from: Landmark, to: Landmark, is_finger| {
        if is_seen(from) && is_seen(to) {
            segments.push(Segment { ends: [[from.x, from.y], [to.x, to.y]], is_finger });
        }
    };
    for pose in poses {
        if let Some(body) = &pose.body {
            for [left, right] in ACROSS {
                join(body[left], body[right], false);
            }
            for (side, hand) in pose.hands.iter().enumerate() {
                for [from, to] in ALONG {
                    join(body[from[side]], body[to[side]], false);
                }
                join(body[ELBOWS[side]], hand.map_or(body[WRISTS[side]], |hand| hand[HAND_WRIST]), false);
            }
        }
        for hand in pose.hands.iter().flatten() {
            for pair in HAND_LINES.iter().flat_map(|line| line.windows(2)) {
                join(hand[pair[0]], hand[pair[1]], true);
            }
        }
    }
    segments
}

fn is_seen(point: Landmark) -> bool {
    point.visibility >= SEEN && [point.x, point.y].iter().all(|at| (-MARGIN..=1.0 + MARGIN).contains(at))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::body::{BODY_POINTS, HAND_POINTS};

    fn seen(x: f32, y: f32) -> Landmark {
        Landmark { x, y, z: 0.0, visibility: 0.9 }
    }

    #[test]
    fn only_what_is_seen_is_drawn_and_a_forearm_meets_its_hand() {
        let mut body = [Landmark { visibility: 0.2, ..seen(0.5, 0.5) }; BODY_POINTS];
        body[SHOULDERS[1]] = seen(0.4, 0.3);
        body[ELBOWS[1]] = seen(0.3, 0.5);
        body[WRISTS[1]] = seen(0.2, 0.4);
        body[HIPS[1]] = seen(0.4, 3.0);
        let ends = |hand, fingers| {
            let all = segments(&[Pose { person: 1, body: Some(body), hands: [None, hand], face: None }]);
            all.iter().filter(|segment| segment.is_finger == fingers).map(|segment| segment.ends).collect::<Vec<_>>()
        };
        assert_eq!(ends(None, false), [[[0.4, 0.3], [0.3, 0.5]], [[0.3, 0.5], [0.2, 0.4]]]);
        assert!(ends(None, true).is_empty());
        let hand = Some([seen(0.25, 0.4); HAND_POINTS]);
        assert_eq!(ends(hand, false)[1], [[0.3, 0.5], [0.25, 0.4]]);
        assert_eq!(ends(hand, true).len(), 21);
    }
}

//! The rows of a pose file: one for each landmark of the body and the hands in each frame.

use std::fmt::Write;

use crate::base::body::{BODY_POINTS, HAND_POINTS, Landmark, Part, Pose};
use crate::base::units::rounded;

pub const HEADER: &str = "time,frame,person,set,index,name,x,y,z,visibility\n";
const PLACE_DECIMALS: i32 = 5;
const VISIBILITY_DECIMALS: i32 = 3;

/// MediaPipe's names, in lower case.
const BODY_NAMES: [&str; BODY_POINTS] = [
    "nose",
    "left_eye_inner",
    "left_eye",
    "left_eye_outer",
    "right_eye_inner",
    "right_eye",
    "right_eye_outer",
    "left_ear",
    "right_ear",
    "mouth_left",
    "mouth_right",
    "left_shoulder",
    "right_shoulder",
    "left_elbow",
    "right_elbow",
    "left_wrist",
    "right_wrist",
    "left_pinky",
    "right_pinky",
    "left_index",
    "right_index",
    "left_thumb",
    "right_thumb",
    "left_hip",
    "right_hip",
    "left_knee",
    "right_knee",
    "left_ankle",
    "right_ankle",
    "left_heel",
    "right_heel",
    "left_foot_index",
    "right_foot_index",
];
const HAND_NAMES: [&str; HAND_POINTS] = [
    "wrist",
    "thumb_cmc",
    "thumb_mcp",
    "thumb_ip",
    "thumb_tip",
    "index_finger_mcp",
    "index_finger_pip",
    "index_finger_dip",
    "index_finger_tip",
    "middle_finger_mcp",
    "middle_finger_pip",
    "middle_finger_dip",
    "middle_finger_tip",
    "ring_finger_mcp",
    "ring_finger_pip",
    "ring_finger_dip",
    "ring_finger_tip",
    "pinky_mcp",
    "pinky_pip",
    "pinky_dip",
    "pinky_tip",
];

pub fn rows(time_s: f64, frame: u64, poses: &[Pose]) -> String {
    let mut rows = String::new();
    for Pose { person, body, hands, .. } in poses {
        let body = body.iter().map(|points| ("body", &points[..], &BODY_NAMES[..]));
        let hands = Part::HANDS.iter().zip(hands);
        let hands = hands.filter_map(|(hand, points)| Some((hand.name(), &points.as_ref()?[..], &HAND_NAMES[..])));
        for (set, points, names) in body.chain(hands) {
            for (index, (&Landmark { x, y, z, visibility }, name)) in points.iter().zip(names).enumerate() {
                let [x, y, z] = [x, y, z].map(|value| rounded(value.into(), PLACE_DECIMALS));
                let visibility = rounded(visibility.into(), VISIBILITY_DECIMALS);
                let _ = writeln!(rows, "{time_s:.6},{frame},{person},{set},{index},{name},{x},{y},{z},{visibility}");
            }
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::body::point;

    #[test]
    fn each_landmark_has_a_row_with_its_set_and_name() {
        let landmark = Landmark { x: 0.25, y: 1.123_456, z: -0.5, visibility: 0.9996 };
        let hands = [None, Some([landmark; HAND_POINTS])];
        let text = rows(0.04, 1, &[Pose { person: 2, body: Some([landmark; BODY_POINTS]), hands, face: None }]);
        let rows: Vec<&str> = text.lines().collect();
        assert_eq!(rows.len(), BODY_POINTS + HAND_POINTS);
        assert_eq!(rows[point::WRISTS[1]], "0.040000,1,2,body,16,right_wrist,0.25,1.12346,-0.5,1");
        assert_eq!(rows[BODY_POINTS + 8], "0.040000,1,2,right_hand,8,index_finger_tip,0.25,1.12346,-0.5,1");
    }
}

//! Writes the pose file: a row for each landmark in each frame.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::output::is_part_of_recording;
use super::recording::MOST_WITH_ONE_NAME;
use crate::base::body::{BODY_POINTS, HAND_POINTS, Landmark, Part, Pose};
use crate::base::disk;
use crate::base::units::rounded;

const HEADER: &str = "time,frame,person,set,index,name,x,y,z,visibility\n";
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

/// What to tell the user of a pose file that has no rows.
pub fn no_poses_message(path: &Path) -> String {
    format!(
        "{} has no landmarks, because no body was followed. That needs a person in the picture, \
         and --preset hands or --set tracking.follow=body",
        path.display()
    )
}

/// It writes each frame at once and in one piece, so a file that is cut off ends on a whole row.
pub struct PoseWriter {
    file: File,
    written_bytes: u64,
}

impl PoseWriter {
    pub fn new(mut file: File) -> io::Result<Self> {
        file.write_all(HEADER.as_bytes())?;
        Ok(Self { file, written_bytes: HEADER.len() as u64 })
    }

    /// For a live session, which cannot be repeated: if `wanted` exists, the next free `NAME-2.csv`, `NAME-3.csv` ...
    /// is used and returned.
    pub fn create_under_free_name(wanted: &Path) -> Result<(Self, PathBuf)> {
        let create = || -> Result<(Self, PathBuf)> {
            ensure!(!wanted.is_dir(), "it is a folder");
            ensure!(wanted.is_file() || !wanted.exists(), "it is not an ordinary file");
            ensure!(!is_part_of_recording(wanted), "it is part of a recording, and those are never overwritten");
            for number in 1..MOST_WITH_ONE_NAME {
                let path = numbered(wanted, number);
                let file = match File::create_new(&path) {
                    Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                    file => file?,
                };
                let begun = Self::new(file);
                if begun.is_err() {
                    let _ = std::fs::remove_file(&path);
                }
                return Ok((begun?, path));
            }
            bail!("there are already {MOST_WITH_ONE_NAME} files of that name")
        };
        create().with_context(|| format!("cannot write {}", wanted.display()))
    }

    /// After an error the file is cut back to its last whole frame.
    pub fn write(&mut self, time_s: f64, frame: u64, poses: &[Pose]) -> io::Result<()> {
        let mut rows = Vec::new();
        for Pose { person, body, hands } in poses {
            let body = body.iter().map(|points| ("body", &points[..], &BODY_NAMES[..]));
            let hands = Part::HANDS.iter().zip(hands);
            let hands = hands.filter_map(|(hand, points)| Some((hand.name(), &points.as_ref()?[..], &HAND_NAMES[..])));
            for (set, points, names) in body.chain(hands) {
                for (index, (&Landmark { x, y, z, visibility }, name)) in points.iter().zip(names).enumerate() {
                    let [x, y, z] = [x, y, z].map(|value| rounded(value.into(), PLACE_DECIMALS));
                    let visibility = rounded(visibility.into(), VISIBILITY_DECIMALS);
                    writeln!(rows, "{time_s:.6},{frame},{person},{set},{index},{name},{x},{y},{z},{visibility}")?;
                }
            }
        }
        if let Err(error) = self.file.write_all(&rows) {
            let _ = self.file.set_len(self.written_bytes);
            return Err(error);
        }
        self.written_bytes += rows.len() as u64;
        Ok(())
    }

    pub fn has_rows(&self) -> bool {
        self.written_bytes > HEADER.len() as u64
    }

    /// Makes what has been written survive a power cut.
    pub fn settle(&self) -> io::Result<()> {
        disk::settle(&self.file)
    }
}

fn numbered(path: &Path, number: u32) -> PathBuf {
    if number == 1 {
        return path.into();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}"));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::body::point;

    #[test]
    fn each_landmark_has_a_row_with_its_set_and_name() {
        let folder = tempfile::tempdir().unwrap();
        let (mut writer, path) = PoseWriter::create_under_free_name(&folder.path().join("p.csv")).unwrap();
        writer.write(0.0, 0, &[]).unwrap();
        assert!(!writer.has_rows());
        let landmark = Landmark { x: 0.25, y: 1.123_456, z: -0.5, visibility: 0.9996 };
        let pose =
            Pose { person: 2, body: Some([landmark; BODY_POINTS]), hands: [None, Some([landmark; HAND_POINTS])] };
        writer.write(0.04, 1, &[pose]).unwrap();
        let text = std::fs::read_to_string(path).unwrap();
        let rows: Vec<&str> = text.lines().skip(1).collect();
        assert!(writer.has_rows() && rows.len() == BODY_POINTS + HAND_POINTS);
        assert_eq!(rows[point::WRISTS[1]], "0.040000,1,2,body,16,right_wrist,0.25,1.12346,-0.5,1");
        assert_eq!(rows[BODY_POINTS + 8], "0.040000,1,2,right_hand,8,index_finger_tip,0.25,1.12346,-0.5,1");
    }
}

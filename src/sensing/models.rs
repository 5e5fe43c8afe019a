//! The files of Google's MediaPipe models: which they are, where they are looked for, and whether they are whole.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use crate::settings::{Follow, Tracking};

/// Far more than the largest of them. A larger file is refused unread.
const MAX_BYTES: u64 = 64 << 20;

/// One of the publisher's TFLite files. `scripts/needs` reads the names and hashes from this file.
pub struct Model {
    pub name: &'static str,
    pub sha256: &'static str,
    pub bytes: u64,
    /// Its places under the publisher's address, with the number of this version. The likeliest comes first.
    pub places: &'static [&'static str],
}

/// What there is of a model.
#[derive(Clone, Debug, PartialEq)]
pub enum State {
    Missing,
    /// It cannot be read, or it is not the publisher's file.
    Damaged(PathBuf),
    Whole(PathBuf),
}

pub const BODY_DETECTOR: Model = Model {
    name: "pose_detection",
    sha256: "9ba9dd3d42efaaba86b4ff0122b06f29c4122e756b329d89dca1e297fd8f866c",
    bytes: 2_959_046,
    places: &[
        "tasks/testdata/vision/pose_detection.tflite?generation=1782185215901406",
        "pose_detection.tflite?generation=1678737489600422",
    ],
};
pub const BODY_LANDMARKS: Model = Model {
    name: "pose_landmark_full",
    sha256: "e9a5c5cb17f736fafd4c2ec1da3b3d331d6edbe8a0d32395855aeb2cdfd64b9f",
    bytes: 6_440_512,
    places: &[
        "modules/pose_landmark/pose_landmark_full.tflite?generation=1782183658450386",
        "pose_landmark_full.tflite?generation=1661875894245786",
    ],
};
pub const PALM_DETECTOR: Model = Model {
    name: "palm_detection_lite",
    sha256: "e9a4aaddf90dda56a87235303cf00e4c2d3fb28725f68fd88772997dac905c18",
    bytes: 1_985_440,
    places: &[
        "modules/palm_detection/palm_detection_lite.tflite?generation=1782183643309056",
        "palm_detection_lite.tflite?generation=1661875885885770",
    ],
};
pub const HAND_LANDMARKS: Model = Model {
    name: "hand_landmark_lite",
    sha256: "048edd3645c9bf7397d19a9f6e3a42957d6e414c9bea6598030a2e9b624156e6",
    bytes: 2_071_597,
    places: &[
        "tasks/testdata/vision/hand_landmark_lite.tflite?generation=1782184783517240",
        "hand_landmark_lite.tflite?generation=1661875766398729",
    ],
};
pub const HAND_RECROP: Model = Model {
    name: "hand_recrop",
    sha256: "67d996ce96f9d36fe17d2693022c6da93168026ab2f028f9e2365398d8ac7d5d",
    bytes: 123_792,
    places: &[
        "modules/holistic_landmark/hand_recrop.tflite?generation=1782183545269780",
        "hand_recrop.tflite?generation=1661875770633070",
    ],
};
pub const FACE_LANDMARKS: Model = Model {
    name: "face_landmark",
    sha256: "1055cb9d4a9ca8b8c688902a3a5194311138ba256bcc94e336d8373a5f30c814",
    bytes: 1_242_398,
    places: &["tasks/testdata/vision/face_landmark.tflite?generation=1782184659286057", "face_landmark.tflite"],
};

pub const ALL: [Model; 6] = [BODY_DETECTOR, BODY_LANDMARKS, PALM_DETECTOR, HAND_LANDMARKS, HAND_RECROP, FACE_LANDMARKS];

/// Where models are looked for, in order. `named` is `tracking.models`. A folder that is named is the only one.
pub fn folders(named: &str) -> Vec<PathBuf> {
    if !named.is_empty() {
        return vec![named.into()];
    }
    if let Some(folder) = std::env::var_os("KINETONE_MODELS").filter(|folder| !folder.is_empty()) {
        return vec![folder.into()];
    }
    let users = dirs::data_dir().map(|data| data.join("kinetone").join("models"));
    let beside_the_program = std::env::current_exe().ok().map(|program| program.with_file_name("models"));
    let mut folders: Vec<PathBuf> = users.into_iter().chain(beside_the_program).collect();
    if cfg!(unix) {
        folders.extend(["/usr/local/share/kinetone/models", "/usr/share/kinetone/models"].map(PathBuf::from));
    }
    folders
}

/// Those that are missing or damaged. All that are there are read.
pub fn lacking(named: &str) -> Vec<&'static Model> {
    ALL.iter().filter(|model| !matches!(model.state(named), State::Whole(_))).collect()
}

/// Whether these settings follow a body when they can.
pub fn are_wanted(tracking: &Tracking) -> bool {
    tracking.colour.is_none() && tracking.follow != Follow::Motion
}

/// Fails if a model that these settings want is damaged, or is missing and they cannot do without it.
pub fn check(tracking: &Tracking) -> Result<()> {
    if !are_wanted(tracking) {
        return Ok(());
    }
    for model in ALL.iter().filter(|model| model.is_for_a_body()) {
        if tracking.follow == Follow::Body || model.find(&tracking.models).is_some() {
            model.read(&tracking.models)?;
        }
    }
    Ok(())
}

impl Model {
    /// A body cannot be followed without it. The other is needed only for the face's signals.
    pub fn is_for_a_body(&self) -> bool {
        self.name != FACE_LANDMARKS.name
    }

    pub fn file_name(&self) -> String {
        format!("{}.tflite", self.name)
    }

    pub fn find(&self, named: &str) -> Option<PathBuf> {
        folders(named).into_iter().map(|folder| folder.join(self.file_name())).find(|path| path.is_file())
    }

    pub fn state(&self, named: &str) -> State {
        match self.find(named) {
            None => State::Missing,
            Some(path) if self.read_file(&path).is_ok() => State::Whole(path),
            Some(path) => State::Damaged(path),
        }
    }

    /// The publisher's bytes, or an error that says what to do.
    pub fn read(&self, named: &str) -> Result<Vec<u8>> {
        let path = self.find(named).with_context(|| {
            let place = folders(named).first().map_or(String::new(), |folder| format!(" in {}", folder.display()));
            let need = if self.is_for_a_body() {
                "following a body needs its models"
            } else {
                "the face's signals need the face model"
            };
            format!(
                "{need}, and there is no {}{place}. \
                 Run `kinetone models --get`, or name their folder with tracking.models",
                self.file_name()
            )
        })?;
        self.read_file(&path).with_context(|| format!("cannot use the model {}", path.display()))
    }

    fn read_file(&self, path: &Path) -> Result<Vec<u8>> {
        let mut file = File::open(path)?;
        let mut bytes = Vec::new();
        if file.metadata()?.len() <= MAX_BYTES {
            file.read_to_end(&mut bytes)?;
        }
        ensure!(
            self.is(&bytes),
            "it is damaged, or is another model: its SHA-256 is not that of the publisher's {}. \
             `kinetone models --get` replaces it",
            self.name
        );
        Ok(bytes)
    }

    /// Damaged weights would run and give nonsense, so only the publisher's very bytes will do.
    pub fn is(&self, bytes: &[u8]) -> bool {
        format!("{:x}", Sha256::digest(bytes)) == self.sha256
    }
}

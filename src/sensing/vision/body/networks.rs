//! MediaPipe's models, each as a question about a crop: BlazePose (Bazarevsky and others, 2020), MediaPipe Hands
//! (Zhang and others, 2020) and Face Mesh (Kartynnik and others, 2019).

use anyhow::{Context, Result};
use glam::Vec2;

use super::crop::Crop;
use super::detections::{Detection, DetectorLayout, sigmoid};
use super::identity::Stand;
use super::model_input::{self, InputForm};
use super::neighbours::Neighbours;
use super::picture::Picture;
use crate::base::body::point;
use crate::sensing::inference::Network;
use crate::sensing::landmarks::{Body, Face, Hand};
use crate::sensing::models::{self, Model};

/// Each model, and those of its outputs that are used.
pub const USED_OUTPUTS: [(Model, &[usize]); 6] = [
    (models::BODY_DETECTOR, &[0, 1]),
    (models::BODY_LANDMARKS, &[0, 1, 3, 4]),
    (models::PALM_DETECTOR, &[0, 1]),
    (models::HAND_LANDMARKS, &[0, 1, 2, 3]),
    (models::HAND_RECROP, &[0]),
    (models::FACE_LANDMARKS, &[0, 1]),
];

const BODY_LAYOUT: DetectorLayout = DetectorLayout { grids: &[(28, 2), (14, 2), (7, 6)], points: [0, 1] };
const PALM_LAYOUT: DetectorLayout = DetectorLayout { grids: &[(24, 2), (12, 6)], points: [0, 2] };
const LANDMARK_INPUT: InputForm = InputForm { black: 0.0, black_bars: false };
const LEAST_PRESENCE: f32 = 0.5;
/// The hand model gives depths at this share of its scale across the crop.
const HAND_DEPTH_SCALE: f32 = 0.4;

/// The body model's points, of which two after the body's own frame the next crop.
const MODEL_POINTS: usize = 39;
const FRAME_POINTS: [usize; 2] = [33, 34];
const HEAT_CELLS: usize = 64;
/// A point is moved to the middle of the heat within this many cells of it, if any of them is this hot.
const HEAT_REACH: usize = 3;
const LEAST_HEAT: f32 = 0.5;

/// Somebody whom the detector has found by their face. The size of its box of the face hardly varies, so it is left out.
#[derive(Clone, Copy)]
pub struct FoundBody {
    /// The middle of the hips, and a point above the head.
    pub hips: Vec2,
    pub rim: Vec2,
    pub face: Vec2,
}

impl FoundBody {
    /// By an adult's usual proportions.
    pub fn stand(&self) -> Stand {
        /// From the hips to the rim: how far up the chest is, and how many shoulder widths it is long.
        const CHEST_SHARE: f32 = 0.58;
        const SHOULDERS: f32 = 2.4;
        Stand {
            crown: self.rim,
            head: self.face,
            chest: self.hips.lerp(self.rim, CHEST_SHARE),
            hips: self.hips,
            feet: 2.0 * self.hips - self.rim,
            size: self.hips.distance(self.rim) / SHOULDERS,
        }
    }
}

impl Body {
    pub(super) fn stand(&self) -> Stand {
        Stand {
            crown: self.frame[1],
            head: self.points[point::NOSE],
            chest: self.chest(),
            hips: self.middle_of(point::HIPS),
            feet: self.middle_of(point::ANKLES),
            size: self.size(),
        }
    }
}

/// A palm that the detector has found.
pub struct FoundPalm {
    pub centre: Vec2,
    pub crop: Crop,
}

/// The models, loaded. They remember nothing, so all the people share them.
pub struct Networks {
    body_detector: Network,
    body: Network,
    palm_detector: Network,
    hand: Network,
    recrop: Network,
    /// It is loaded when it is first needed.
    face: Option<Network>,
}

/// The model at this place of [`USED_OUTPUTS`].
fn load(at: usize, folder: &str) -> Result<Network> {
    let (model, outputs) = &USED_OUTPUTS[at];
    Network::from_tflite(&model.read(folder)?, outputs).with_context(|| format!("cannot run {}", model.name))
}

/// Gives the side of the model's input, in which its answers are.
fn run(network: &mut Network, picture: &Picture, crop: &Crop, form: InputForm) -> f32 {
    let [side, ..] = network.input_shape();
    model_input::fill(network.input_mut(), side, picture, crop, form);
    network.run();
    side as f32
}

impl Networks {
    /// `folder` is `tracking.models`.
    pub fn load(folder: &str) -> Result<Self> {
        Ok(Self {
            body_detector: load(0, folder)?,
            body: load(1, folder)?,
            palm_detector: load(2, folder)?,
            hand: load(3, folder)?,
            recrop: load(4, folder)?,
            face: None,
        })
    }

    pub fn load_face(&mut self, folder: &str) -> Result<()> {
        self.face = Some(load(5, folder)?);
        Ok(())
    }

    pub fn has_face(&self) -> bool {
        self.face.is_some()
    }

    pub fn find_bodies(&mut self, picture: &Picture, area: &Crop) -> Vec<FoundBody> {
        let network = &mut self.body_detector;
        let side = run(network, picture, area, InputForm { black: -1.0, black_bars: true });
        let found = |Detection { centre, points: [hips, rim], .. }| FoundBody {
            hips: area.place(hips),
            rim: area.place(rim),
            face: area.place(centre),
        };
        BODY_LAYOUT.detections(network.output(0), network.output(1), side).into_iter().map(found).collect()
    }

    /// `area` is upright.
    pub fn find_palms(&mut self, picture: &Picture, area: &Crop) -> Vec<FoundPalm> {
        let network = &mut self.palm_detector;
        let side = run(network, picture, area, InputForm { black: 0.0, black_bars: true });
        let found = |Detection { centre, size, points: [wrist, knuckle], .. }| FoundPalm {
            centre: area.place(centre),
            crop: Crop::of_palm(area.place(centre), size * area.side, area.place(wrist), area.place(knuckle)),
        };
        PALM_LAYOUT.detections(network.output(0), network.output(1), side).into_iter().map(found).collect()
    }

    pub fn body(&mut self, picture: &Picture, crop: &Crop) -> Option<Body> {
        let side = run(&mut self.body, picture, crop, LANDMARK_INPUT);
        self.read_body(crop, side)
    }

    /// The body that is expected at a stand. The model takes the plainest body in its crop, so the others are painted out.
    pub fn body_among(&mut self, picture: &Picture, stand: &Stand, neighbours: &Neighbours) -> Option<Body> {
        let crop = Crop::of_body(stand.hips, stand.crown);
        let [side, ..] = self.body.input_shape();
        model_input::fill(self.body.input_mut(), side, picture, &crop, LANDMARK_INPUT);
        if neighbours.are_near(stand) {
            model_input::paint_out(self.body.input_mut(), side, &crop, |place| neighbours.show_at(stand, place));
        }
        self.body.run();
        self.read_body(&crop, side as f32)
    }

    fn read_body(&self, crop: &Crop, side: f32) -> Option<Body> {
        let presence = self.body.output(1)[0];
        let (rows, _) = self.body.output(0).as_chunks::<5>();
        let heat = self.body.output(3);
        let (metres, _) = self.body.output(4).as_chunks::<3>();
        let place = |at: usize| crop.place(refined(Vec2::from_slice(&rows[at]) / side, at, heat));
        (presence >= LEAST_PRESENCE).then(|| Body {
            points: std::array::from_fn(place),
            depths: std::array::from_fn(|at| rows[at][2] / side * crop.side),
            visibilities: std::array::from_fn(|at| sigmoid(rows[at][3])),
            metres: std::array::from_fn(|at| crop.turned_back(metres[at])),
            frame: FRAME_POINTS.map(place),
            presence,
            has_stale_elbow: [false; 2],
        })
    }

    pub fn hand(&mut self, picture: &Picture, crop: &Crop) -> Option<Hand> {
        let side = run(&mut self.hand, picture, crop, LANDMARK_INPUT);
        let presence = self.hand.output(1)[0];
        let (rows, _) = self.hand.output(0).as_chunks::<3>();
        let (metres, _) = self.hand.output(3).as_chunks::<3>();
        (presence >= LEAST_PRESENCE).then(|| Hand {
            points: std::array::from_fn(|at| crop.place(Vec2::from_slice(&rows[at]) / side)),
            depths: std::array::from_fn(|at| rows[at][2] / side * crop.side / HAND_DEPTH_SCALE),
            metres: std::array::from_fn(|at| crop.turned_back(metres[at])),
            presence,
            rightness: self.hand.output(2)[0],
        })
    }

    /// `None` also while the face model is not loaded.
    pub fn face(&mut self, picture: &Picture, crop: &Crop) -> Option<Face> {
        let network = self.face.as_mut()?;
        let side = run(network, picture, crop, LANDMARK_INPUT);
        let (rows, _) = network.output(0).as_chunks::<3>();
        let point = |row: &[f32; 3]| crop.place(Vec2::from_slice(row) / side).extend(row[2] / side * crop.side);
        (sigmoid(network.output(1)[0]) >= LEAST_PRESENCE).then(|| Face { points: rows.iter().map(point).collect() })
    }

    /// A crop that the hand model can use, from a rough one.
    pub fn recrop(&mut self, picture: &Picture, rough: &Crop) -> Crop {
        let side = run(&mut self.recrop, picture, rough, LANDMARK_INPUT);
        let [centre, rim] = [0, 2].map(|at| rough.place(Vec2::from_slice(&self.recrop.output(0)[at..]) / side));
        Crop::of_recropped_hand(centre, rim)
    }
}

/// The heat map halves a point's worst jitter.
fn refined(shares: Vec2, point: usize, heat: &[f32]) -> Vec2 {
    if shares.min_element() < 0.0 || shares.max_element() >= 1.0 {
        return shares;
    }
    let near = |share: f32| {
        let cell = (share * HEAT_CELLS as f32) as usize;
        cell.saturating_sub(HEAT_REACH)..(cell + HEAT_REACH + 1).min(HEAT_CELLS)
    };
    let mut total = 0.0;
    let mut moment = Vec2::ZERO;
    let mut hottest: f32 = 0.0;
    for y in near(shares.y) {
        for x in near(shares.x) {
            let weight = sigmoid(heat[(y * HEAT_CELLS + x) * MODEL_POINTS + point]);
            total += weight;
            moment += Vec2::new(x as f32, y as f32) * weight;
            hottest = hottest.max(weight);
        }
    }
    if hottest >= LEAST_HEAT { moment / (total * HEAT_CELLS as f32) } else { shares }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sensing::inference::assert_agrees_with_litert;

    #[test]
    #[ignore = "needs ai-edge-litert"]
    fn every_model_gives_what_litert_gives() {
        for (model, outputs) in USED_OUTPUTS {
            assert_agrees_with_litert(&model.find("").expect("scripts/test installs the models"), outputs);
        }
    }
}

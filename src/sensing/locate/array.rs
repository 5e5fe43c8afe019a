//! What `--array` names: where the microphones are, or which B-format it is.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::DVec3;

use super::array_file::parse;
use super::direction::{AHEAD, Direction, RIGHT, UP, towards};
use crate::base::text;

const MOST_MICROPHONES: usize = 64;
/// Between any two microphones.
const NEAREST_M: f64 = 0.001;
const FARTHEST_M: f64 = 10.0;
/// An array is a line or a plane if it strays from one by less than this share of its size.
const FLAT: f64 = 0.02;

/// The microphones that a sound was recorded with.
#[derive(Clone, Debug, PartialEq)]
pub enum Array {
    /// In metres, in the order of the channels.
    Microphones(Vec<DVec3>),
    /// The channels that point ahead, left and up. The first is W.
    BFormat([usize; 3]),
}

/// The side on which a line or a plane takes every sound to be, and what it therefore cannot tell.
pub struct BlindSide {
    pub direction: DVec3,
    cannot_tell: &'static str,
}

impl Array {
    /// `None` if it is no built-in name, and so may be a file.
    pub fn built_in(name: &str) -> Option<Result<Self>> {
        let along = |axis: DVec3| [-0.1, -0.05, 0.05, 0.1].map(|metres| axis * metres);
        Some(match text::fold(name).as_str() {
            "ambix" => Ok(Self::BFormat([3, 1, 2])),
            "fuma" => Ok(Self::BFormat([1, 2, 3])),
            "cross" => Self::of([along(RIGHT), along(AHEAD)].concat()),
            "circle" => Self::of((0..8).map(|at| towards(45.0 * f64::from(at), 0.0) * 0.1).collect()),
            folded if folded == "pair" || folded.starts_with("pair:") => {
                let metres = name.split_once(':').and_then(|(_, metres)| text::number(metres));
                let metres = metres
                    .filter(|&metres| metres >= 0.0)
                    .context("a pair needs its spacing in metres, as in pair:0.1");
                metres.and_then(|metres| Self::of(vec![RIGHT * (-metres / 2.0), RIGHT * (metres / 2.0)]))
            }
            _ => return None,
        })
    }

    pub fn read(path: &Path) -> Result<Self> {
        parse(&text::read(path)?).and_then(Self::of).with_context(|| format!("the array {}", path.display()))
    }

    pub(super) fn of(places: Vec<DVec3>) -> Result<Self> {
        ensure!(
            (2..=MOST_MICROPHONES).contains(&places.len()),
            "it needs 2 to {MOST_MICROPHONES} microphones, and has {}",
            places.len()
        );
        for (a, b) in pairs(places.len()) {
            let apart_m = (places[a] - places[b]).length();
            let a = a + 1;
            let b = b + 1;
            ensure!(
                apart_m >= NEAREST_M,
                "microphones {a} and {b} are at the same point, or less than a millimetre apart"
            );
            ensure!(
                apart_m <= FARTHEST_M,
                "microphones {a} and {b} are more than the limit of {FARTHEST_M} m apart; are the places in metres?"
            );
        }
        Ok(Self::Microphones(places))
    }

    pub fn channels(&self) -> usize {
        if let Self::Microphones(places) = self { places.len() } else { 4 }
    }

    /// The directions in which it has any extent: one for a line, two for a plane.
    pub(super) fn axes(&self) -> Vec<DVec3> {
        let Self::Microphones(places) = self else { return vec![RIGHT, AHEAD, UP] };
        let mut axes = Vec::new();
        let size_m = self.size_m();
        while axes.len() < 3 {
            let rests = pairs(places.len()).map(|(a, b)| (places[b] - places[a]).across(&axes));
            match rests.max_by(|a, b| a.length().total_cmp(&b.length())) {
                Some(rest) if rest.length() > FLAT * size_m => axes.push(rest.unit()),
                _ => break,
            }
        }
        axes
    }

    pub(super) fn size_m(&self) -> f64 {
        let Self::Microphones(places) = self else { return 0.0 };
        pairs(places.len()).map(|(a, b)| (places[a] - places[b]).length()).fold(0.0, f64::max)
    }

    /// `None` for an array with extent in all three directions.
    pub(super) fn blind_side(&self) -> Option<BlindSide> {
        let ahead =
            BlindSide { direction: AHEAD, cannot_tell: "front from back, so the sound is taken to be in front" };
        let right =
            BlindSide { direction: RIGHT, cannot_tell: "left from right, so the sound is taken to be on the right" };
        let up = BlindSide { direction: UP, cannot_tell: "above from below, so the sound is taken to be above" };
        let axes = self.axes();
        let sides = if axes.len() == 1 { [ahead, right, up] } else { [up, ahead, right] };
        let side = sides.into_iter().find(|side| side.direction.across(&axes).length() > 0.5)?;
        Some(BlindSide { direction: side.direction.across(&axes).unit(), ..side })
    }

    /// The lowest and the highest that it can give, in degrees. `None` for a line, which tells no elevation.
    pub(super) fn elevations(&self) -> Option<(f64, f64)> {
        let is_level = self.blind_side().is_some_and(|side| side.direction.z > 1.0 - FLAT * FLAT);
        (self.axes().len() > 1).then_some((if is_level { 0.0 } else { -90.0 }, 90.0))
    }

    pub fn caveat(&self) -> Option<String> {
        let words = self.blind_side()?.cannot_tell;
        let is_line = self.axes().len() == 1;
        Some(if is_line {
            format!("A line of microphones cannot tell {words}. Nor can it tell elevation.")
        } else {
            format!("A flat array cannot tell {words}. Its elevation is rough near its own plane.")
        })
    }
}

pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |a| (a + 1..count).map(move |b| (a, b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_gives_an_array_or_a_message() {
        let mut random = fastrand::Rng::with_seed(8);
        let mut arrays = 0;
        for _ in 0..3000 {
            let mut bytes = *b"0.1,0,0\n-0.1,0.25,0\n0,0,1\n";
            for _ in 0..3 {
                bytes[random.usize(..bytes.len())] = b"019,;.-e\"# \nxyz"[random.usize(..15)];
            }
            if let Ok(array) = parse(&String::from_utf8_lossy(&bytes)).and_then(Array::of) {
                assert_eq!(array.blind_side().is_some(), array.axes().len() < 3);
                arrays += 1;
            }
        }
        assert!(arrays > 50);
    }
}

//! The controls of a scan. Each has a key, and each change is told in words and by two pips.

use crate::settings::{PictureMode, WholePicture};
use crate::sound::synth::PipKeys;

const ZOOMS: [f32; 3] = [1.0, 2.0, 4.0];
const CONTRASTS: [f32; 3] = [1.0, 2.0, 4.0];
const SPEEDS: [f32; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
const LOWS_HZ: [f32; 3] = [250.0, 500.0, 1000.0];
const HIGHS_HZ: [f32; 3] = [2500.0, 5000.0, 8000.0];

/// One pip answers any other key.
pub const ONE_PIP: PipKeys = [76, 0, 0, 0];
const SCAN_BEGINS: PipKeys = [60, 64, 67, 72];
const SCAN_ENDS: PipKeys = [72, 67, 64, 60];
/// The first pip of two is always this. The second is lower for "off" or the least value, and a step higher for each next.
const FIRST_PIP: u8 = 67;
const LEAST_PIP: u8 = 62;
const PIP_STEP: u8 = 7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ScanControl {
    Negative,
    Zoom,
    Contrast,
    Speed,
    Band,
    Mono,
    Colour,
}

/// The place of the first of these that `value` does not pass.
fn step_of(values: &[f32], value: f32) -> usize {
    values.partition_point(|&known| known < value).min(values.len() - 1)
}

/// After the greatest comes the least.
fn next_step(values: &[f32], value: f32) -> usize {
    values.partition_point(|&known| known <= value) % values.len()
}

impl ScanControl {
    /// Each with its key, and what that does.
    pub const ALL: [(Self, char, &str); 7] = [
        (Self::Negative, 'N', "negative: dark things sound"),
        (Self::Zoom, 'Z', "zoom in on the middle: 1, 2 or 4 times"),
        (Self::Contrast, 'C', "more contrast: 1, 2 or 4 times"),
        (Self::Speed, 'S', "the next speed"),
        (Self::Band, 'B', "the next band of frequencies"),
        (Self::Mono, 'O', "mono, for one ear"),
        (Self::Colour, 'K', "colour or grey"),
    ];

    pub fn step(self, picture: &mut WholePicture) {
        match self {
            Self::Negative => picture.negative = !picture.negative,
            Self::Zoom => picture.zoom = ZOOMS[next_step(&ZOOMS, picture.zoom)],
            Self::Contrast => picture.contrast = CONTRASTS[next_step(&CONTRASTS, picture.contrast)],
            Self::Speed => picture.speed = SPEEDS[next_step(&SPEEDS, picture.speed)],
            Self::Band => {
                let band = next_step(&LOWS_HZ, picture.low_hz);
                picture.low_hz = LOWS_HZ[band];
                picture.high_hz = HIGHS_HZ[band];
            }
            Self::Mono => picture.mono = !picture.mono,
            Self::Colour => picture.colour = !picture.colour,
        }
    }

    /// How it stands.
    pub fn words(self, picture: &WholePicture) -> String {
        let switch = |name: &str, is_on: bool| format!("{name} {}", if is_on { "on" } else { "off" });
        match self {
            Self::Negative => switch("negative", picture.negative),
            Self::Zoom => format!("zoom {}", picture.zoom),
            Self::Contrast => format!("contrast {}", picture.contrast),
            Self::Speed => format!("speed {}", picture.speed),
            Self::Band if picture.colour => format!("in grey, {} to {} hertz", picture.low_hz, picture.high_hz),
            Self::Band => format!("{} to {} hertz", picture.low_hz, picture.high_hz),
            Self::Mono => switch("mono", picture.mono),
            Self::Colour => switch("colour", picture.colour),
        }
    }

    fn pips(self, picture: &WholePicture) -> PipKeys {
        let step = match self {
            Self::Negative => picture.negative.into(),
            Self::Zoom => step_of(&ZOOMS, picture.zoom),
            Self::Contrast => step_of(&CONTRASTS, picture.contrast),
            Self::Speed => step_of(&SPEEDS, picture.speed),
            Self::Band => step_of(&LOWS_HZ, picture.low_hz),
            Self::Mono => picture.mono.into(),
            Self::Colour => picture.colour.into(),
        };
        [FIRST_PIP, LEAST_PIP + PIP_STEP * step as u8, 0, 0]
    }
}

/// How every control stands.
pub fn describe(picture: &WholePicture) -> String {
    format!("scan: {}", ScanControl::ALL.map(|(control, ..)| control.words(picture)).join(", "))
}

/// What to say of a change of settings, if anything, and its pips.
pub fn change(old: &WholePicture, new: &WholePicture) -> Option<(Option<String>, PipKeys)> {
    match [old, new].map(|picture| picture.mode == PictureMode::Scan) {
        [false, false] => None,
        [true, false] => Some((None, SCAN_ENDS)),
        [false, true] => Some((Some(format!("{}. H tells the keys", describe(new))), SCAN_BEGINS)),
        [true, true] => {
            let same_colour = WholePicture { colour: new.colour, ..old.clone() };
            let has_changed = |control: &ScanControl| {
                control.words(if *control == ScanControl::Colour { old } else { &same_colour }) != control.words(new)
            };
            let changed: Vec<ScanControl> =
                ScanControl::ALL.into_iter().map(|(control, ..)| control).filter(has_changed).collect();
            let words: Vec<String> = changed.iter().map(|control| control.words(new)).collect();
            Some((Some(words.join(", ")), changed.last()?.pips(new)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    #[test]
    fn every_press_is_told_differently_from_the_last_and_each_key_comes_round_again() {
        let first = Settings::of("scan", &[]).picture;
        for (control, ..) in ScanControl::ALL {
            let mut picture = first.clone();
            let mut told = Vec::new();
            while told.is_empty() || picture != first {
                let old = picture.clone();
                control.step(&mut picture);
                let (words, pips) = change(&old, &picture).unwrap();
                assert_eq!(words.unwrap(), control.words(&picture));
                assert!(!told.contains(&pips) && told.len() < 5, "{control:?}");
                told.push(pips);
            }
        }
        assert!(change(&first, &first).is_none());
    }
}

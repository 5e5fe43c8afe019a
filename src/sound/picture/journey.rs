//! The view from a train (Knees, Pohle and Widmer, 2008): on each beat, the middle column's colours are four notes.

use crate::base::glance::{Glance, Hsv};
use crate::settings::{Program, Settings};
use crate::sound::mapping::Place;
use crate::sound::music::{Action, MusicEvent, Performance, Source, Strike};

/// The time between beats at a `picture.speed` of 1: seven frames, at thirty a second.
const BEAT_S: f64 = 7.0 / 30.0;
/// If a beat is later than this, because frames were dropped, the beat starts again from the current frame.
const LATE_S: f64 = 0.05;
/// Beats are scheduled one frame interval ahead, but no further than this.
const LONGEST_STEP_S: f64 = 1.0;
/// The column is cut into four parts. This is the MIDI note of C in each part's octave, from the top down.
const OCTAVES: [u8; 4] = [84, 72, 60, 48];
/// Scriabin's circle of fifths from C, as hue, saturation and value: red, orange, yellow, green, sky blue, blue, bright
/// blue, violet, lilac, flesh, rose and deep red.
const CIRCLE: [(f32, f32, f32); 12] = [
    (0.0, 0.9, 0.9),
    (30.0, 0.9, 0.8),
    (58.0, 0.8, 0.85),
    (115.0, 0.7, 0.6),
    (197.0, 0.4, 0.9),
    (235.0, 0.8, 0.7),
    (213.0, 0.9, 1.0),
    (275.0, 0.9, 0.7),
    (285.0, 0.35, 0.8),
    (22.0, 0.33, 0.85),
    (335.0, 0.5, 0.95),
    (352.0, 0.9, 0.45),
];
/// In the distance between colours, this much hue counts as much as the whole range of saturation or of value.
const HUE_SCALE_DEG: f32 = 50.0;
/// Hysteresis: a part keeps its note until another colour is nearer by this distance.
const HYSTERESIS: f32 = 0.06;
/// A colour with less saturation than this is grey. It plays as sky blue from a value of `LIGHT_GREY`, or else as blue.
const GREY_SATURATION: f32 = 0.07;
const LIGHT_GREY: f32 = 0.55;
const SKY_BLUE: usize = 4;
const BLUE: usize = 5;
/// A colour with a lower value than this is a rest, so that a tunnel is silent.
const BLACK: f32 = 0.07;
const CHANNEL_LEVEL: f32 = 0.35;
/// A new note's level from black to white, and the share of it that a note has when it is only repeated.
const LEVELS: (f32, f32) = (0.25, 0.55);
const REPEAT_SHARE: f32 = 0.5;

/// The beat, and the colour that each part last had.
#[derive(Default)]
pub struct Journey {
    last_frame_s: Option<f64>,
    next_beat_s: f64,
    colours: [Option<usize>; OCTAVES.len()],
}

impl Journey {
    pub fn play(&mut self, time_s: f64, glance: Option<&Glance>, settings: &Settings) -> Performance {
        let mut performance = Performance::default();
        let Some(Glance::Column(column)) = glance else { return performance };
        let step_s = self.last_frame_s.replace(time_s).map(|last_s| (time_s - last_s).min(LONGEST_STEP_S));
        if step_s.is_none() || self.next_beat_s < time_s - LATE_S {
            self.next_beat_s = time_s;
        }
        let beat_s = BEAT_S / f64::from(settings.picture.speed);
        let source = Source::Program(settings.music.instrument.unwrap_or(Program(0)));
        // A beat between two frames is sent with the first, so that the beats are even at any frame rate.
        while self.next_beat_s <= time_s + 0.98 * step_s.unwrap_or(0.0) {
            let delay_s = (self.next_beat_s - time_s).max(0.0) as f32;
            for (part, pixels) in column.chunks(column.len().div_ceil(OCTAVES.len())).enumerate() {
                let Some((key, level)) = self.note(part, mean_of(pixels)) else { continue };
                let strike = Action::Strike(Strike::new(source, key, level, beat_s as f32));
                for action in [Action::Level(CHANNEL_LEVEL), Action::Place(Place::default()), strike] {
                    performance.events.push(MusicEvent { delay_s, section: 0, channel: 0, action });
                }
            }
            self.next_beat_s += beat_s;
        }
        performance
    }

    fn note(&mut self, part: usize, colour: Hsv) -> Option<(u8, f32)> {
        let last = self.colours[part].take();
        if colour.value < BLACK {
            return None;
        }
        let nearest = nearest(colour, last);
        self.colours[part] = Some(nearest);
        let level = LEVELS.0 + (LEVELS.1 - LEVELS.0) * colour.value;
        Some((
            OCTAVES[part] + (7 * nearest % 12) as u8,
            if last == Some(nearest) { REPEAT_SHARE * level } else { level },
        ))
    }
}

fn mean_of(pixels: &[[u8; 3]]) -> Hsv {
    Hsv::of([0, 1, 2].map(|at| pixels.iter().map(|pixel| f32::from(pixel[at])).sum::<f32>() / pixels.len() as f32))
}

/// The index in `CIRCLE` of the nearest colour.
fn nearest(colour: Hsv, last: Option<usize>) -> usize {
    if colour.saturation < GREY_SATURATION {
        return if colour.value >= LIGHT_GREY { SKY_BLUE } else { BLUE };
    }
    let distance = |&at: &usize| {
        let (hue_deg, saturation, value) = CIRCLE[at];
        let apart = (colour.degrees_from(hue_deg) / HUE_SCALE_DEG).hypot(colour.saturation - saturation);
        apart.hypot(colour.value - value) - if last == Some(at) { HYSTERESIS } else { 0.0 }
    };
    (0..CIRCLE.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::units::note_name;

    fn strikes(performance: &Performance) -> impl Iterator<Item = (f32, Strike)> {
        let strike = |event: &MusicEvent| match event.action {
            Action::Strike(strike) => Some((event.delay_s, strike)),
            _ => None,
        };
        performance.events.iter().filter_map(strike)
    }

    #[test]
    fn each_named_colour_is_its_note_with_the_top_highest_and_black_is_a_rest() {
        for (column, expected) in [
            ([[255, 0, 0], [255, 165, 0], [255, 255, 0], [0, 128, 0]], "C6 G5 D4 A3"),
            ([[135, 206, 235], [0, 0, 255], [30, 144, 255], [148, 0, 211]], "E6 B5 F#4 C#3"),
            ([[200, 162, 200], [255, 204, 170], [255, 130, 170], [139, 0, 0]], "G#6 D#5 A#4 F3"),
            ([[0, 0, 0], [0, 255, 0], [5, 5, 5], [250, 250, 250]], "A5 E3"),
        ] {
            let played = Journey::default().play(0.0, Some(&Glance::Column(column.into())), &Settings::default());
            let names: Vec<String> = strikes(&played).map(|(_, strike)| note_name(strike.key.into())).collect();
            assert_eq!(names.join(" "), expected);
        }
    }

    #[test]
    fn the_beat_is_even_at_any_frame_rate() {
        for frames_per_s in [6.0, 25.0, 30.0, 59.94] {
            let mut journey = Journey::default();
            let glance = Glance::Column(vec![[255, 0, 0], [0; 3], [0; 3], [0; 3]]);
            let mut beats_s = Vec::new();
            for time_s in (0..300).map(|frame| f64::from(frame) / frames_per_s) {
                let played = journey.play(time_s, Some(&glance), &Settings::default());
                beats_s.extend(strikes(&played).map(|(delay_s, _)| time_s + f64::from(delay_s)));
            }
            assert!(beats_s.len() > 20 && beats_s[0] == 0.0);
            assert!(beats_s.windows(2).all(|pair| (pair[1] - pair[0] - BEAT_S).abs() < 0.004), "{frames_per_s}");
        }
    }
}

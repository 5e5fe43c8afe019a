//! The words on the stage. One that finds no free place is left out, so none ever overlaps another.

use std::path::Path;

use glam::Vec2;

use super::moment::Moment;
use super::worlds::pad_bounds;
use crate::base::units::{clock_text, note_name};
use crate::session::view::PLATE_OPACITY;
use crate::session::view::canvas::{Bounds, Canvas, Colour, Ink, rgb};
use crate::session::view::scene::Scene;
use crate::settings::{TUNES, World, tune_named};
use crate::sound::music::Progress;

pub const PLAIN: Colour = rgb(230, 234, 240);
/// The heights of letters. The smallest are never under `LEAST_PX`.
const LARGE: f32 = 0.058;
const MEDIUM: f32 = 0.034;
const SMALL: f32 = 0.025;
const LEAST_PX: f32 = 15.0;
const MARGIN: f32 = 0.025;
/// A file's name is cut to this many letters.
const LONGEST_NAME: usize = 36;

pub fn plate_ink(opacity: f32) -> Ink {
    Ink::paint(Colour::ZERO, opacity * f32::from(PLATE_OPACITY) / 255.0)
}

pub fn small_letters(canvas: &Canvas) -> f32 {
    SMALL.max(LEAST_PX * canvas.pixel())
}

/// The places that words have taken.
pub struct Labels {
    pub taken: Vec<Bounds>,
}

impl Labels {
    /// `taken` is in fractions of the whole canvas.
    pub fn new(canvas: &Canvas, taken: &[Bounds]) -> Self {
        let place = |shares: Vec2| canvas.whole.at(shares.x, shares.y);
        Self { taken: taken.iter().map(|bounds| Bounds { min: place(bounds.min), max: place(bounds.max) }).collect() }
    }

    /// Returns whether the place was free.
    pub fn take(&mut self, bounds: Bounds) -> bool {
        let is_free = !self.taken.iter().any(|other| other.overlaps(bounds));
        if is_free {
            self.taken.push(bounds);
        }
        is_free
    }

    /// Words on a plate, at the first of the `spots` that is free. A spot is a place, and the direction in which the
    /// plate lies from it.
    fn put(
        &mut self,
        canvas: &mut Canvas,
        (words, height): (&str, f32),
        colour: Colour,
        opacity: f32,
        spots: &[(Vec2, Vec2)],
    ) {
        let height = height.max(small_letters(canvas));
        let size = canvas.text_size(words, height) + Vec2::new(0.8, 0.3) * height;
        let room = Bounds::around(canvas.whole.centre(), canvas.whole.size() - size);
        if room.size().min_element() < 0.0 {
            return;
        }
        let mut plates =
            spots.iter().map(|&(at, side)| Bounds::around((at + 0.5 * side * size).clamp(room.min, room.max), size));
        if let Some(plate) = plates.find(|&plate| self.take(plate)) {
            canvas.plate(plate, 0.35 * height, plate_ink(opacity));
            canvas.text(words, plate.centre(), height, Ink::paint(colour, opacity));
        }
    }

    /// What stays in one place comes first, so that it does not blink as hands pass.
    pub fn name_all(&mut self, canvas: &mut Canvas, moment: &Moment) {
        let scene = moment.scene;
        if scene.guidance.is_some() {
            return;
        }
        if let Some(words) = headline(scene) {
            let corner = canvas.whole.at(1.0, 0.0) + Vec2::new(-MARGIN, MARGIN);
            let spots = [0.0, 0.1, 0.2].map(|down| (corner + down * Vec2::Y, Vec2::new(-1.0, 1.0)));
            self.put(canvas, (&words, if scene.progress.is_some() { SMALL } else { LARGE }), PLAIN, 1.0, &spots);
        }
        for ((number, pad), bounds) in (1..).zip(&moment.settings.music.pads).zip(pad_bounds(canvas, moment)) {
            let name = pad.file().map_or_else(|| pad.sound.text(), file_title);
            let words = format!("{number}  {name}{}", if pad.on_entry { ", on entry" } else { "" });
            let inner = bounds.grown(-0.6 * MARGIN);
            let spots = [(inner.min, Vec2::ONE), (inner.at(0.0, 1.0), Vec2::new(1.0, -1.0)), (inner.max, -Vec2::ONE)];
            self.put(canvas, (&words, SMALL), PLAIN, 1.0, &spots);
        }
        let invitation = scene.invitation.at(moment.time_s);
        if invitation > 0.01 {
            let spots = [0.97, 0.85].map(|y| (canvas.field.at(0.5, y), -Vec2::Y));
            self.put(canvas, ("Move, and listen", MEDIUM), PLAIN, invitation, &spots);
        }
        for marker in scene.markers.iter().filter(|marker| marker.world.has_a_ladder()) {
            let (at, loudness) = (canvas.place(marker.place()), marker.loudness.at(moment.time_s));
            let note = note_name(marker.cue.note.round());
            let words = marker.part_name().map_or_else(|| note.clone(), |part| format!("{note}  {part}"));
            let spots = [Vec2::X, -Vec2::X, -Vec2::Y, Vec2::Y].map(|side| (at + 0.065 * side, side));
            if loudness > 0.005 {
                self.put(canvas, (&words, SMALL), marker.colour(), (20.0 * loudness).min(1.0), &spots);
            }
        }
    }
}

fn file_title(path: &str) -> String {
    let name = Path::new(path).file_name().unwrap_or_default().to_string_lossy();
    let cut: String = name.chars().take(LONGEST_NAME).collect();
    if cut.len() < name.len() { cut + "\u{2026}" } else { cut }
}

/// How far the song has come, or else the chord.
pub fn headline(scene: &Scene) -> Option<String> {
    let music = &scene.mapping.settings.music;
    let Some(progress) = scene.progress else {
        return scene.chord.filter(|_| music.world != World::Drums).map(|chord| chord.to_string());
    };
    let title = tune_named(&music.song).map_or_else(|| file_title(&music.song), |tune| TUNES[tune].1.into());
    Some(match progress {
        Progress::Notes { played, total } => format!("{title}: note {played} of {total}"),
        Progress::Seconds { played, total } => {
            format!("{title}: {} of {}", clock_text(played.into()), clock_text(total.into()))
        }
    })
}

//! Where the notes of the scale lie, and the range that they span.

use glam::Vec2;

use super::labels::{Labels, PLAIN, plate_ink, small_letters};
use super::moment::Moment;
use crate::base::units::note_name;
use crate::session::view::canvas::{Bounds, Canvas, Colour, Ink, rgb};
use crate::settings::{Area, ElevationModel, Look, Settings};
use crate::sound::mapping::Mapping;

const RANGE: Colour = rgb(86, 214, 190);
/// The width of the strip at the left in which the notes are named, in the height of its letters.
const STRIP_LETTERS: f32 = 2.6;

/// One note of the scale, with its place down the picture.
struct Rung {
    y: f32,
    note: f32,
    /// It is the note on which the scale starts, in some octave.
    is_root: bool,
}

/// From the lowest note up. A continuous scale is marked in semitones. There are none unless height chooses the note.
fn rungs(mapping: &Mapping) -> Vec<Rung> {
    let Settings { picture, music, space, pitch, .. } = &mapping.settings;
    let has_own_notes =
        music.players.iter().any(|player| player.low.or(player.high).is_some() || player.range.is_some());
    if picture.is_heard() || !music.world.has_a_ladder() || space.elevation != ElevationModel::Pitch || has_own_notes {
        return Vec::new();
    }
    let notes: Vec<f32> = if mapping.ladder.is_continuous() {
        (pitch.low..=pitch.high).map(|note| note as f32).collect()
    } else {
        mapping.ladder.notes().into()
    };
    let rung = |(at, &note): (usize, &f32)| Rung {
        y: mapping.settings.mapping.range.place([0.0, 1.0 - at as f32 / (notes.len() as f32 - 1.0).max(1.0)])[1],
        note,
        is_root: (note - pitch.root as f32 + 0.01).rem_euclid(12.0) < 0.02,
    };
    notes.iter().enumerate().map(rung).collect()
}

pub fn draw(canvas: &mut Canvas, moment: &Moment, labels: &mut Labels) {
    let range = moment.settings.mapping.range;
    if range != Area::WHOLE {
        let bounds =
            Bounds { min: canvas.place([range.left, range.top]), max: canvas.place([range.right, range.bottom]) };
        canvas.frame(bounds, 0.007, 0.0012, Ink::paint(RANGE, 1.0));
    }
    let rungs = rungs(&moment.scene.mapping);
    if rungs.is_empty() || moment.scene.guidance.is_some() {
        return;
    }
    let (field, height) = (canvas.field, small_letters(canvas));
    let strip = Bounds { min: field.min, max: Vec2::new(STRIP_LETTERS * height, 1.0) };
    if moment.look == Look::Camera {
        canvas.plate(strip, 0.0, plate_ink(1.0));
    }
    let mut players: Vec<Option<Colour>> = vec![None; rungs.len()];
    for marker in moment.scene.markers.iter().filter(|marker| marker.cue.amplitude > 0.0 && marker.world.has_a_ladder())
    {
        let distance = |at: usize| (rungs[at].note - marker.cue.note).abs();
        if let Some(at) = (0..rungs.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))) {
            players[at] = Some(marker.colour());
        }
    }
    // Where two names would touch, a root comes first.
    let (roots, others): (Vec<_>, Vec<_>) = rungs.iter().zip(players).partition(|(rung, _)| rung.is_root);
    for (rung, player) in roots.into_iter().chain(others) {
        let long = rung.is_root || player.is_some();
        let ends = [strip.max.x, if long { field.max.x } else { strip.max.x + 0.012 }].map(|x| Vec2::new(x, rung.y));
        canvas.line(
            ends[0],
            ends[1],
            0.0008,
            Ink::paint(player.unwrap_or(PLAIN), if player.is_some() { 0.45 } else { 0.22 }),
        );
        let at = Vec2::new(strip.centre().x, rung.y.max(0.5 * height).min(1.0 - 0.5 * height));
        if labels.take(Bounds::around(at, Vec2::new(strip.size().x, 0.9 * height))) {
            let ink = Ink::paint(player.unwrap_or(PLAIN), if long { 1.0 } else { 0.8 });
            canvas.text(&note_name(rung.note.round()), at, height, ink);
        }
    }
    labels.taken.push(strip);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_are_marked_only_where_height_chooses_them() {
        let count = |preset, changes: &[&str]| rungs(&Mapping::new(&Settings::of(preset, changes)).unwrap()).len();
        assert_eq!(count("default", &[]), 29);
        assert_eq!([count("drums", &[]), count("scan", &[]), count("default", &["space.elevation=pinna"])], [0; 3]);
    }
}

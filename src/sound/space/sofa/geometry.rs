//! Where each sound of a SOFA file came from, relative to its listener.

use anyhow::{Result, ensure};
use glam::{Mat3, Vec3};

use super::arrays::{Array, Arrays};

/// The vectors of one SOFA array: one for each of its `objects` (emitters or ears), either for each measurement or once
/// for all. x is ahead, y left and z up.
struct Vectors {
    list: Vec<Vec3>,
    objects: usize,
}

impl Vectors {
    fn fixed(vector: Vec3) -> Self {
        Self { list: vec![vector], objects: 1 }
    }

    /// A source's or a listener's array has a row for each measurement. An emitter's or an ear's has its measurements last.
    fn of(array: &Array, usual_kind: &str, measurements: usize, has_objects: bool) -> Result<Self> {
        let Array { name, shape, values, kind, units } = array;
        let kind = if kind.is_empty() { usual_kind } else { kind };
        ensure!(
            !kind.contains("harmonic"),
            "its {name} is in spherical harmonics, and Kinetone needs single directions"
        );
        let (objects, count) = match shape[..] {
            [3] => (1, 1),
            [objects, 3] if has_objects => (objects, 1),
            [count, 3] => (1, count),
            [objects, 3, count] => (objects, count),
            _ => (0, 0),
        };
        ensure!(
            objects > 0 && [1, measurements].contains(&count),
            "it has {measurements} measurements, and its {name} fits no such number"
        );
        let vector = |at: usize| {
            let (measurement, object) = (at / objects, at % objects);
            let [a, b, c] = [0, 1, 2].map(|axis| {
                values[if has_objects { (3 * object + axis) * count + measurement } else { 3 * at + axis }]
            });
            if kind == "cartesian" {
                return Vec3::new(a, b, c);
            }
            let [(left, ahead), (up, level)] =
                [a, b].map(|angle| if units.starts_with("rad") { angle } else { angle.to_radians() }.sin_cos());
            Vec3::new(ahead * level, left * level, up) * c.max(0.01)
        };
        Ok(Self { list: (0..objects * count).map(vector).collect(), objects })
    }

    fn at(&self, measurement: usize, object: usize) -> Vec3 {
        self.list[(measurement * self.objects + object.min(self.objects - 1)) % self.list.len()]
    }
}

/// A listener or a source: where it is, and how it is turned.
struct Stance {
    position: Vectors,
    view: Vectors,
    up: Vectors,
}

impl Stance {
    fn read(
        arrays: &Arrays,
        [position, view, up]: [&'static str; 3],
        usual_kind: &str,
        measurements: usize,
    ) -> Result<Self> {
        let vectors = |array: &Option<Array>, kind: &str, usual: Vec3| match array {
            Some(array) => Vectors::of(array, kind, measurements, false),
            None => Ok(Vectors::fixed(usual)),
        };
        let view = arrays.find(view)?;
        // Up has no type of its own, and shares the view's.
        let view_kind =
            view.as_ref().map(|view| view.kind.as_str()).filter(|kind| !kind.is_empty()).unwrap_or("cartesian");
        Ok(Self {
            position: vectors(&arrays.find(position)?, usual_kind, Vec3::ZERO)?,
            up: vectors(&arrays.find(up)?, view_kind, Vec3::Z)?,
            view: vectors(&view, "cartesian", Vec3::X)?,
        })
    }

    /// The rotation from its own axes to the room's. Files often keep the Cartesian up vector, 0, 0, 1, beside a
    /// spherical view. Read as spherical that points ahead, so it is taken to mean up.
    fn turn(&self, measurement: usize) -> Mat3 {
        let ahead = self.view.at(measurement, 0).normalize_or(Vec3::X);
        let is_the_usual_up = self.up.list == [Vec3::X];
        let up = if is_the_usual_up && ahead.z.abs() < 0.999 { Vec3::Z } else { self.up.at(measurement, 0) };
        let left = up.cross(ahead).try_normalize().or(Vec3::Z.cross(ahead).try_normalize()).unwrap_or(Vec3::Y);
        Mat3::from_cols(ahead, left, ahead.cross(left))
    }
}

/// The source's position relative to the listener, for each measurement and emitter, in metres: ahead, left, up.
pub fn positions(arrays: &Arrays, measurements: usize, emitters: usize) -> Result<Vec<[f32; 3]>> {
    arrays.needed("SourcePosition")?;
    let listener = Stance::read(arrays, ["ListenerPosition", "ListenerView", "ListenerUp"], "cartesian", measurements)?;
    let source = Stance::read(arrays, ["SourcePosition", "SourceView", "SourceUp"], "spherical", measurements)?;
    // One spherical harmonic alone is the same in all directions, as a plain source is.
    let offsets = arrays.find("EmitterPosition")?.filter(|array| emitters > 1 || !array.kind.contains("harmonic"));
    let offsets = offsets.map(|array| Vectors::of(&array, "cartesian", measurements, true)).transpose()?;
    let offsets = offsets.filter(|offsets| offsets.objects == emitters);
    ensure!(offsets.is_some() || emitters == 1, "it has {emitters} emitters, and its EmitterPosition has not");
    let position = |at: usize| {
        let (measurement, emitter) = (at / emitters, at % emitters);
        let offset = offsets.as_ref().map_or(Vec3::ZERO, |offsets| offsets.at(measurement, emitter));
        let in_the_room = source.position.at(measurement, 0) + source.turn(measurement) * offset;
        (listener.turn(measurement).transpose() * (in_the_room - listener.position.at(measurement, 0))).to_array()
    };
    Ok((0..measurements * emitters).map(position).collect())
}

/// Whether `ReceiverPosition` puts the right ear first. Many published files have that array the wrong way round.
pub fn is_said_to_begin_with_the_right_ear(arrays: &Arrays, measurements: usize) -> bool {
    let ears = arrays.find("ReceiverPosition").ok().flatten();
    let ears = ears.and_then(|array| Vectors::of(&array, "cartesian", measurements, true).ok());
    ears.is_some_and(|ears| ears.at(0, 0).y < ears.at(0, 1).y)
}

//! A pinhole camera. In the room's space x is to the picture's right, y is down and z is away, and x and z are level.

use glam::{Quat, Vec2, Vec3};

use crate::sensing::landmarks::Body;
use crate::settings::Camera;

pub const UP: Vec3 = Vec3::NEG_Y;
/// A point of a body is seen from this visibility.
const SEEN: f32 = 0.5;

pub struct Lens {
    /// The picture's width, in its heights.
    pub aspect: f32,
    pub height_px: f32,
    /// In picture heights.
    focal_length: f32,
    /// From the camera's own space to the room's.
    tilt: Quat,
}

impl Lens {
    pub fn new(camera: &Camera, (aspect, height_px): (f32, usize)) -> Self {
        let focal_length = aspect.max(1.0) / 2.0 / (camera.field_of_view.to_radians() / 2.0).tan();
        Self {
            aspect,
            height_px: height_px as f32,
            focal_length,
            tilt: Quat::from_rotation_x(-camera.tilt.to_radians()),
        }
    }

    /// The direction in which a place of the picture lies. Between near rays, a distance is an angle in radians.
    pub fn ray(&self, place: Vec2) -> Vec3 {
        self.tilt * (place - Vec2::new(self.aspect, 1.0) / 2.0).extend(self.focal_length).normalize()
    }

    /// The ray halfway between two points of a body.
    pub fn ray_between(&self, body: &Body, pair: [usize; 2]) -> Vec3 {
        self.ray(body.middle_of(pair))
    }

    /// A direction that a model gives for what it sees along `ray`, in the room's space.
    pub fn in_room(&self, ray: Vec3, direction: Vec3) -> Vec3 {
        let across = (self.tilt * Vec3::Y).cross(ray).normalize();
        direction.x * across + direction.y * ray.cross(across) + direction.z * ray
    }

    pub fn contains(&self, place: Vec2) -> bool {
        (0.0..self.aspect).contains(&place.x) && (0.0..1.0).contains(&place.y)
    }

    /// Whether a point of a body is in the picture, and not hidden.
    pub fn sees(&self, body: &Body, point: usize) -> bool {
        body.visibilities[point] >= SEEN && self.contains(body.points[point])
    }
}

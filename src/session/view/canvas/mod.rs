//! Anti-aliased shapes, glows and words, drawn by the processor, so that a window and a film get the same pixels.
//!
//! Places and lengths are in heights of the *field*, from its top left. The field is where the camera's picture lies.
//! The canvas may reach beyond it, as a wide screen does beyond a narrow camera.
//!
//! Glows all lie behind the shapes. Shapes lie in the order in which they were given.

mod band;
mod haze;
mod raster;
mod rows;
#[cfg(test)]
mod tests;
mod text;

use std::sync::Arc;

use glam::{Vec2, Vec3};
use image::{GrayImage, RgbaImage};

use band::Form;
use haze::Haze;
use raster::Raster;
pub use rows::{Photo, neighbours};
use text::Typesetter;

/// Red, green and blue as a screen takes them, from 0 to 1.
pub type Colour = Vec3;

pub const fn rgb(red: u8, green: u8, blue: u8) -> Colour {
    Vec3::new(red as f32 / 255.0, green as f32 / 255.0, blue as f32 / 255.0)
}

/// A line is drawn no thinner than this radius in pixels, but fainter instead, so that it does not break up.
const THINNEST_PX: f32 = 0.6;
/// A fainter shape would change no pixel by more than three levels of 255, and is left out. So is a glow of a third of that.
const FAINTEST: f32 = 0.012;

/// How a shape changes what lies under it.
#[derive(Clone, Copy)]
pub struct Ink {
    colour: Colour,
    opacity: f32,
    is_light: bool,
    /// The width of its edge, in radii. At 2 it fades all the way from its middle.
    softness: f32,
    is_glass: bool,
}

impl Ink {
    /// It only ever brightens. Over a camera's picture it is paint, which shows on a white wall too.
    pub fn light(colour: Colour, strength: f32) -> Self {
        Self { is_light: true, ..Self::paint(colour, strength) }
    }

    pub fn paint(colour: Colour, opacity: f32) -> Self {
        Self { colour, opacity: opacity.clamp(0.0, 1.0), is_light: false, softness: 0.0, is_glass: false }
    }

    pub fn fainter(self, share: f32) -> Self {
        Self { opacity: self.opacity * share, ..self }
    }

    pub fn soft(self, softness: f32) -> Self {
        Self { softness, ..self }
    }

    /// It is full at the shape's outline and nearly clear inside, as glass is. The shape grows by half its radii.
    pub fn glass(self) -> Self {
        Self { softness: 1.25, is_glass: true, ..self }
    }
}

/// A point of a stroke, with the stroke's radius there and its share of the ink.
#[derive(Clone, Copy)]
pub struct Knot {
    pub at: Vec2,
    pub radius: f32,
    pub weight: f32,
}

pub fn knot(at: Vec2, radius: f32, weight: f32) -> Knot {
    Knot { at, radius, weight }
}

/// An upright rectangle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub min: Vec2,
    pub max: Vec2,
}

impl Bounds {
    pub fn around(centre: Vec2, size: Vec2) -> Self {
        Self { min: centre - 0.5 * size, max: centre + 0.5 * size }
    }

    #[inline]
    pub fn size(self) -> Vec2 {
        self.max - self.min
    }

    #[inline]
    pub fn centre(self) -> Vec2 {
        self.min.midpoint(self.max)
    }

    /// The place at these shares of its width and height.
    #[inline]
    pub fn at(self, x: f32, y: f32) -> Vec2 {
        self.min + Vec2::new(x, y) * self.size()
    }

    #[inline]
    pub fn grown(self, margin: f32) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        self.min.cmplt(other.max).all() && other.min.cmplt(self.max).all()
    }
}

/// One picture after another, in the same memory.
#[derive(Default)]
pub struct Canvas {
    /// The whole canvas, and the field in it.
    pub whole: Bounds,
    pub field: Bounds,
    size_px: [u32; 2],
    /// The pixels in a height of the field.
    scale: f32,
    is_over_a_photo: bool,
    haze: Haze,
    raster: Raster,
    typesetter: Typesetter,
    image: RgbaImage,
}

impl Canvas {
    /// Starts a black picture. The field is the largest of this `aspect` that fits in its middle.
    pub fn begin(&mut self, size_px: [u32; 2], aspect: f32, is_over_a_photo: bool) {
        self.size_px = size_px.map(|side| side.max(1));
        let size = Vec2::from(self.size_px.map(|side| side as f32));
        self.scale = size.y.min(size.x / aspect);
        self.field = Bounds { min: Vec2::ZERO, max: Vec2::new(aspect, 1.0) };
        self.whole = Bounds::around(self.field.centre(), size / self.scale);
        self.is_over_a_photo = is_over_a_photo;
        self.haze.begin(self.whole);
        self.raster.begin(self.size_px);
    }

    /// Draws all that has been given since `begin`, over the `photos`.
    pub fn finish(&mut self, photos: &[Photo]) -> &RgbaImage {
        let [width, height] = self.size_px;
        if self.image.dimensions() != (width, height) {
            self.image = RgbaImage::new(width, height);
        }
        self.haze.settle();
        let in_pixels = |photo: &Photo| self.bounds_px(photo.bounds);
        let photos = photos.iter().map(|photo| Photo { bounds: in_pixels(photo), ..*photo }).collect();
        self.raster.draw(&mut rows::Ground::new(&self.haze, photos, self.size_px), &mut self.image);
        &self.image
    }

    /// The place at these fractions of the camera's picture.
    pub fn place(&self, [x, y]: [f32; 2]) -> Vec2 {
        self.field.at(x, y)
    }

    /// The length of one pixel.
    pub fn pixel(&self) -> f32 {
        self.scale.recip()
    }

    fn px(&self, place: Vec2) -> Vec2 {
        (place - self.whole.min) * self.scale
    }

    fn bounds_px(&self, bounds: Bounds) -> Bounds {
        Bounds { min: self.px(bounds.min), max: self.px(bounds.max) }
    }

    fn shape(&mut self, ink: Ink, forms: impl IntoIterator<Item = Form>) {
        if ink.opacity >= FAINTEST {
            self.raster.add(Ink { is_light: ink.is_light && !self.is_over_a_photo, ..ink }, forms);
        }
    }

    /// Tapered lines with round ends. They are one shape, so where they overlap they are no brighter.
    pub fn strokes(&mut self, lines: impl IntoIterator<Item = [Knot; 2]>, ink: Ink) {
        let (origin, scale) = (self.whole.min, self.scale);
        let in_pixels = move |Knot { at, radius, weight }| {
            let radius = radius * scale;
            knot((at - origin) * scale, radius.max(THINNEST_PX), weight.min(1.0) * (radius / THINNEST_PX).min(1.0))
        };
        let is_seen = |[from, to]: &[Knot; 2]| from.weight.max(to.weight) * ink.opacity >= FAINTEST;
        self.shape(ink, lines.into_iter().filter(is_seen).map(|ends| Form::Line(ends.map(in_pixels))));
    }

    /// One line through all the `knots`.
    pub fn stroke(&mut self, knots: impl IntoIterator<Item = Knot>, ink: Ink) {
        let mut last = None;
        self.strokes(knots.into_iter().filter_map(|knot| Some([last.replace(knot)?, knot])), ink);
    }

    /// A stroke of so many `steps`, whose knots are a function of the share of the way along it.
    pub fn curve(&mut self, steps: usize, ink: Ink, knot_at: impl Fn(f32) -> Knot) {
        self.stroke((0..=steps).map(|step| knot_at(step as f32 / steps as f32)), ink);
    }

    pub fn line(&mut self, from: Vec2, to: Vec2, radius: f32, ink: Ink) {
        self.strokes([[knot(from, radius, 1.0), knot(to, radius, 1.0)]], ink);
    }

    pub fn dot(&mut self, at: Vec2, radius: f32, ink: Ink) {
        self.line(at, at, radius, ink);
    }

    /// The outline of an ellipse, with a line of this `radius`.
    pub fn ring(&mut self, centre: Vec2, radii: Vec2, radius: f32, ink: Ink) {
        let radius = radius * self.scale;
        let radii = (radii * self.scale).max(Vec2::splat(THINNEST_PX));
        let form = Form::Ring { centre: self.px(centre), radii, radius: radius.max(THINNEST_PX) };
        self.shape(Ink { opacity: ink.opacity * (radius / THINNEST_PX).min(1.0), ..ink }, [form]);
    }

    /// A filled rectangle with round corners.
    pub fn plate(&mut self, bounds: Bounds, corner: f32, ink: Ink) {
        let corner = corner.min(0.5 * bounds.size().min_element()) * self.scale;
        self.shape(ink, [Form::Plate { bounds: self.bounds_px(bounds), corner }]);
    }

    /// The outline of a plate.
    pub fn frame(&mut self, bounds: Bounds, corner: f32, radius: f32, ink: Ink) {
        const STEPS: u8 = 6;
        let corner = corner.min(0.5 * bounds.size().min_element());
        let inner = bounds.grown(-corner);
        let centres = [inner.max, inner.at(0.0, 1.0), inner.min, inner.at(1.0, 0.0)];
        let quarter = |(turn, centre): (u8, Vec2)| {
            let angle =
                move |step| std::f32::consts::FRAC_PI_2 * (f32::from(turn) + f32::from(step) / f32::from(STEPS));
            (0..=STEPS).map(move |step| centre + corner * Vec2::from_angle(angle(step)))
        };
        let outline = (0..).zip(centres).flat_map(quarter).chain([inner.max + corner * Vec2::X]);
        self.stroke(outline.map(|at| knot(at, radius, 1.0)), ink);
    }

    /// Ink through a stretched `mask`: none where that is below the first of `levels`, and all from the second up.
    pub fn stencil(&mut self, mask: &Arc<GrayImage>, bounds: Bounds, levels: [f32; 2], ink: Ink) {
        self.shape(ink, [Form::Stencil { mask: mask.clone(), bounds: self.bounds_px(bounds), levels }]);
    }

    /// The room that one line of words takes, in letters of this height.
    pub fn text_size(&mut self, words: &str, height: f32) -> Vec2 {
        let mask = self.typesetter.set(words, height * self.scale);
        Vec2::new(mask.width() as f32, mask.height() as f32) / self.scale
    }

    pub fn text(&mut self, words: &str, centre: Vec2, height: f32, ink: Ink) {
        /// The typeface is light, so its edges are filled out.
        const LEVELS: [f32; 2] = [0.0, 0.75];
        let mask = self.typesetter.set(words, height * self.scale);
        let size = Vec2::new(mask.width() as f32, mask.height() as f32);
        // On whole pixels it stays sharp.
        let min = (self.px(centre) - 0.5 * size).round();
        self.shape(ink, [Form::Stencil { mask, bounds: Bounds { min, max: min + size }, levels: LEVELS }]);
    }

    /// A bell of light, with these standard deviations.
    pub fn glow(&mut self, centre: Vec2, spread: Vec2, light: Colour) {
        if light.max_element() >= FAINTEST / 3.0 {
            self.haze.glow(centre, spread, light);
        }
    }

    /// Soft light that is any function of the place, within these bounds.
    pub fn wash(&mut self, bounds: Bounds, light_at: impl Fn(Vec2) -> Colour) {
        self.haze.wash(bounds, light_at);
    }
}

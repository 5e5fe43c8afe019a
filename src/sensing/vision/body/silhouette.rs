//! People's outlines, from the body model's mask. It only reads what the follower has found, so no track depends on it.

use glam::Vec2;
use image::GrayImage;

use super::crop::Crop;
use super::detections::sigmoid;
use super::model_input::{self, InputForm};
use super::person::Person;
use super::picture::Picture;
use crate::base::units::lerp;
use crate::sensing::inference::Network;
use crate::sensing::models;

/// The model's third output: for each pixel of its crop, the logit of that being the person.
const MASK: usize = 2;
/// The outlines are drawn on about this many pixels, which is as fine as the mask of somebody who fills the picture.
const PIXELS: f32 = 100_000.0;
/// The outline of somebody who has a voice is renewed this many times as often as another's.
const HEARD_URGENCY: u32 = 3;

/// One person's mask, in the crop that it was found in.
struct Mask {
    track: u32,
    crop: Crop,
    /// Where their chest was then.
    chest: Vec2,
    levels: Vec<f32>,
    /// It grows with each frame in which the mask is not renewed.
    staleness: u32,
}

#[derive(Default)]
pub struct Silhouettes {
    /// Loaded when it is first needed. If that fails there are no outlines, and the follower says why.
    network: Option<Option<Network>>,
    masks: Vec<Mask>,
}

impl Silhouettes {
    /// Everybody's outline, unmirrored. The model runs on at most so many people, and the others' last outlines move
    /// along with them.
    pub fn draw(&mut self, people: &[Person], picture: &Picture, folder: &str, most_runs: usize) -> Option<GrayImage> {
        let load = || Network::from_tflite(&models::BODY_LANDMARKS.read(folder).ok()?, &[MASK]).ok();
        let network = self.network.get_or_insert_with(load).as_mut()?;
        let [side, ..] = network.input_shape();
        let mut earlier = std::mem::take(&mut self.masks);
        let mut seen = Vec::new();
        for (person, body) in
            people.iter().filter(|person| person.is_credible()).filter_map(|person| Some((person, person.body()?)))
        {
            let crop = Crop::of_body(body.frame[0], body.frame[1]);
            let new =
                || Mask { track: person.track, crop, chest: body.chest(), levels: Vec::new(), staleness: u32::MAX };
            let known = earlier.iter().position(|mask| mask.track == person.track);
            let mut mask = known.map_or_else(new, |at| earlier.swap_remove(at));
            mask.staleness = mask.staleness.saturating_add(if person.number.is_some() { HEARD_URGENCY } else { 1 });
            mask.crop.centre += body.chest() - std::mem::replace(&mut mask.chest, body.chest());
            seen.push((mask, crop));
        }
        seen.sort_by_key(|(mask, _)| std::cmp::Reverse(mask.staleness));
        for (mask, crop) in seen.iter_mut().take(most_runs) {
            model_input::fill(network.input_mut(), side, picture, crop, InputForm { black: 0.0, black_bars: false });
            network.run();
            mask.levels.clear();
            mask.levels.extend(network.output(MASK).iter().map(|&logit| sigmoid(logit)));
            (mask.crop, mask.staleness) = (*crop, 0);
        }
        self.masks = seen.into_iter().map(|(mask, _)| mask).collect();

        let rows = (PIXELS / picture.aspect).sqrt().round().max(1.0);
        let mut image = GrayImage::new((rows * picture.aspect).round().max(1.0) as u32, rows as u32);
        for mask in self.masks.iter().filter(|mask| mask.levels.len() == side * side) {
            mask.draw_on(&mut image, side);
        }
        Some(image)
    }
}

impl Mask {
    fn draw_on(&self, image: &mut GrayImage, side: usize) {
        let (rows, last) = (image.height() as f32, (side - 1) as f32);
        let into_the_crop = Vec2::from_angle(-self.crop.angle) * side as f32 / self.crop.side;
        for (x, y, pixel) in image.enumerate_pixels_mut() {
            let place = (Vec2::new(x as f32, y as f32) + 0.5) / rows;
            let at = into_the_crop.rotate(place - self.crop.centre) + 0.5 * last;
            if at.min_element() >= 0.0 && at.max_element() < last {
                let (column, row) = (at.x as u32, at.y as u32);
                let first = row as usize * side + column as usize;
                let along = |first: usize| lerp(self.levels[first], self.levels[first + 1], at.x - column as f32);
                let level = lerp(along(first), along(first + side), at.y - row as f32);
                pixel.0[0] = pixel.0[0].max((255.0 * level + 0.5) as u8);
            }
        }
    }
}

//! What lies under the shapes, a row of pixels at a time: the haze, and any camera's picture.

use image::RgbaImage;
use wide::{f32x8, i32x8};

use super::Bounds;
use super::haze::Haze;

/// Pixels are worked on in runs of this many.
pub const LANES: usize = 8;
/// The reds, greens and blues of a run.
pub type Run = [f32x8; 3];

/// A camera's picture is dimmed to this share, so that what is drawn over it stands out.
const PHOTO_LEVEL: f32 = 0.84;

/// A camera's picture, and where it lies.
#[derive(Clone, Copy)]
pub struct Photo<'a> {
    pub image: &'a RgbaImage,
    pub bounds: Bounds,
}

/// Of `count` samples that are stretched over a length, the two round this share of it, and the weight of the second.
#[inline(always)]
pub fn neighbours(share: f32, count: usize) -> (usize, usize, f32) {
    let at = (share * count as f32 - 0.5).max(0.0);
    let first = (at as u32 as usize).min(count - 1);
    (first, (first + 1).min(count - 1), (at - first as f32).min(1.0))
}

/// The last two rows of a small picture, each stretched to the canvas's width.
struct Stretched<T> {
    /// For each pixel, its `neighbours`.
    columns: Vec<(usize, usize, f32)>,
    rows: [(usize, Vec<T>); 2],
}

impl<T: Clone> Stretched<T> {
    fn new(columns: Vec<(usize, usize, f32)>, blank: T) -> Self {
        Self { rows: [(); 2].map(|()| (usize::MAX, vec![blank.clone(); columns.len() / LANES])), columns }
    }

    /// The two `wanted` rows. `stretch` makes one that is not at hand.
    #[inline(always)]
    fn get(&mut self, wanted: [usize; 2], stretch: impl Fn(usize, &[(usize, usize, f32)], &mut [T])) -> [&[T]; 2] {
        for row in wanted {
            let (held, runs) = &mut self.rows[row % 2];
            if std::mem::replace(held, row) != row {
                stretch(row, &self.columns, runs);
            }
        }
        wanted.map(|row| &self.rows[row % 2].1[..])
    }
}

pub struct Ground<'a> {
    haze: (&'a Haze, Stretched<Run>),
    /// Their bounds are in pixels.
    photos: Vec<(Photo<'a>, Stretched<i32x8>)>,
    height: f32,
}

impl<'a> Ground<'a> {
    pub fn new(haze: &'a Haze, photos: Vec<Photo<'a>>, [width, height]: [u32; 2]) -> Self {
        let middles = || (0..(width as usize).next_multiple_of(LANES)).map(|x| x as f32 + 0.5);
        let of_photo = |photo: Photo<'a>| {
            let column = |x: f32| {
                let share = (x - photo.bounds.min.x) / photo.bounds.size().x;
                let is_inside = (0.0..1.0).contains(&share);
                if is_inside { neighbours(share, photo.image.width() as usize) } else { (usize::MAX, usize::MAX, 0.0) }
            };
            (photo, Stretched::new(middles().map(column).collect(), i32x8::splat(0)))
        };
        let columns = middles().map(|x| neighbours(x / width as f32, haze.size[0])).collect();
        Self {
            haze: (haze, Stretched::new(columns, Run::default())),
            photos: photos.into_iter().filter(|photo| !photo.image.is_empty()).map(of_photo).collect(),
            height: height as f32,
        }
    }

    pub fn fill(&mut self, y: usize, out: &mut [Run]) {
        let y = y as f32 + 0.5;
        let (haze, stretched) = &mut self.haze;
        let (first, second, share) = neighbours(y / self.height, haze.size[1]);
        let [above, below] =
            stretched.get([first, second], |row, columns, runs| stretch_haze(haze, row, columns, runs));
        let share = f32x8::splat(share);
        let (out_planes, above, below) = (out.as_flattened_mut(), above.as_flattened(), below.as_flattened());
        for at in 0..out_planes.len() {
            out_planes[at] = above[at] + (below[at] - above[at]) * share;
        }
        for (Photo { image, bounds }, stretched) in &mut self.photos {
            if (bounds.min.y..bounds.max.y).contains(&y) {
                let (first, second, share) = neighbours((y - bounds.min.y) / bounds.size().y, image.height() as usize);
                let rows =
                    stretched.get([first, second], |row, columns, runs| stretch_photo(image, row, columns, runs));
                add_photo(rows, share, out);
            }
        }
    }
}

fn stretch_haze(haze: &Haze, row: usize, columns: &[(usize, usize, f32)], runs: &mut [Run]) {
    let cells = &haze.cells[row * haze.size[0]..][..haze.size[0]];
    for (run, columns) in
        bytemuck::cast_slice_mut::<_, [[f32; LANES]; 3]>(runs).iter_mut().zip(columns.as_chunks::<LANES>().0)
    {
        for (lane, &(left, right, share)) in columns.iter().enumerate() {
            let light = cells[left] + (cells[right] - cells[left]) * share;
            (run[0][lane], run[1][lane], run[2][lane]) = (light.x, light.y, light.z);
        }
    }
}

/// A pixel stays packed, so that red and blue are mixed by one multiplication. Outside the picture it is black.
fn stretch_photo(image: &RgbaImage, row: usize, columns: &[(usize, usize, f32)], runs: &mut [i32x8]) {
    let width = image.width() as usize;
    let pixels = &image.as_raw().as_chunks::<4>().0[row * width..][..width];
    let out: &mut [u32] = bytemuck::cast_slice_mut(runs);
    for at in 0..out.len().min(columns.len()) {
        let (left, right, share) = columns[at];
        if let (Some(&left), Some(&right)) = (pixels.get(left), pixels.get(right)) {
            // Adding 2 to the 15th leaves the share in 256ths in the lowest bits.
            let weight = (share + 32_768.0).to_bits() & 511;
            let (left, right) = (u32::from_le_bytes(left), u32::from_le_bytes(right));
            let mixed = |bytes: u32| (((left & bytes) * (256 - weight) + (right & bytes) * weight) >> 8) & bytes;
            out[at] = mixed(0x00ff_00ff) | mixed(0x0000_ff00);
        }
    }
}

fn add_photo([above, below]: [&[i32x8]; 2], share: f32, out: &mut [Run]) {
    let (upper, lower) = (f32x8::splat((1.0 - share) * PHOTO_LEVEL / 255.0), f32x8::splat(share * PHOTO_LEVEL / 255.0));
    for (at, run) in out.iter_mut().enumerate() {
        let (mut above, mut below) = (above[at], below[at]);
        for plane in run {
            let byte = i32x8::splat(255);
            *plane +=
                (1.0 - *plane) * (f32x8::from_i32x8(above & byte) * upper + f32x8::from_i32x8(below & byte) * lower);
            (above, below) = (above >> 8, below >> 8);
        }
    }
}

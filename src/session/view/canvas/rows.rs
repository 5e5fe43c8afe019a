//! What lies under the shapes, a row of pixels at a time: the haze, and any camera's picture.

use image::RgbaImage;

use super::Bounds;
use super::haze::Haze;

/// Pixels are worked on in runs of this many, which the compiler makes one vector.
pub const LANES: usize = 8;
pub type Lanes = [f32; LANES];
/// The reds, greens and blues of a run.
pub type Run = [Lanes; 3];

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
    photos: Vec<(Photo<'a>, Stretched<[u32; LANES]>)>,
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
            (photo, Stretched::new(middles().map(column).collect(), [0; LANES]))
        };
        let columns = middles().map(|x| neighbours(x / width as f32, haze.size[0])).collect();
        Self {
            haze: (haze, Stretched::new(columns, Run::default())),
            photos: photos.into_iter().filter(|photo| !photo.image.is_empty()).map(of_photo).collect(),
            height: height as f32,
        }
    }

    #[inline(always)]
    pub fn fill(&mut self, y: usize, out: &mut [Run]) {
        let y = y as f32 + 0.5;
        let (haze, stretched) = &mut self.haze;
        let (first, second, share) = neighbours(y / self.height, haze.size[1]);
        let [above, below] =
            stretched.get([first, second], |row, columns, runs| stretch_haze(haze, row, columns, runs));
        for ((out, above), below) in
            out.as_flattened_mut().iter_mut().zip(above.as_flattened()).zip(below.as_flattened())
        {
            let (above, below) = (*above, *below);
            for lane in 0..LANES {
                out[lane] = above[lane] + (below[lane] - above[lane]) * share;
            }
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
    for (run, columns) in runs.iter_mut().zip(columns.as_chunks::<LANES>().0) {
        for (lane, &(left, right, share)) in columns.iter().enumerate() {
            let light = cells[left] + (cells[right] - cells[left]) * share;
            [run[0][lane], run[1][lane], run[2][lane]] = light.to_array();
        }
    }
}

/// A pixel stays packed, so that red and blue are mixed by one multiplication. Outside the picture it is black.
fn stretch_photo(image: &RgbaImage, row: usize, columns: &[(usize, usize, f32)], runs: &mut [[u32; LANES]]) {
    let width = image.width() as usize;
    let pixels = &image.as_raw().as_chunks::<4>().0[row * width..][..width];
    for (out, &(left, right, share)) in runs.as_flattened_mut().iter_mut().zip(columns) {
        if let (Some(&left), Some(&right)) = (pixels.get(left), pixels.get(right)) {
            let (left, right, weight) = (u32::from_le_bytes(left), u32::from_le_bytes(right), (256.0 * share) as u32);
            let mixed = |bytes: u32| (((left & bytes) * (256 - weight) + (right & bytes) * weight) >> 8) & bytes;
            *out = mixed(0x00ff_00ff) | mixed(0x0000_ff00);
        }
    }
}

#[inline(always)]
fn add_photo([above, below]: [&[[u32; LANES]]; 2], share: f32, out: &mut [Run]) {
    let weights = [1.0 - share, share].map(|weight| weight * PHOTO_LEVEL / 255.0);
    for ((out, &above), &below) in out.iter_mut().zip(above).zip(below) {
        for (plane, shift) in out.iter_mut().zip([0, 8, 16]) {
            for lane in 0..LANES {
                let level = |pixel: u32| (pixel >> shift & 255) as i32 as f32;
                plane[lane] +=
                    (1.0 - plane[lane]) * (level(above[lane]) * weights[0] + level(below[lane]) * weights[1]);
            }
        }
    }
}

//! Converts the colours of whole frames, fast enough for a camera.

use glam::{Vec3, vec3};
use multiversion::multiversion;

use super::colour::{Coding, Conversion};
use crate::sensing::source::Range;

/// One row of colours, as it is converted.
struct ColourRow<'a> {
    blues: &'a mut [u8],
    reds: &'a mut [u8],
    /// What to add to the lumas of each colour's pixels.
    shifts: &'a mut [i16],
}

/// A conversion for bytes in one range.
struct ByteConversion {
    conversion: Conversion,
    range: Range,
    /// What the luma of each grey becomes.
    greys: [i16; 256],
    /// Colours that have lately been converted, each at a place that its hash gives.
    recent: Vec<([u8; 3], [u8; 3])>,
}

impl ByteConversion {
    fn new(coding: Coding, range: Range) -> Self {
        let mut own = Self { conversion: Conversion::new(coding), range, greys: [0; 256], recent: Vec::new() };
        own.greys = std::array::from_fn(|luma| own.apply([luma as u8, 128, 128])[0].into());
        own.recent = vec![([0; 3], own.apply([0; 3])); 1 << 16];
        own
    }

    fn apply(&self, colour: [u8; 3]) -> [u8; 3] {
        let (zero, unit) = units_of(self.range);
        let converted = self.conversion.apply((Vec3::from(colour.map(f32::from)) - zero) / unit) * unit + zero;
        converted.to_array().map(|value| (value + 0.5) as u8)
    }

    /// Each colour is converted with the mean of its pixels' lumas, and each of those then differs as greys would.
    fn convert_by_light(&mut self, [upper, lower]: [&[u8]; 2], out: ColourRow) {
        let colours = out.blues.iter_mut().zip(out.reds).zip(out.shifts);
        for (((blue, red), shift), (upper, lower)) in colours.zip(upper.chunks(2).zip(lower.chunks(2))) {
            let colour = [upper[0].midpoint(lower[lower.len() - 1]), *blue, *red];
            let at = (u32::from_le_bytes([colour[0], *blue, *red, 0]).wrapping_mul(0x9e37_79b1) >> 16) as usize;
            if self.recent[at].0 != colour {
                self.recent[at] = (colour, self.apply(colour));
            }
            let [luma, new_blue, new_red] = self.recent[at].1;
            *shift = i16::from(luma) - self.greys[usize::from(colour[0])];
            *blue = new_blue;
            *red = new_red;
        }
    }

    /// For [`convert_by_matrix`]: what a step of Cb and one of Cr add to each of the three, in 65536ths.
    fn weights(&self) -> [[i32; 3]; 2] {
        let (_, unit) = units_of(self.range);
        [Vec3::Y, Vec3::Z]
            .map(|step| (self.conversion.apply(step / unit) * unit * 65_536.0).round().as_ivec3().to_array())
    }
}

/// Most videos need only this, which leaves greys as they are.
#[multiversion(targets("x86_64+avx2"))]
fn convert_by_matrix([of_blue, of_red]: [[i32; 3]; 2], out: ColourRow) {
    for ((blue, red), shift) in out.blues.iter_mut().zip(out.reds).zip(out.shifts) {
        let [cb, cr] = [i32::from(*blue) - 128, i32::from(*red) - 128];
        let sum = |at: usize| (of_blue[at] * cb + of_red[at] * cr + 32_768) >> 16;
        *shift = sum(0) as i16;
        *blue = (128 + sum(1)).clamp(0, 255) as u8;
        *red = (128 + sum(2)).clamp(0, 255) as u8;
    }
}

/// There is a shift for each two lumas.
#[multiversion(targets("x86_64+avx2"))]
fn shift_lumas(lumas: &mut [u8], shifts: &[i16]) {
    let shifted = |luma: u8, shift: i16| (i16::from(luma) + shift).clamp(0, 255) as u8;
    let (pairs, odd) = lumas.as_chunks_mut::<2>();
    for (pair, &shift) in pairs.iter_mut().zip(shifts) {
        *pair = [shifted(pair[0], shift), shifted(pair[1], shift)];
    }
    for luma in odd {
        *luma = shifted(*luma, shifts[shifts.len() - 1]);
    }
}

/// Converts one frame after another, where it lies.
#[derive(Default)]
pub struct Converter(Option<ByteConversion>);

impl Converter {
    /// For packed planes with one colour to four pixels, as ffmpeg is asked for. The range is kept.
    pub fn convert(&mut self, [lumas, blues, reds]: &mut [Vec<u8>; 3], width: usize, range: Range, coding: Coding) {
        if coding == Coding::default() {
            return;
        }
        self.0.take_if(|last| last.conversion.coding != coding || last.range != range);
        let conversion = self.0.get_or_insert_with(|| ByteConversion::new(coding, range));
        let weights = coding.needs_only_a_matrix().then(|| conversion.weights());
        let mut shifts = vec![0; width.div_ceil(2)];
        let colour_rows = blues.chunks_mut(shifts.len()).zip(reds.chunks_mut(shifts.len()));
        for (rows, (blues, reds)) in lumas.chunks_mut(2 * width).zip(colour_rows) {
            let out = ColourRow { blues, reds, shifts: &mut shifts };
            if let Some(weights) = weights {
                convert_by_matrix(weights, out);
            } else {
                conversion.convert_by_light([&rows[..width], &rows[rows.len() - width..]], out);
                for luma in rows.iter_mut() {
                    *luma = conversion.greys[usize::from(*luma)] as u8;
                }
            }
            for row in rows.chunks_mut(width) {
                shift_lumas(row, &shifts);
            }
        }
    }
}

/// The bytes of black, and how many more make a signal of 1.
fn units_of(range: Range) -> (Vec3, Vec3) {
    let (black, luma_scale) = range.luma();
    let (grey, chroma_scale) = range.chroma();
    (vec3(black, grey, grey), 255.0 / vec3(luma_scale, chroma_scale, chroma_scale))
}

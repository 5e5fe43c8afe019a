//! The end of every kernel: add the addend, apply the activation, store.

use std::ops::Range;

use super::graph::Shape;
use super::simd::Simd;

/// An activation, in the form that kernels apply.
#[derive(Clone, Copy)]
pub enum Finish<'a, V> {
    None,
    Relu { ceiling: f32 },
    Prelu { slopes: &'a [V] },
}

/// The band of rows that one step writes. Pixels are counted from its start, and it has no gaps between rows.
pub struct Output<'a, S: Simd> {
    pub simd: S,
    pub shape: Shape,
    pub rows: Range<usize>,
    pub blocks: usize,
    pub vectors: &'a mut [S::Vector],
    pub plane_length: usize,
    /// It ends with the addend's last block, and is empty if there is no addend.
    pub addend: &'a [S::Vector],
    pub addend_plane_length: usize,
    pub finish: Finish<'a, S::Vector>,
}

impl<S: Simd> Output<'_, S> {
    /// The first pixel of a row of the picture.
    #[inline(always)]
    pub fn row_start(&self, y: usize) -> usize {
        (y - self.rows.start) * self.shape.width
    }

    /// For kernels that never have an addend or an activation.
    #[inline(always)]
    pub fn row_mut(&mut self, block: usize, y: usize) -> &mut [S::Vector] {
        let start = block * self.plane_length + self.row_start(y);
        &mut self.vectors[start..][..self.shape.width]
    }

    #[inline(always)]
    pub fn store<const PIXELS: usize>(&mut self, block: usize, pixel: usize, mut values: [S::Vector; PIXELS]) {
        let simd = self.simd;
        let start = block * self.addend_plane_length + pixel;
        if start < self.addend.len() {
            let addend = &self.addend[start..][..PIXELS];
            for index in 0..PIXELS {
                values[index] = simd.add(values[index], addend[index]);
            }
        }
        let target = &mut self.vectors[block * self.plane_length + pixel..][..PIXELS];
        match self.finish {
            Finish::None => {}
            Finish::Relu { ceiling } => {
                for value in &mut values {
                    *value = simd.rectify(*value, simd.splat(ceiling));
                }
            }
            Finish::Prelu { slopes } => {
                let zero = simd.splat(0.0);
                for value in &mut values {
                    *value = simd.mul_add(simd.min(*value, zero), slopes[block], simd.max(*value, zero));
                }
            }
        }
        target.copy_from_slice(&values);
    }
}

//! How tensors lie in memory.
//!
//! Between layers, channels are split into blocks of one vector each, and each block is a plane of rows of vectors.
//! A kernel then finds neighbouring pixels at constant offsets, and checks bounds once for a whole tile. Lanes beyond
//! the last channel are zero. A plane may keep only its newest rows, as a ring.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, cast_slice};

use super::graph::Shape;
use super::simd::MOST_LANES;

/// Floats that start on a cache line and fill whole lines, so that they can be seen as vectors of any width.
#[derive(Default)]
pub struct AlignedValues {
    storage: Vec<f32>,
    start: usize,
}

impl AlignedValues {
    pub fn zeros(length: usize) -> Self {
        let length = length.next_multiple_of(MOST_LANES);
        let mut storage = vec![0.0; length + MOST_LANES];
        let start = MOST_LANES - storage.as_ptr().addr() / size_of::<f32>() % MOST_LANES;
        storage.truncate(start + length);
        Self { storage, start }
    }

    pub fn padded(values: &[f32]) -> Self {
        let mut aligned = Self::zeros(values.len());
        aligned[..values.len()].copy_from_slice(values);
        aligned
    }

    #[inline(always)]
    pub fn vectors<V: Pod>(&self) -> &[V] {
        if self.is_empty() { &[] } else { cast_slice(self) }
    }
}

impl Deref for AlignedValues {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.storage[self.start..]
    }
}

impl DerefMut for AlignedValues {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.start..]
    }
}

/// Where a layer's result is kept. Lengths and offsets count vectors.
#[derive(Default)]
pub struct Place {
    pub buffer: usize,
    pub blocks: usize,
    pub plane_length: usize,
    /// For each row of the picture, its offset in a plane.
    pub row_starts: Vec<usize>,
}

/// A tensor to read, in planes.
#[derive(Clone, Copy)]
pub struct Planes<'a, V> {
    pub vectors: &'a [V],
    pub plane_length: usize,
    pub row_starts: &'a [usize],
    pub shape: Shape,
}

impl<'a, V> Planes<'a, V> {
    /// Empty if the picture has no such row.
    #[inline(always)]
    pub fn row(&self, block: usize, y: usize) -> &'a [V] {
        match self.row_starts.get(y) {
            Some(start) => &self.vectors[block * self.plane_length + start..][..self.shape.width],
            None => &[],
        }
    }
}

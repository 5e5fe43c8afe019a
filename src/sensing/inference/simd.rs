//! The few vector operations that the kernels are written in.

use bytemuck::Pod;
use wide::f32x4;

/// The lanes of the widest vector, which is also a cache line.
pub const MOST_LANES: usize = 16;

/// Whether the instruction set with so many lanes has 32 vector registers, and not 16.
pub const fn has_many_registers(lanes: usize) -> bool {
    lanes == MOST_LANES || cfg!(target_arch = "aarch64")
}

/// An instruction set. Code gets its instructions only where it is inlined into [`Simd::enter`], so all that a kernel
/// calls is `#[inline(always)]`.
pub trait Simd: Copy {
    type Vector: Pod;
    const LANES: usize = size_of::<Self::Vector>() / size_of::<f32>();

    fn enter(self, kernel: impl FnOnce());
    fn splat(self, value: f32) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a * b + c`
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Limits to `0..=ceiling`.
    #[inline(always)]
    fn rectify(self, a: Self::Vector, ceiling: Self::Vector) -> Self::Vector {
        self.min(self.max(a, self.splat(0.0)), ceiling)
    }
}

/// Runs an expression with the instructions of a [`Simd`], as a function of its own.
macro_rules! vectorised {
    ($simd:expr, $kernel:expr) => {
        $simd.enter(
            #[inline(always)]
            || $kernel,
        )
    };
}
pub(super) use vectorised;

/// `for $index in 0..$count`, for a constant count of 20 at most. Sums stay in registers only if every index into
/// them is a constant, and the compiler does not unroll loops this large by itself.
macro_rules! unrolled {
    ($index:ident in 0..$count:expr, $body:block) => {
        const { assert!($count <= 20) };
        unrolled!(@each $index, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19)
    };
    (@each $index:ident, $count:expr, $body:block, $($value:literal)*) => {
        $(if const { $value < $count } {
            let $index: usize = std::convert::identity($value);
            $body
        })*
    };
}
pub(super) use unrolled;

/// Four lanes of whatever the target is compiled for.
#[derive(Clone, Copy)]
pub struct Portable;

impl Simd for Portable {
    type Vector = f32x4;

    #[inline(never)]
    fn enter(self, kernel: impl FnOnce()) {
        kernel();
    }
    #[inline(always)]
    fn splat(self, value: f32) -> f32x4 {
        f32x4::splat(value)
    }
    #[inline(always)]
    fn add(self, a: f32x4, b: f32x4) -> f32x4 {
        a + b
    }
    #[inline(always)]
    fn sub(self, a: f32x4, b: f32x4) -> f32x4 {
        a - b
    }
    #[inline(always)]
    fn mul_add(self, a: f32x4, b: f32x4, c: f32x4) -> f32x4 {
        // Where the target has no fused instruction, a fused result is slow to emulate.
        if cfg!(target_arch = "aarch64") { a.mul_add(b, c) } else { a * b + c }
    }
    #[inline(always)]
    fn min(self, a: f32x4, b: f32x4) -> f32x4 {
        a.fast_min(b)
    }
    #[inline(always)]
    fn max(self, a: f32x4, b: f32x4) -> f32x4 {
        a.fast_max(b)
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256, __m512};

    use bytemuck::cast;
    use pulp::x86::{V3, V4};

    use super::Simd;

    macro_rules! implement {
        ($set:ty, $vector:ty, $($method:ident($($argument:ident),*) = $unit:ident.$instruction:ident;)*
         @rectify = $integers:ident.($min:ident, $max:ident);) => {
            impl Simd for $set {
                type Vector = $vector;

                #[inline(always)]
                fn enter(self, kernel: impl FnOnce()) {
                    self.vectorize(kernel);
                }
                #[inline(always)]
                fn splat(self, value: f32) -> $vector {
                    cast([value; Self::LANES])
                }
                $(#[inline(always)]
                fn $method(self, $($argument: $vector),*) -> $vector {
                    self.$unit.$instruction($($argument),*)
                })*
                // Floats compare with a positive bound as their bits do, and AMD's processors compare integers in
                // units that the multiplications leave idle.
                #[inline(always)]
                fn rectify(self, a: $vector, ceiling: $vector) -> $vector {
                    cast(self.$integers.$min(self.$integers.$max(cast(a), cast(self.splat(0.0))), cast(ceiling)))
                }
            }
        };
    }

    implement! {
        V3, __m256,
        add(a, b) = avx._mm256_add_ps;
        sub(a, b) = avx._mm256_sub_ps;
        mul_add(a, b, c) = fma._mm256_fmadd_ps;
        min(a, b) = avx._mm256_min_ps;
        max(a, b) = avx._mm256_max_ps;
        @rectify = avx2.(_mm256_min_epi32, _mm256_max_epi32);
    }

    implement! {
        V4, __m512,
        add(a, b) = avx512f._mm512_add_ps;
        sub(a, b) = avx512f._mm512_sub_ps;
        mul_add(a, b, c) = avx512f._mm512_fmadd_ps;
        min(a, b) = avx512f._mm512_min_ps;
        max(a, b) = avx512f._mm512_max_ps;
        @rectify = avx512f.(_mm512_min_epi32, _mm512_max_epi32);
    }
}

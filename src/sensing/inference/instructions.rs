//! Which vector instructions the processor has.

#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};

use super::simd::{Portable, Simd};

/// The vector instructions that a network runs on. Their results differ by rounding only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// What every processor of the target has: SSE2 on x86-64, NEON on aarch64.
    Portable,
    /// AVX2 with fused multiply-add.
    Avx2,
    /// AVX-512 F, BW, CD, DQ and VL.
    Avx512,
}

impl InstructionSet {
    /// Those that this processor has, slowest first.
    pub fn available() -> Vec<Self> {
        [Self::Portable, Self::Avx2, Self::Avx512].into_iter().filter(|set| set.detect().is_some()).collect()
    }

    /// The fastest that this processor has.
    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self::Portable)
    }

    /// A name to show.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "AVX2+FMA",
            Self::Avx512 => "AVX-512",
        }
    }

    pub(super) fn detect(self) -> Option<Processor> {
        match self {
            Self::Portable => Some(Processor::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => V3::try_new().map(Processor::Avx2),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => V4::try_new().map(Processor::Avx512),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => None,
        }
    }
}

/// Proof that the processor has an instruction set, which makes it safe to use.
#[derive(Clone, Copy)]
pub(super) enum Processor {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(V4),
}

impl Processor {
    pub fn lanes(self) -> usize {
        match self {
            Self::Portable(_) => Portable::LANES,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => V3::LANES,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => V4::LANES,
        }
    }
}

//! Brings a video's colours to those that all else here assumes: BT.601's matrix, sRGB's primaries, and no HDR.
//! The constants are those of ITU-R BT.709, BT.2020 and BT.2100.

use glam::{Mat3, Vec3, vec3};

/// The steps of the tables between a signal and its light.
const STEPS: usize = 1024;
/// In nits: the white of paper in HDR (ITU-R BT.2408), and the screen that HLG is made for.
const WHITE_NITS: f32 = 203.0;
const HLG_PEAK_NITS: f32 = 1000.0;
const HLG_SYSTEM_GAMMA: f32 = 1.2;
const BT2020_LUMINANCE: Vec3 = vec3(0.2627, 0.678, 0.0593);
/// Up to this share of white, light is left as it is. All that is brighter is squeezed into the rest.
const KNEE: f32 = 0.7;
const GAMMA: f32 = 2.2;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Matrix {
    #[default]
    Bt601,
    Bt709,
    Bt2020,
}

impl Matrix {
    /// From Y', Cb and Cr to R', G' and B'.
    fn to_rgb(self) -> Mat3 {
        let [red, blue] = match self {
            Self::Bt601 => [0.299, 0.114],
            Self::Bt709 => [0.2126, 0.0722],
            Self::Bt2020 => [0.2627, 0.0593],
        };
        let luma = vec3(red, 1.0 - red - blue, blue);
        Mat3::from_cols(luma, (Vec3::Z - luma) / (2.0 - 2.0 * blue), (Vec3::X - luma) / (2.0 - 2.0 * red))
            .transpose()
            .inverse()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Primaries {
    #[default]
    Srgb,
    P3,
    Bt2020,
}

impl Primaries {
    /// For light, and not for its signal.
    fn to_srgb(self) -> Mat3 {
        let rows = match self {
            Self::Srgb => return Mat3::IDENTITY,
            Self::P3 => [[1.2249, -0.2249, 0.0], [-0.0421, 1.0421, 0.0], [-0.0196, -0.0786, 1.0982]],
            Self::Bt2020 => [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]],
        };
        Mat3::from_cols_array_2d(&rows).transpose()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Transfer {
    #[default]
    Gamma,
    Hlg,
    Pq,
}

impl Transfer {
    /// White is 1. For HLG it is the scene's light, from 0 to 1, which [`hlg_gain`] brings to the screen's.
    fn light(self, signal: f32) -> f32 {
        match self {
            Self::Gamma => signal.powf(GAMMA),
            Self::Hlg if signal <= 0.5 => signal * signal / 3.0,
            Self::Hlg => (((signal - 0.559_910_7) / 0.178_832_77).exp() + 0.284_668_92) / 12.0,
            Self::Pq => {
                let root = signal.powf(1.0 / 78.843_75);
                let share = ((root - 0.835_937_5).max(0.0) / (18.851_563 - 18.6875 * root)).powf(1.0 / 0.159_301_76);
                share * 10_000.0 / WHITE_NITS
            }
        }
    }
}

/// HLG's system gamma acts on the scene's luminance. Taken for each colour apart, it would add saturation.
fn hlg_gain(scene_luminance: f32) -> f32 {
    scene_luminance.powf(HLG_SYSTEM_GAMMA - 1.0) * HLG_PEAK_NITS / WHITE_NITS
}

/// How a video's numbers stand for colours. The default needs no conversion.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Coding {
    matrix: Matrix,
    primaries: Primaries,
    transfer: Transfer,
}

impl Coding {
    pub fn needs_only_a_matrix(self) -> bool {
        self.primaries == Primaries::Srgb && self.transfer == Transfer::Gamma
    }

    /// By ffmpeg's names.
    pub fn named(matrix: &str, primaries: &str, transfer: &str) -> Self {
        Self {
            matrix: match matrix {
                "bt709" | "smpte240m" => Matrix::Bt709,
                "bt2020nc" | "bt2020c" => Matrix::Bt2020,
                _ => Matrix::Bt601,
            },
            primaries: match primaries {
                "bt2020" => Primaries::Bt2020,
                "smpte431" | "smpte432" => Primaries::P3,
                _ => Primaries::Srgb,
            },
            transfer: match transfer {
                "arib-std-b67" => Transfer::Hlg,
                "smpte2084" => Transfer::Pq,
                _ => Transfer::Gamma,
            },
        }
    }
}

/// The way from one coding's Y'CbCr to ours. Luma runs from 0 to 1, and chroma about 0.
pub struct Conversion {
    pub coding: Coding,
    to_rgb: Mat3,
    to_srgb: Mat3,
    from_rgb: Mat3,
    light_of_signal: Vec<f32>,
    /// By the light's square root, whose steps are nearly even to the eye.
    signal_of_light: Vec<f32>,
    /// By the square root of the scene's luminance.
    hlg_gains: Vec<f32>,
}

impl Conversion {
    pub fn new(coding: Coding) -> Self {
        let table = |of: &dyn Fn(f32) -> f32| (0..=STEPS).map(|step| of(step as f32 / STEPS as f32)).collect();
        Self {
            coding,
            to_rgb: coding.matrix.to_rgb(),
            to_srgb: coding.primaries.to_srgb(),
            from_rgb: Matrix::Bt601.to_rgb().inverse(),
            light_of_signal: table(&|signal| coding.transfer.light(signal)),
            signal_of_light: table(&|root| root.powf(2.0 / GAMMA)),
            hlg_gains: table(&|root| hlg_gain(root * root)),
        }
    }

    pub fn apply(&self, colour: Vec3) -> Vec3 {
        let signal = self.to_rgb * colour;
        if self.coding.needs_only_a_matrix() {
            return self.from_rgb * signal;
        }
        let look_up = |table: &[f32], at: f32| table[((at * STEPS as f32 + 0.5) as usize).min(STEPS)];
        let mut light = signal.map(|signal| look_up(&self.light_of_signal, signal));
        if self.coding.transfer == Transfer::Hlg {
            light *= look_up(&self.hlg_gains, light.dot(BT2020_LUMINANCE).sqrt());
        }
        light = self.to_srgb * light;
        let excess = light.max_element() - KNEE;
        if self.coding.transfer != Transfer::Gamma && excess > 0.0 {
            light *= (KNEE + (1.0 - KNEE) * excess / (excess + 1.0 - KNEE)) / (KNEE + excess);
        }
        self.from_rgb * light.map(|light| look_up(&self.signal_of_light, light.max(0.0).sqrt()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An SDR colour as BT.2408 places it in HLG: by its light on a screen, through BT.2100's inverse OOTF and OETF.
    fn in_hlg(rgb: Vec3) -> Vec3 {
        let shown = Primaries::Bt2020.to_srgb().inverse() * rgb.powf(2.2) * 203.0 / 1000.0;
        let scene = shown * shown.dot(vec3(0.2627, 0.678, 0.0593)).powf(-0.2 / 1.2);
        let oetf = |light: f32| match light {
            ..0.083_333 => (3.0 * light).sqrt(),
            _ => 0.178_832_77 * (12.0 * light - 0.284_668_92).ln() + 0.559_910_7,
        };
        Matrix::Bt2020.to_rgb().inverse() * scene.map(oetf)
    }

    #[test]
    fn skin_and_gloves_come_back_from_hlg_with_their_own_saturation() {
        let conversion = Conversion::new(Coding::named("bt2020nc", "bt2020", "arib-std-b67"));
        for levels in [[194, 150, 130], [115, 82, 68], [200, 40, 40], [32, 192, 64], [56, 61, 150], [210, 190, 40]] {
            let rgb = Vec3::from(levels.map(|level: u8| f32::from(level) / 255.0));
            let back = Matrix::Bt601.to_rgb() * conversion.apply(in_hlg(rgb));
            assert!(back.abs_diff_eq(rgb, 3.0 / 255.0), "{levels:?}: {}", back * 255.0);
        }
    }

    #[test]
    fn the_standards_white_is_white_and_greys_stay_grey_and_in_order() {
        for (transfer, white) in [("arib-std-b67", 0.75), ("smpte2084", 0.5806), ("bt2020-10", 1.0)] {
            let coding = Coding::named("bt2020nc", "bt2020", transfer);
            let light = coding.transfer.light(white);
            let gain = if coding.transfer == Transfer::Hlg { hlg_gain(light) } else { 1.0 };
            assert!((light * gain - 1.0).abs() < 0.01, "{transfer}");
            let conversion = Conversion::new(coding);
            let greys: Vec<Vec3> = (0..=255).map(|luma| conversion.apply(Vec3::X * luma as f32 / 255.0)).collect();
            assert!(greys.is_sorted_by_key(|grey| grey.x) && greys[255].x > 0.98, "{transfer}");
            assert!(greys.iter().all(|grey| grey.y.abs().max(grey.z.abs()) < 0.002), "{transfer}");
        }
    }
}

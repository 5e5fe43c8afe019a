//! The units that paths come in.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimeUnit {
    Minutes,
    Seconds,
    Milliseconds,
    Microseconds,
    Frames,
}

impl TimeUnit {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "min" | "minutes" => Self::Minutes,
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Seconds,
            "ms" | "msec" | "millis" | "millisecond" | "milliseconds" => Self::Milliseconds,
            "us" | "\u{b5}s" | "\u{3bc}s" | "usec" | "microseconds" => Self::Microseconds,
            "frame" | "frames" => Self::Frames,
            _ => return None,
        })
    }

    /// How many make a second, and its name. `None` for frames.
    pub fn per_second(self) -> Option<(f64, &'static str)> {
        match self {
            Self::Minutes => Some((1.0 / 60.0, "minutes")),
            Self::Seconds => Some((1.0, "seconds")),
            Self::Milliseconds => Some((1e3, "milliseconds")),
            Self::Microseconds => Some((1e6, "microseconds")),
            Self::Frames => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LengthUnit {
    /// Of the picture's width and height.
    Shares,
    PerCent,
    Pixels,
    /// So many metres, and its name.
    Metric(f64, &'static str),
    /// The same across and up, and no more is known.
    Unknown,
}

impl LengthUnit {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "norm" | "normalised" | "normalized" | "0_1" => Self::Shares,
            "%" | "percent" | "pct" => Self::PerCent,
            "px" | "pix" | "pixel" | "pixels" => Self::Pixels,
            "m" | "metre" | "metres" | "meter" | "meters" => Self::Metric(1.0, "metres"),
            "cm" | "centimetres" | "centimeters" => Self::Metric(0.01, "centimetres"),
            "mm" | "millimetres" | "millimeters" => Self::Metric(0.001, "millimetres"),
            "in" | "inch" | "inches" => Self::Metric(0.0254, "inches"),
            "ft" | "feet" => Self::Metric(0.3048, "feet"),
            _ => return None,
        })
    }
}

/// What lengths are measured in, for a path that had to be fitted into a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ruler {
    pub unit: &'static str,
    pub per_picture_height: f64,
}

impl Ruler {
    pub const METRES: &str = "metres";
}

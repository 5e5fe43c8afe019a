//! What a file states, or the program that wrote it implies, about the meaning of its numbers.

use super::units::{LengthUnit, TimeUnit};

/// A program or a format whose files are known by their look.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    Tracker,
    Kinovea,
    DeepLabCut,
    Toolbox,
    Sleap,
    Trc,
    C3d,
    Bvh,
    Vicon,
    Motive,
    Qualisys,
}

impl Tool {
    /// As it follows "is read as".
    pub fn name(self) -> &'static str {
        match self {
            Self::Tracker => "from Tracker",
            Self::Kinovea => "from Kinovea",
            Self::DeepLabCut => "from DeepLabCut",
            Self::Toolbox => "from the Musical Gestures Toolbox",
            Self::Sleap => "from SLEAP",
            Self::Trc => "TRC",
            Self::C3d => "C3D",
            Self::Bvh => "BVH",
            Self::Vicon => "from Vicon",
            Self::Motive => "from OptiTrack Motive",
            Self::Qualisys => "from Qualisys",
        }
    }
}

/// The direction in a file's coordinates that points up in the room.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Up {
    /// 0 to 2, for x to z.
    pub axis: usize,
    pub is_positive: bool,
}

impl Up {
    pub const Y: Self = Self { axis: 1, is_positive: true };
    pub const Z: Self = Self { axis: 2, is_positive: true };
}

/// `None` is what neither the file nor its tool tells.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub tool: Option<Tool>,
    pub time_unit: Option<TimeUnit>,
    pub length_unit: Option<LengthUnit>,
    /// Only a capture of a room has one.
    pub up: Option<Up>,
    /// If not, `up` is only the format's custom, and a body's markers may show another.
    pub is_up_certain: bool,
}

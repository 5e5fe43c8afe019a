//! What a live session is asked to do, and what has come of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;

use crate::io::osc_in::OscInput;
use crate::io::send::Receivers;
use crate::io::store::TableKind;
use crate::rehab::Exercise;
use crate::sensing::locate::SetUp;
use crate::sensing::source::camera::Wanted;
use crate::sensing::source::network::Address;
use crate::sound::engine::Patch;

/// All that a session starts with.
pub struct Plan {
    pub patch: Arc<Patch>,
    /// From left to right.
    pub sources: Vec<Source>,
    pub record: Option<PathBuf>,
    /// The files for the landmarks and the signals.
    pub tables: Vec<(TableKind, PathBuf)>,
    /// All the signals' models run throughout.
    pub wants_every_signal: bool,
    pub duration_s: Option<f64>,
    /// Other programs that are told of the movers.
    pub receivers: Receivers,
    /// Where other programs' requests come in.
    pub osc_input: Option<OscInput>,
    /// Otherwise a window stays open when its films have ended.
    pub ends_with_films: bool,
    /// Begin by fitting the range.
    pub fit: bool,
    /// Without a window or a duration, the session ends with it.
    pub exercise: Option<Exercise>,
}

/// How a session ended.
pub struct Outcome {
    /// With the tables, if there are any.
    pub recordings: Vec<PathBuf>,
    pub result: Result<()>,
}

/// Where movers come from.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// Nothing was asked for: the camera that `camera.device` prefers, any other, or else the demo.
    Auto,
    Camera(Wanted),
    Demo,
    /// A video, a pipe or pictures, with the frame rate for one that states none.
    File(PathBuf, Option<f64>),
    Network(Address, Option<f64>),
    /// A sound input by any part of its name, and the array that it is.
    Microphones(String, SetUp),
}

impl Source {
    /// What has come through it cannot be played again.
    pub fn is_a_pipe(&self) -> bool {
        matches!(self, Self::File(path, _) if crate::base::piped::is_pipe(path))
    }

    pub fn parse(text: &Path, frames_per_s: Option<f64>) -> Result<Self> {
        if let Some(address) = Address::of(text)? {
            return Ok(Self::Network(address, frames_per_s));
        }
        Ok(match text.to_str() {
            Some("demo") => Self::Demo,
            Some("camera") => Self::Camera(Wanted::First),
            Some(name) if name.starts_with("camera:") => Self::Camera(Wanted::parse(&name["camera:".len()..])),
            Some(node) if node.strip_prefix("/dev/video").is_some_and(|index| index.parse::<u32>().is_ok()) => {
                Self::Camera(Wanted::parse(&node["/dev/video".len()..]))
            }
            _ => Self::File(text.into(), frames_per_s),
        })
    }
}

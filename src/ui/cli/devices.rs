//! `devices`.

use anyhow::Result;
use serde_json::json;

use super::arguments::Format;
use super::results::{print, print_json};
use crate::io::send::midi_port_names;
use crate::io::speakers::Side;
use crate::sensing::source::camera::{self, Camera, Mode};

pub fn run(format: &Format) -> Result<()> {
    let cameras = camera::offered();
    let outputs = Side::Output.names();
    let inputs = Side::Input.names();
    let midi = midi_port_names();
    if format.json {
        let modes = |camera: &Camera| camera.modes.iter().map(Mode::to_string).collect::<Vec<_>>();
        let cameras: Vec<_> = cameras
            .iter()
            .map(|camera| json!({ "index": camera.index, "name": camera.name, "modes": modes(camera) }))
            .collect();
        return print_json(&json!({ "cameras": cameras, "outputs": outputs, "inputs": inputs, "midi": midi }));
    }
    let sections = [
        ("Cameras (--source)", cameras.iter().flat_map(describe).collect()),
        ("Sound devices (--output)", outputs),
        ("Sound inputs (--source microphones:NAME)", inputs),
        ("MIDI ports (--midi)", midi),
    ];
    for (title, lines) in sections {
        print(format!("{title}\n  {}", if lines.is_empty() { "none".into() } else { lines.join("\n  ") }))?;
    }
    Ok(())
}

/// A line for the camera, and one for each size and encoding.
fn describe(camera: &Camera) -> Vec<String> {
    let best = camera.best_mode("auto").map_or(String::new(), |mode| format!(", used at {mode}"));
    let alike = |a: &Mode, b: &Mode| (a.width, a.height, a.encoding) == (b.width, b.height, b.encoding);
    let sizes = camera.modes.chunk_by(alike).map(|modes| {
        let rates: Vec<String> =
            modes.iter().map(|mode| crate::base::units::rounded(mode.frames_per_s(), 2).to_string()).collect();
        format!("  {}x{} {} at {} fps", modes[0].width, modes[0].height, modes[0].encoding.name(), rates.join(", "))
    });
    [format!("{camera}{best}")].into_iter().chain(sizes).collect()
}

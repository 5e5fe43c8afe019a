//! Reads a window through AT-SPI, by way of `scripts/rigs/screen-reader`.

use std::cell::RefCell;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::harness::Folder;

/// A control, a label or a picture, as a screen reader finds it.
#[derive(Clone, Debug, Deserialize, PartialEq)]
pub struct Node {
    pub id: String,
    pub role: String,
    pub name: String,
    /// Left, top, width and height, in the window's pixels.
    pub area: [i32; 4],
    /// It can be clicked or take the keyboard. A disabled control cannot.
    pub is_usable: bool,
    pub is_focused: bool,
    /// Ticked, chosen or pressed in.
    pub is_on: bool,
}

impl Node {
    /// Without an icon before it.
    pub fn words(&self) -> &str {
        self.name.trim_start_matches(|letter: char| !letter.is_alphanumeric())
    }

    /// The pixel at these fractions of its width and height.
    pub fn point(&self, [x, y]: [f64; 2]) -> [i32; 2] {
        let [left, top, width, height] = self.area;
        [left + (x * f64::from(width)).round() as i32, top + (y * f64::from(height)).round() as i32]
    }
}

/// The rig, with its private bus.
pub struct ScreenReader {
    /// For the program's `DBUS_SESSION_BUS_ADDRESS`.
    pub bus: String,
    rig: RefCell<(Child, BufReader<ChildStdout>)>,
}

impl ScreenReader {
    pub fn start(folder: &Folder, display: &str) -> Self {
        let mut command = folder.command("exec \"$RIGS/screen-reader\"");
        command.env("DISPLAY", display).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut rig = command.stderr(File::create(folder.path("reader.log")).unwrap()).spawn().unwrap();
        let mut answers = BufReader::new(rig.stdout.take().unwrap());
        let mut bus = String::new();
        answers.read_line(&mut bus).unwrap();
        assert!(bus.starts_with("unix:"), "the screen reader did not start: {bus}{}", folder.text("reader.log"));
        Self { bus: bus.trim().into(), rig: RefCell::new((rig, answers)) }
    }

    /// `None` if the window changed under the reader.
    fn ask<T: DeserializeOwned>(&self, request: &str) -> Option<T> {
        let (rig, answers) = &mut *self.rig.borrow_mut();
        writeln!(rig.stdin.as_mut().unwrap(), "{request}").unwrap();
        let mut answer = String::new();
        answers.read_line(&mut answer).unwrap();
        serde_json::from_str(&answer).unwrap_or_else(|error| panic!("{request} was answered by {answer:?}: {error}"))
    }

    /// `None` until there is a window, and if it changed while it was being read.
    pub fn nodes(&self) -> Option<Vec<Node>> {
        self.ask::<Vec<Node>>("nodes").filter(|nodes| nodes.len() > 1)
    }

    pub fn said(&self) -> Vec<String> {
        self.ask("said").unwrap()
    }

    /// Returns whether the node was still there.
    pub fn press(&self, node: &Node) -> bool {
        self.ask(&format!("press {}", node.id)) == Some(true)
    }

    pub fn reveal(&self, node: &Node) {
        self.ask::<bool>(&format!("reveal {}", node.id));
    }
}

impl Drop for ScreenReader {
    /// Waiting closes the rig's input. It then ends, and takes its bus with it.
    fn drop(&mut self) {
        let _ = self.rig.get_mut().0.wait();
    }
}

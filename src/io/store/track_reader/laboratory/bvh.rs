//! Biovision's BVH: a skeleton, and for each frame its joints' angles. Forward kinematics gives their places.

use anyhow::{Context, Result, bail, ensure};
use glam::{DQuat, DVec3};

use super::capture::Capture;
use super::lines::{Lines, begins_with};
use crate::base::text;
use crate::io::store::track_reader::facts::{Tool, Up};

#[derive(Clone, Copy)]
enum Channel {
    /// With its axis, 0 to 2.
    Position(usize),
    Rotation(usize),
    Scale,
}

struct Joint {
    name: String,
    /// It comes earlier in the list.
    parent: Option<usize>,
    offset: DVec3,
    channels: Vec<Channel>,
    /// Where its channels begin among a frame's values.
    first_value: usize,
}

/// The file's words, whatever lines they are on.
struct Words {
    lines: Lines,
    /// The rest of the current line, last first.
    left: Vec<String>,
}

impl Words {
    fn next(&mut self) -> Result<String> {
        loop {
            if let Some(word) = self.left.pop() {
                return Ok(word);
            }
            ensure!(self.lines.advance()?, "it is a BVH file that ends before its first frame");
            let spaced = self.lines.line.replace('{', " { ").replace('}', " } ");
            self.left = spaced.split_whitespace().rev().map(str::to_owned).collect();
        }
    }

    fn number(&mut self) -> Result<f64> {
        let word = self.next()?;
        text::number(&word).with_context(|| self.fault(&word, "a number"))
    }

    /// The number in `Frames: 10`, with any spacing around its colon.
    fn number_after_colon(&mut self) -> Result<f64> {
        loop {
            if let Some((_, rest)) = self.next()?.split_once(':') {
                self.left.extend((!rest.is_empty()).then(|| rest.to_owned()));
                return self.number();
            }
        }
    }

    fn fault(&self, word: &str, wanted: &str) -> String {
        format!("line {}: {} stands where a BVH file has {wanted}", self.lines.number, text::quoted(word))
    }
}

pub fn is_one(head: &[Vec<String>]) -> bool {
    let has =
        |word: &str| head.iter().flatten().any(|cell| cell.to_uppercase().split_whitespace().any(|own| own == word));
    head.iter().any(|row| begins_with(row, "HIERARCHY")) && has("ROOT")
}

pub fn read(lines: Lines) -> Result<Capture> {
    let mut words = Words { lines, left: Vec::new() };
    while !words.next()?.eq_ignore_ascii_case("HIERARCHY") {}
    let joints = read_skeleton(&mut words)?;
    let stated_frames = words.number_after_colon()?;
    let frame_s = words.number_after_colon()?;
    ensure!(frame_s > 0.0, "its Frame Time is {frame_s}, and must be above 0");
    let channels: usize = joints.iter().map(|joint| joint.channels.len()).sum();

    let mut capture = Capture::new(Tool::Bvh, "", Some(Up::Y));
    capture.begin_series(joints.iter().map(|joint| joint.name.clone()), false)?;
    let mut lines = words.lines;
    let mut values = Vec::new();
    let mut frames = 0u32;
    let mut replaces_offsets = None;
    // A long frame may be wrapped, but the next begins on a line of its own.
    while lines.advance()? {
        for word in lines.line.split_whitespace() {
            let value = text::number(word).or(text::table::is_gap(word).then_some(f64::NAN));
            values
                .push(value.with_context(|| format!("line {}: {} is not a number", lines.number, text::quoted(word)))?);
        }
        ensure!(
            values.len() <= channels,
            "line {}: its values do not fit the skeleton's {channels} channels",
            lines.number
        );
        if values.len() == channels {
            let replaces = *replaces_offsets.get_or_insert_with(|| positions_include_offsets(&joints, &values));
            capture.add_frame(f64::from(frames) * frame_s, places_of(&joints, &values, replaces))?;
            frames += 1;
            values.clear();
        }
    }
    capture.expect_frames(Some(stated_frames));
    Ok(capture)
}

/// Up to the word MOTION. An End Site is named after its joint.
fn read_skeleton(words: &mut Words) -> Result<Vec<Joint>> {
    let mut joints: Vec<Joint> = Vec::new();
    let mut open: Option<usize> = None;
    let mut channel_count = 0;
    loop {
        let word = words.next()?;
        match (word.to_uppercase().as_str(), open) {
            (kind @ ("ROOT" | "JOINT" | "END"), parent) => {
                let mut name = Vec::new();
                while let Some(word) = Some(words.next()?).filter(|word| word != "{") {
                    name.push(word);
                }
                let name = match parent.filter(|_| kind == "END") {
                    Some(parent) => format!("{} end", joints[parent].name.chars().take(200).collect::<String>()),
                    None => name.join(" "),
                };
                open = Some(joints.len());
                joints.push(Joint { name, parent, offset: DVec3::ZERO, channels: Vec::new(), first_value: 0 });
                Capture::check_size(joints.len(), 0)?;
            }
            ("OFFSET", Some(at)) => joints[at].offset = DVec3::new(words.number()?, words.number()?, words.number()?),
            ("CHANNELS", Some(at)) if joints[at].channels.is_empty() => {
                joints[at].first_value = channel_count;
                for _ in 0..words.number()? as usize {
                    let word = words.next()?;
                    joints[at].channels.push(channel_named(&word).with_context(|| words.fault(&word, "a channel"))?);
                    channel_count += 1;
                }
            }
            ("}", Some(at)) => open = joints[at].parent,
            ("MOTION", None) => return Ok(joints),
            _ => bail!(words.fault(&word, "a joint, its OFFSET, its CHANNELS or its closing brace")),
        }
    }
}

fn channel_named(word: &str) -> Option<Channel> {
    let word = word.to_lowercase();
    let (axis, kind) =
        ['x', 'y', 'z'].into_iter().enumerate().find_map(|(axis, name)| Some((axis, word.strip_prefix(name)?)))?;
    match kind {
        "position" => Some(Channel::Position(axis)),
        "rotation" => Some(Channel::Rotation(axis)),
        "scale" => Some(Channel::Scale),
        _ => None,
    }
}

/// Most writers give a joint's whole position within its parent, and some only its change from the offset.
/// The first frame tells which: its positions are nearer either to the offsets or to zero.
fn positions_include_offsets(joints: &[Joint], values: &[f64]) -> bool {
    let mut from_offsets = 0.0;
    let mut from_zero = 0.0;
    for joint in joints.iter().filter(|joint| joint.parent.is_some()) {
        for (channel, value) in joint.channels.iter().zip(&values[joint.first_value..]) {
            if let Channel::Position(axis) = *channel {
                from_offsets += (value - joint.offset[axis]).abs();
                from_zero += value.abs();
            }
        }
    }
    from_offsets <= from_zero
}

/// Rotations are in degrees, and each turns about an axis that those before it have turned.
fn places_of(joints: &[Joint], values: &[f64], replaces_offsets: bool) -> Vec<[f64; 3]> {
    let mut poses: Vec<(DVec3, DQuat)> = Vec::with_capacity(joints.len());
    for joint in joints {
        let (origin, parent_turn) = joint.parent.map_or((DVec3::ZERO, DQuat::IDENTITY), |parent| poses[parent]);
        let mut position = joint.offset;
        let mut turn = parent_turn;
        for (channel, value) in joint.channels.iter().zip(&values[joint.first_value..]) {
            match *channel {
                Channel::Position(axis) if replaces_offsets => position[axis] = *value,
                Channel::Position(axis) => position[axis] += value,
                Channel::Rotation(axis) => turn *= DQuat::from_axis_angle(DVec3::AXES[axis], value.to_radians()),
                Channel::Scale => {}
            }
        }
        poses.push((origin + parent_turn * position, turn));
    }
    poses.into_iter().map(|(place, _)| place.to_array()).collect()
}

//! Names, units and sentences that several parts of the page share.

use crate::session::report::angles::Withheld;
use crate::session::report::limb::{Extent, Limb};
use crate::session::report::session::Session;

pub const HOW_TO_TURN: &str = "Turn so that the movement goes across the picture: side-on for a forward movement, and \
    facing the camera for a sideways one. Keep the hips, the elbow and the hand in the picture.";
const FLAT_ANGLES: &str = "This session's angles are flat: an earlier version measured them in the picture's plane, where \
    a movement towards the camera can be far out. They do not compare with angles in space.";

/// What a limb's lengths are given in.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Shoulders,
    Heights,
    /// Those of another tool's path.
    Own(&'static str),
}

impl Unit {
    pub fn of(limb: &Limb) -> Self {
        if limb.scale.is_some() {
            Self::Shoulders
        } else {
            limb.ruler.map_or(Self::Heights, |ruler| Self::Own(ruler.unit))
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Shoulders => "shoulder widths",
            Self::Heights => "picture heights",
            Self::Own(name) => name,
        }
    }
}

/// In the limb's own unit.
pub fn extent(limb: &Limb) -> Extent {
    limb.summary.reach_extent_shoulders.unwrap_or(limb.summary.reach_extent)
}

/// As in a sentence: "left hand".
pub fn part_name(limb: &Limb) -> String {
    limb.summary.part.unwrap_or("hand").replace('_', " ")
}

pub fn percent(share: f64) -> String {
    format!("{:.0} %", 100.0 * share)
}

/// Empty if it is not known.
pub fn date(session: &Session, format: &str) -> String {
    session.date.map(|date| date.strftime(format).to_string()).unwrap_or_default()
}

/// When it was, and what was done.
pub fn occasion(session: &Session) -> String {
    let mut words = vec![date(session, "%-d %B %Y, %H:%M"), session.outcome.exercises.join(", ")];
    let parts: Vec<String> = session.parts.iter().filter(|limb| limb.summary.part.is_some()).map(part_name).collect();
    words.push(parts.join(", "));
    words.retain(|words| !words.is_empty());
    words.join(" \u{b7} ")
}

/// Says that the angles are flat, or which were withheld and how to turn.
pub fn angles_note(limb: &Limb) -> Option<String> {
    let angles = &limb.summary.angles;
    if angles.are_flat() {
        return Some(FLAT_ANGLES.into());
    }
    let told = |withheld: &Withheld| {
        let peak = if withheld.peak { ", so its peak is not given" } else { "" };
        let mut sentence = format!(
            "{} could not be measured for {} of the time{peak}. ",
            withheld.angle.replace('_', " "),
            percent(withheld.share)
        );
        sentence[..1].make_ascii_uppercase();
        sentence
    };
    (!angles.withheld.is_empty()).then(|| angles.withheld.iter().map(told).collect::<String>() + HOW_TO_TURN)
}

/// `None` unless much time was lost.
pub fn lost_warning(session: &Session) -> Option<String> {
    let limb = session.parts.iter().find(|limb| limb.summary.presence.is_much_lost())?;
    Some(format!(
        "The camera lost the {} for {} of this session, so these results are incomplete. Check the light, and that it stays in the picture.",
        part_name(limb),
        percent(limb.summary.presence.lost_share)
    ))
}

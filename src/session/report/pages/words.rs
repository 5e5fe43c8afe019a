//! Names, units and sentences that several parts of the page share.

use crate::base::body::Part;
use crate::session::report::angles::Withheld;
use crate::session::report::limb::{Extent, Limb};
use crate::session::report::session::Session;

pub const HOW_TO_TURN: &str = "Turn so that the movement goes across the picture: side-on for a forward movement, and \
    facing the camera for a sideways one. Keep the hips, the elbow and the hand in the picture.";
const FLAT_ANGLES: &str = "This session's angles are flat: an earlier version measured them in the picture's plane, where \
    a movement towards the camera can be far out. They do not compare with angles in space.";
/// For whatever is no part of a body, and then for each part in their order.
const COLOURS: [[u8; 3]; 1 + Part::NAMED.len()] = [
    [30, 112, 102],
    [0, 114, 178],
    [213, 94, 0],
    [204, 121, 167],
    [86, 180, 233],
    [230, 159, 0],
    [90, 70, 170],
    [150, 50, 50],
    [0, 158, 115],
    [140, 120, 0],
];
/// A cause of lost time is named if it accounts for this share of that.
const NAMED_CAUSE_SHARE: f64 = 0.25;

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

/// A part has the same one in every plot of every report.
pub fn colour(limb: &Limb) -> [u8; 3] {
    let at = Part::NAMED.iter().position(|(name, _)| Some(*name) == limb.summary.part);
    COLOURS[at.map_or(0, |at| at + 1)]
}

/// The same as [`part_name`], or what the session was to follow if no part was ever seen.
pub fn subject(session: &Session, limb: &Limb) -> String {
    if limb.summary.part.is_some() { part_name(limb) } else { session.subject.clone() }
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
    let presence = &limb.summary.presence;
    let name = subject(session, limb);
    let unseen_share = presence.lost_share - presence.stalled_share;
    let mut sentences = Vec::new();
    if unseen_share >= NAMED_CAUSE_SHARE * presence.lost_share {
        sentences.push(format!(
            "The camera lost the {name} for {} of this session, so these results are incomplete. \
             Check the light, and that it stays in the picture.",
            percent(unseen_share)
        ));
    }
    if presence.stalled_share >= NAMED_CAUSE_SHARE * presence.lost_share {
        sentences.push(format!(
            "Pictures came too slowly for {} of this session, so these results are incomplete. \
             The computer did not keep up, or the camera stopped. Close other programs, and plug a laptop in.",
            percent(presence.stalled_share)
        ));
    }
    Some(sentences.join(" "))
}

//! The track's columns for a mover that is a part of a body.

use anyhow::{Context, Result, ensure};

use crate::base::body::{BodyPart, Part, Posture};
use crate::base::text::table::Table;
use crate::base::text::{self, quoted};
use crate::base::units::rounded;

pub const NAMES: [&str; 7] =
    ["part", "person", "body_size", "arm_elevation", "elbow_bend", "trunk_lean", "shoulder_lift"];
/// These came later, and end a row.
pub const LAST_NAMES: [&str; 2] = ["lean_forward", "angles"];
const IN_SPACE: &str = "space";
/// The follower rounds to these too, so a track holds a posture exactly.
const SIZE_DECIMALS: i32 = 5;
const ANGLE_DECIMALS: i32 = 2;
/// In picture heights.
const LARGEST_SIZE: f64 = 100_000.0;
const LARGEST_ANGLE_DEG: f64 = 360.0;

fn cell(value: Option<f32>, decimals: i32) -> String {
    value.map_or(String::new(), |value| rounded(value.into(), decimals).to_string())
}

/// The cells of [`NAMES`], with a comma before each.
pub fn cells(body: Option<BodyPart>) -> String {
    let Some(BodyPart { part, person, posture }) = body else { return ",".repeat(NAMES.len()) };
    let angles = [posture.arm_elevation_deg, posture.elbow_bend_deg, posture.trunk_lean_deg, posture.shoulder_lift_deg]
        .map(|angle| cell(angle, ANGLE_DECIMALS));
    format!(",{},{person},{},{}", part.name(), cell(posture.body_size, SIZE_DECIMALS), angles.join(","))
}

/// The cells of [`LAST_NAMES`], with a comma before each.
pub fn last_cells(body: Option<BodyPart>) -> String {
    let posture = body.map(|body| body.posture).unwrap_or_default();
    format!(",{},{}", cell(posture.lean_forward_deg, ANGLE_DECIMALS), if posture.is_in_space { IN_SPACE } else { "" })
}

/// Where a table has them, in the order of [`NAMES`] and of [`LAST_NAMES`].
#[derive(Clone, Copy)]
pub struct BodyColumns([Option<usize>; NAMES.len()], [Option<usize>; LAST_NAMES.len()]);

impl BodyColumns {
    /// `None` unless it has both `part` and `person`.
    pub fn of(table: &Table) -> Option<Self> {
        let columns = NAMES.map(|name| table.column(name));
        columns[..2].iter().all(Option::is_some).then_some(Self(columns, LAST_NAMES.map(|name| table.column(name))))
    }

    /// Another tool's file may have a few of these names by chance, but not all.
    pub fn are_all_there(self) -> bool {
        self.0.iter().all(Option::is_some)
    }

    /// From the table's current row.
    pub fn read(self, table: &Table) -> Result<Option<BodyPart>> {
        let [part, person, size, elevation, bend, lean, lift] = self.0;
        let [lean_forward, angles] = self.1;
        let line = table.line();
        let name = table.text(part);
        // R writes an empty cell as NA.
        if name.is_empty() || name == "NA" {
            return Ok(None);
        }
        let part = text::look_up(name, &Part::NAMED).with_context(|| {
            format!("line {line}: part is {}, which is not one of {}", quoted(name), text::names(&Part::NAMED))
        })?;
        let is_a_count = |number: &f64| number.fract() == 0.0 && (1.0..=u32::MAX.into()).contains(number);
        let person = table.number(person)?.filter(is_a_count).with_context(|| {
            format!("line {line}: person is {}, which is not a whole number from 1", quoted(table.text(person)))
        })?;
        let within = |column, name: &str, least: f64, most: f64| {
            let value = table.number(column)?;
            ensure!(
                value.is_none_or(|value| (least..=most).contains(&value)),
                "line {line}: {name} is {}, outside the limit of {least} to {most}",
                table.text(column)
            );
            Ok(value.map(|value| value as f32))
        };
        let angle = |column, name| within(column, name, -LARGEST_ANGLE_DEG, LARGEST_ANGLE_DEG);
        let posture = Posture {
            // Distances are divided by it.
            body_size: within(size, "body_size", 0.0, LARGEST_SIZE)?.filter(|&size| size > 0.0),
            arm_elevation_deg: angle(elevation, "arm_elevation")?,
            elbow_bend_deg: angle(bend, "elbow_bend")?,
            trunk_lean_deg: angle(lean, "trunk_lean")?,
            shoulder_lift_deg: angle(lift, "shoulder_lift")?,
            lean_forward_deg: angle(lean_forward, "lean_forward")?,
            is_in_space: table.text(angles).eq_ignore_ascii_case(IN_SPACE),
        };
        Ok(Some(BodyPart { part, person: person as u32, posture }))
    }
}

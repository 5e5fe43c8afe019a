//! A part of the picture.

use anyhow::{Result, bail, ensure};
use toml::Value;

use super::{Kind, SettingValue};
use crate::base::text::document::{list_of, shown};

pub const MAX_IGNORED_AREAS: usize = 32;

/// A rectangle, in fractions of the picture as it is shown (after mirroring), from the top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

impl Area {
    pub const WHOLE: Self = Self { left: 0.0, top: 0.0, right: 1.0, bottom: 1.0 };
    pub const KIND: Kind = Kind::Other("[left, top, right, bottom], each 0 to 1");
    pub const MIN_SIDE: f32 = 0.01;

    pub fn width(self) -> f32 {
        self.right - self.left
    }

    pub fn height(self) -> f32 {
        self.bottom - self.top
    }

    /// The place in the picture that lies at these shares of the area.
    pub fn place(self, [x, y]: [f32; 2]) -> [f32; 2] {
        [self.left + x * self.width(), self.top + y * self.height()]
    }

    /// The inverse. A place outside is taken to the nearest edge.
    pub fn shares(self, [x, y]: [f32; 2]) -> [f32; 2] {
        [(x - self.left) / self.width(), (y - self.top) / self.height()].map(|share| share.clamp(0.0, 1.0))
    }

    pub fn contains(self, x: f32, y: f32) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }
}

impl SettingValue for Area {
    fn read(value: &Value, _: Kind) -> Result<Self> {
        let edges = list_of(value, 100)?
            .iter()
            .map(|edge| f32::read(edge, Kind::Number(0.0, 1.0)))
            .collect::<Result<Vec<_>>>()?;
        let [left, top, right, bottom] = edges[..] else { bail!("{} is not {}", shown(value), Self::KIND.describe()) };
        let area = Self { left, top, right, bottom };
        ensure!(
            area.width().min(area.height()) > Self::MIN_SIDE - 1e-6,
            "{} is not [left, top, right, bottom] with a width and a height of at least {}",
            shown(value),
            Self::MIN_SIDE
        );
        Ok(area)
    }

    fn write(&self) -> Value {
        Value::Array([self.left, self.top, self.right, self.bottom].iter().map(f32::write).collect())
    }
}

impl SettingValue for Vec<Area> {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        let items = list_of(value, MAX_IGNORED_AREAS)?;
        match items.first() {
            None | Some(Value::Array(_)) => items.iter().map(|item| Area::read(item, kind)).collect(),
            Some(_) => Ok(vec![Area::read(value, kind)?]),
        }
    }

    fn write(&self) -> Value {
        Value::Array(self.iter().map(Area::write).collect())
    }
}

//! The types that settings have, and how each is read from TOML and written back.

use anyhow::{Context, Result, bail, ensure};
use toml::Value;

use crate::text::document::{list_of, number_within, shown, switch_of, text_of, whole_within};
use crate::text::{self, fold};

pub const MAX_HARMONICS: usize = 32;
pub const MAX_IGNORED_AREAS: usize = 32;

/// What a setting accepts. The reference page and the panel's widget follow from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number(f64, f64),
    Whole(f64, f64),
    Switch,
    Choice(&'static [&'static str]),
    /// Anything else, with a phrase that says what it is.
    Other(&'static str),
}

impl Kind {
    pub fn describe(self) -> String {
        match self {
            Self::Number(min, max) | Self::Whole(min, max) => format!("{min} to {max}"),
            Self::Switch => "true or false".into(),
            Self::Choice(names) => names.join(", "),
            Self::Other(phrase) => phrase.into(),
        }
    }

    fn limits(self) -> (f64, f64) {
        match self {
            Self::Number(min, max) | Self::Whole(min, max) => (min, max),
            _ => (f64::MIN, f64::MAX),
        }
    }
}

pub trait SettingValue: Sized {
    fn read(value: &Value, kind: Kind) -> Result<Self>;
    fn write(&self) -> Value;
}

impl SettingValue for f32 {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        let (min, max) = kind.limits();
        Ok(number_within(value, min, max)? as f32)
    }

    fn write(&self) -> Value {
        // By way of its shortest decimal form, so that 0.1 is not written as 0.10000000149.
        Value::Float(self.to_string().parse().unwrap_or_default())
    }
}

impl SettingValue for u32 {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        let (min, max) = kind.limits();
        whole_within(value, min, max)
    }

    fn write(&self) -> Value {
        (*self).into()
    }
}

impl SettingValue for bool {
    fn read(value: &Value, _: Kind) -> Result<Self> {
        switch_of(value)
    }

    fn write(&self) -> Value {
        (*self).into()
    }
}

impl SettingValue for String {
    fn read(value: &Value, _: Kind) -> Result<Self> {
        text_of(value)
    }

    fn write(&self) -> Value {
        self.as_str().into()
    }
}

/// A switch that can also be left to the program, as `"auto"`.
impl SettingValue for Option<bool> {
    fn read(value: &Value, _: Kind) -> Result<Self> {
        if fold(&text_of(value)?) == "auto" { Ok(None) } else { switch_of(value).map(Some) }
    }

    fn write(&self) -> Value {
        self.map_or("auto".into(), Value::from)
    }
}

/// A head's three measurements, if they are given.
impl SettingValue for Option<[f32; 3]> {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        let sizes = list_of(value, 100)?
            .iter()
            .map(|size| f32::read(size, Kind::Number(5.0, 40.0)))
            .collect::<Result<Vec<_>>>()?;
        ensure!([0, 3].contains(&sizes.len()), "{} is not {}", shown(value), kind.describe());
        Ok(sizes.try_into().ok())
    }

    fn write(&self) -> Value {
        Value::Array(self.iter().flatten().map(f32::write).collect())
    }
}

/// A colour, if there is one.
impl SettingValue for Option<[u8; 3]> {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        let text = text_of(value)?;
        if ["", "none"].contains(&fold(&text).as_str()) {
            return Ok(None);
        }
        let digits = Some(text.trim_start_matches('#'))
            .filter(|digits| digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let [_, r, g, b] =
            u32::from_str_radix(digits.with_context(|| format!("{} is not {}", shown(value), kind.describe()))?, 16)?
                .to_be_bytes();
        Ok(Some([r, g, b]))
    }

    fn write(&self) -> Value {
        self.map_or(String::new(), |[r, g, b]| format!("#{r:02x}{g:02x}{b:02x}")).into()
    }
}

/// Declares an enum whose variants a setting names.
macro_rules! choice {
    ($(#[$meta:meta])* $type:ident { $($(#[$variant_meta:meta])* $variant:ident = $name:literal),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $type { $($(#[$variant_meta])* $variant),+ }

        impl $type {
            pub const KIND: $crate::settings::Kind = $crate::settings::Kind::Choice(&[$($name),+]);

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }
        }

        impl $crate::settings::SettingValue for $type {
            fn read(value: &toml::Value, _: $crate::settings::Kind) -> anyhow::Result<Self> {
                use $crate::text::{self, document};
                text::look_up(&document::text_of(value)?, &[$(($name, Self::$variant)),+])
                    .ok_or_else(|| anyhow::anyhow!("{} is not one of {}", document::shown(value), Self::KIND.describe()))
            }

            fn write(&self) -> toml::Value {
                self.name().into()
            }
        }
    };
}
pub(crate) use choice;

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

/// The amplitudes of the additive voice's harmonics, in proportion to each other.
#[derive(Clone, Debug, PartialEq)]
pub struct Timbre(Vec<f32>);

impl Timbre {
    /// As Erbes (2014) gives them.
    pub const NAMED: [(&str, [f32; 11]); 3] = [
        ("clarinet", [1.00, 0.0, 0.75, 0.0, 0.50, 0.0, 0.14, 0.50, 0.0, 0.12, 0.17]),
        ("trumpet", [0.17, 0.63, 0.57, 0.98, 0.56, 0.68, 0.02, 0.05, 0.0, 0.0, 0.0]),
        ("accordion", [8.60, 0.45, 3.40, 0.50, 0.42, 0.13, 0.13, 0.16, 0.04, 0.35, 0.02]),
    ];
    pub const KIND: Kind = Kind::Other("clarinet, trumpet, accordion, or a list of up to 32 amplitudes");

    pub fn clarinet() -> Self {
        Self(Self::NAMED[0].1.into())
    }

    /// Each harmonic's amplitude over the first's.
    pub fn relative(&self) -> [f32; MAX_HARMONICS] {
        std::array::from_fn(|k| self.0.get(k).map_or(0.0, |amplitude| amplitude / self.0[0]))
    }
}

impl SettingValue for Timbre {
    fn read(value: &Value, _: Kind) -> Result<Self> {
        if let Some(name) = value.as_str().filter(|name| name.trim().starts_with(char::is_alphabetic)) {
            let row = text::look_up(name, &Self::NAMED);
            return row
                .map(|row| Self(row.into()))
                .with_context(|| format!("{} is not {}", shown(value), Self::KIND.describe()));
        }
        let items = list_of(value, MAX_HARMONICS)?;
        let row = items.iter().map(|item| f32::read(item, Kind::Number(0.0, 1e6))).collect::<Result<Vec<_>>>()?;
        ensure!(
            row.first().is_some_and(|&first| first > 0.0 && row.iter().all(|&other| other <= 1000.0 * first)),
            "the first amplitude must be above 0, and at least a thousandth of the others, which are relative to it"
        );
        Ok(Self(row))
    }

    fn write(&self) -> Value {
        match Self::NAMED.iter().find(|(_, row)| row[..] == self.0) {
            Some(&(name, _)) => name.into(),
            None => Value::Array(self.0.iter().map(f32::write).collect()),
        }
    }
}

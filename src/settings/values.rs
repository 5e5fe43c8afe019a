//! The types that settings have, and how each is read from TOML and written back.

use anyhow::{Context, Result, ensure};
use toml::Value;

use crate::base::body::Part;
use crate::base::text::document::{list_of, number_within, shown, switch_of, text_of, whole_within};
use crate::base::text::{self, fold};

/// What a setting accepts. The reference page and the panel's widget follow from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number(f64, f64),
    Whole(f64, f64),
    /// Such a number, or "auto".
    Optional(f64, f64),
    Switch,
    Choice(&'static [&'static str]),
    /// Anything else, with a phrase that says what it is.
    Other(&'static str),
}

impl Kind {
    pub fn describe(self) -> String {
        match self {
            Self::Number(min, max) | Self::Whole(min, max) => format!("{min} to {max}"),
            Self::Optional(min, max) => format!("{min} to {max}, or \"auto\""),
            Self::Switch => "true or false".into(),
            Self::Choice(names) => names.join(", "),
            Self::Other(phrase) => phrase.into(),
        }
    }

    fn limits(self) -> (f64, f64) {
        match self {
            Self::Number(min, max) | Self::Whole(min, max) | Self::Optional(min, max) => (min, max),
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

/// Values that can also be left to the program, as `"auto"`.
pub trait MayBeAuto: SettingValue {}

impl MayBeAuto for bool {}
impl MayBeAuto for f32 {}
impl MayBeAuto for u32 {}

impl<T: MayBeAuto> SettingValue for Option<T> {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        if fold(&text_of(value)?) == "auto" { Ok(None) } else { T::read(value, kind).map(Some) }
    }

    fn write(&self) -> Value {
        self.as_ref().map_or("auto".into(), T::write)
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

/// Who is heard first, of the people in the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choose {
    Nearest,
    RaisedHand,
    /// In fractions of the picture as it is shown, from the top left.
    At([f32; 2]),
}

impl Choose {
    pub const KIND: Kind = Kind::Other("nearest, raised_hand, or [x, y], each 0 to 1");
}

impl SettingValue for Choose {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        let names = [("nearest", Self::Nearest), ("raised_hand", Self::RaisedHand)];
        let place = || {
            let items = list_of(value, 100).ok()?;
            let shares: Result<Vec<f32>> = items.iter().map(|item| f32::read(item, Kind::Number(0.0, 1.0))).collect();
            shares.ok()?.try_into().ok().map(Self::At)
        };
        let named = text_of(value).ok().and_then(|name| text::look_up(&name, &names));
        named.or_else(place).with_context(|| format!("{} is not {}", shown(value), kind.describe()))
    }

    fn write(&self) -> Value {
        match self {
            Self::Nearest => "nearest".into(),
            Self::RaisedHand => "raised_hand".into(),
            Self::At(place) => Value::Array(place.iter().map(f32::write).collect()),
        }
    }
}

/// In the order of the parts, and each once.
impl SettingValue for Vec<Part> {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        let mut parts = list_of(value, 100)?.iter().map(|item| Part::read(item, kind)).collect::<Result<Vec<_>>>()?;
        ensure!(!parts.is_empty(), "it is empty, and must be {}", kind.describe());
        parts.sort();
        parts.dedup();
        Ok(parts)
    }

    fn write(&self) -> Value {
        Value::Array(self.iter().map(|part| part.name().into()).collect())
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
                use $crate::base::text::{self, document};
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

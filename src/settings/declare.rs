//! The macro that turns one declaration of each setting into a typed field and a row of the table.

use anyhow::Result;
use toml::Value;

use super::{Kind, Settings};

/// One setting, for code that treats them all alike: TOML, `--set`, the panel, the reference page.
pub struct Setting {
    pub key: &'static str,
    /// What the panel calls it.
    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub label: &'static str,
    pub kind: Kind,
    pub(super) help_lines: &'static [&'static str],
    pub(super) get: fn(&Settings) -> Value,
    pub(super) set: fn(&mut Settings, &Value) -> Result<()>,
}

impl Setting {
    pub fn help(&self) -> String {
        self.help_lines.concat().trim().to_owned()
    }

    pub fn value(&self, settings: &Settings) -> Value {
        (self.get)(settings)
    }

    /// The key's two halves: its section and its name there.
    pub fn path(&self) -> (&'static str, &'static str) {
        self.key.split_once('.').unwrap_or(("", self.key))
    }
}

macro_rules! settings {
    ($(
        $section:ident: $Section:ident {
            $($(#[doc = $help:literal])+ $name:ident: $type:ty = $default:expr, $label:literal, $kind:expr;)+
        }
    )+) => {
        /// All that a user can set, by section.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Settings { $(pub $section: $Section),+ }

        $(
            #[derive(Clone, Debug, PartialEq)]
            pub struct $Section { $($(#[doc = $help])+ pub $name: $type),+ }

            impl Default for $Section {
                fn default() -> Self {
                    Self { $($name: $default),+ }
                }
            }
        )+

        pub const SETTINGS: &[Setting] = &[$($(
            Setting {
                key: concat!(stringify!($section), ".", stringify!($name)),
                label: $label,
                kind: $kind,
                help_lines: &[$($help),+],
                get: |settings| SettingValue::write(&settings.$section.$name),
                set: |settings, value| {
                    settings.$section.$name = SettingValue::read(value, $kind)?;
                    Ok(())
                },
            }
        ),+),+];
    };
}
pub(super) use settings;

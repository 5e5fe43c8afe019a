//! The pads of the world `drums`.

use anyhow::{Context, Result, bail, ensure};
use toml::Value;

use super::{Area, Kind, SettingValue};
use crate::base::text::document::{list_of, shown, text_of, whole_within};
use crate::base::text::{self, fold};

pub const MAX_PADS: usize = 16;
/// The word after a pad's sound that makes it sound on being entered.
const ENTER: &str = "enter";

/// What a pad plays.
#[derive(Clone, Debug, PartialEq)]
pub enum PadSound {
    /// A key of General MIDI's drum kit.
    Drum(u8),
    File(String),
}

impl PadSound {
    pub const DRUMS: [(&str, u8); 16] = [
        ("kick", 36),
        ("snare", 38),
        ("clap", 39),
        ("hi-hat", 42),
        ("open hi-hat", 46),
        ("low tom", 43),
        ("middle tom", 47),
        ("high tom", 50),
        ("crash", 49),
        ("ride", 51),
        ("tambourine", 54),
        ("cowbell", 56),
        ("bongo", 60),
        ("conga", 63),
        ("woodblock", 76),
        ("triangle", 81),
    ];

    fn read(value: &Value) -> Result<Self> {
        let name = text_of(value)?;
        if text::number(&name).is_some() {
            return Ok(Self::Drum(whole_within(value, 35.0, 81.0)? as u8));
        }
        match text::look_up(&name, &Self::DRUMS) {
            Some(key) => Ok(Self::Drum(key)),
            None if name.contains(['.', '/', '\\']) => Ok(Self::File(name)),
            None => bail!("{} is neither a file nor one of {}", shown(value), text::names(&Self::DRUMS)),
        }
    }

    /// As the setting has it.
    pub fn text(&self) -> String {
        match self {
            Self::File(path) => path.clone(),
            Self::Drum(key) => {
                let named = Self::DRUMS.iter().find(|(_, known)| known == key);
                named.map_or_else(|| key.to_string(), |&(name, _)| name.into())
            }
        }
    }
}

/// A place that sounds when it is struck.
#[derive(Clone, Debug, PartialEq)]
pub struct Pad {
    /// In shares of `mapping.range`.
    pub area: Area,
    pub sound: PadSound,
    /// It also sounds when a mover comes into it.
    pub on_entry: bool,
}

impl Pad {
    pub const KIND: Kind =
        Kind::Other("a list of 1 to 16 [left, top, right, bottom, sound], each perhaps with \"enter\" at its end");

    /// Six pads that fill the range, with the higher sounds above.
    pub fn kit() -> Vec<Self> {
        const EDGES: [f32; 4] = [0.0, 0.333, 0.667, 1.0];
        let mut pads = Vec::new();
        for (top, keys) in [(0.0, [42, 50, 49]), (0.5, [38, 36, 43])] {
            for (column, key) in keys.into_iter().enumerate() {
                let area = Area { left: EDGES[column], top, right: EDGES[column + 1], bottom: top + 0.5 };
                pads.push(Self { area, sound: PadSound::Drum(key), on_entry: false });
            }
        }
        pads
    }

    /// The one at these shares of the range. A later pad lies over an earlier one.
    pub fn at(pads: &[Self], [x, y]: [f32; 2]) -> Option<usize> {
        pads.iter().rposition(|pad| pad.area.contains(x, y))
    }

    pub fn file(&self) -> Option<&str> {
        if let PadSound::File(path) = &self.sound { Some(path) } else { None }
    }

    fn read(value: &Value) -> Result<Self> {
        let items = list_of(value, 100)?;
        ensure!(matches!(items.len(), 5 | 6), "{} is not [left, top, right, bottom, sound]", shown(value));
        if let Some(word) = items.get(5) {
            ensure!(fold(&text_of(word)?) == ENTER, "{} is not \"{ENTER}\"", shown(word));
        }
        Ok(Self {
            area: Area::read(&Value::Array(items[..4].into()), Area::KIND)?,
            sound: PadSound::read(&items[4])?,
            on_entry: items.len() == 6,
        })
    }

    fn write(&self) -> Value {
        let Area { left, top, right, bottom } = self.area;
        let mut items: Vec<Value> = [left, top, right, bottom].iter().map(f32::write).collect();
        items.push(self.sound.text().into());
        if self.on_entry {
            items.push(ENTER.into());
        }
        Value::Array(items)
    }
}

impl SettingValue for Vec<Pad> {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        let items = list_of(value, MAX_PADS)?;
        match items.first() {
            None => bail!("it is empty, and must be {}", kind.describe()),
            Some(Value::Array(_)) => (1..)
                .zip(&items)
                .map(|(number, item)| Pad::read(item).with_context(|| format!("pad {number}")))
                .collect(),
            Some(_) => Ok(vec![Pad::read(value)?]),
        }
    }

    fn write(&self) -> Value {
        Value::Array(self.iter().map(Pad::write).collect())
    }
}

#[cfg(test)]
mod tests {
    use crate::settings::Settings;

    #[test]
    fn pads_come_back_from_their_toml_and_a_wrong_one_is_named() {
        let pads = r#"music.pads=[[0,0,1,1,"Low Tom"],[0,0,0.5,0.5,"a b.wav","ENTER"],[0.5,0,1,1,75]]"#;
        let settings = Settings::of("drums", &[pads]);
        let mut read = Settings::default();
        read.apply(&settings.to_toml(), None).unwrap();
        assert!(read == settings && read.music.pads[1].on_entry && read.music.pads[1].file() == Some("a b.wav"));
        for (pads, cause) in [("[[0,0,1,1,'kick'],[0,0,1,1,'kik']]", "pad 2: \"kik\" is neither"), ("[]", "empty")] {
            let error = format!("{:#}", read.assign(&format!("music.pads={pads}")).unwrap_err());
            assert!(error.contains(cause), "{error}");
        }
    }
}

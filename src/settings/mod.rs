//! Settings: declared once in [`schema`], read from presets and `--set`, written as commented TOML.

mod area;
mod cast;
mod declare;
mod fits;
mod keyed;
mod loudness;
mod pads;
mod picture;
mod player;
pub mod presets;
mod program;
#[cfg(test)]
mod reference;
mod route;
mod schema;
mod timbre;
mod tunes;
mod values;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use toml::Value;

pub use area::*;
pub use declare::Setting;
pub use fits::*;
pub use pads::*;
pub use player::*;
pub use program::Program;
pub use route::*;
pub use schema::*;
pub use timbre::*;
pub use tunes::*;
pub use values::*;

use crate::base::text::{self, document};

/// How the picture is looked at, which is a matter of the room unless a person needs it otherwise.
const VIEW_KEYS: &[&str] = &[
    "tracking.mirror",
    "tracking.was_mirrored",
    "tracking.sensitivity",
    "tracking.region",
    "tracking.ignore",
    "view.look",
];

impl Setting {
    pub fn find(key: &str) -> Result<&'static Self> {
        let folded = text::fold(key);
        SETTINGS.iter().find(|setting| setting.key == folded).with_context(|| {
            let nearest = text::nearest(key, SETTINGS.iter().map(|setting| setting.key));
            format!("there is no setting {}; the nearest is {nearest}", text::quoted(key))
        })
    }
}

impl Settings {
    pub fn set(&mut self, key: &str, value: &Value) -> Result<()> {
        let setting = Setting::find(key)?;
        (setting.set)(self, value).context(setting.key)
    }

    /// Applies one `KEY=VALUE` of the command line.
    pub fn assign(&mut self, assignment: &str) -> Result<()> {
        let (key, value) =
            assignment.split_once('=').with_context(|| format!("{} is not KEY=VALUE", text::quoted(assignment)))?;
        self.set(key, &beside(Path::new("."), &text::fold(key), document::typed_value(value)))
    }

    /// Lays a TOML document over these settings. Files that it names are looked for in `folder`.
    pub fn apply(&mut self, toml: &str, folder: Option<&Path>) -> Result<()> {
        for document::Entry { key, value, line } in document::entries(toml)? {
            let value = match folder {
                Some(folder) => beside(folder, &key, value),
                None => value,
            };
            self.set(&key, &value).with_context(|| format!("line {line}"))?;
        }
        Ok(())
    }

    pub fn apply_file(&mut self, path: &Path) -> Result<()> {
        self.apply(&text::read(path)?, path.parent()).with_context(|| path.display().to_string())
    }

    /// Takes over each setting in which `after` differs from `before`.
    pub fn take_changes(&mut self, before: &Self, after: &Self) {
        for setting in SETTINGS.iter().filter(|setting| setting.value(before) != setting.value(after)) {
            // What a setting has written, it can read.
            let _ = (setting.set)(self, &setting.value(after));
        }
    }

    /// The devices are today's, whatever they were when these settings were saved.
    pub fn take_devices(&mut self, today: &Self) {
        self.camera.clone_from(&today.camera);
        self.output.device.clone_from(&today.output.device);
        self.output.buffer = today.output.buffer;
        self.tracking.models.clone_from(&today.tracking.models);
    }

    /// The room's devices, and its view of the picture wherever these settings have none of their own.
    pub fn move_into(&mut self, room: &Self) {
        self.take_devices(room);
        let usual = Self::default();
        for setting in SETTINGS.iter().filter(|setting| VIEW_KEYS.contains(&setting.key)) {
            if setting.value(self) == setting.value(&usual) {
                let _ = (setting.set)(self, &setting.value(room));
            }
        }
    }

    /// Without the view that [`Self::move_into`] has taken from the room.
    #[cfg(feature = "window")]
    pub fn moved_out_of(&self, room: &Self) -> Self {
        let mut settings = self.clone();
        for setting in SETTINGS.iter().filter(|setting| VIEW_KEYS.contains(&setting.key)) {
            if setting.value(self) == setting.value(room) {
                let _ = (setting.set)(&mut settings, &setting.value(&Self::default()));
            }
        }
        settings
    }

    /// The files that they may name.
    pub fn files(&self) -> Vec<PathBuf> {
        let value = |key: &&str| Some(PathBuf::from(Setting::find(key).ok()?.value(self).as_str()?));
        FILE_KEYS
            .iter()
            .filter_map(value)
            .chain(self.music.pads.iter().filter_map(Pad::file).map(PathBuf::from))
            .collect()
    }

    /// What no single setting's range can tell.
    pub fn check(&self) -> Result<()> {
        let Pitch { low, high, .. } = self.pitch;
        ensure!(low < high, "pitch.low ({low}) must be below pitch.high ({high})");
        let WholePicture { low_hz, high_hz, .. } = self.picture;
        ensure!(low_hz < high_hz, "picture.low_hz ({low_hz}) must be below picture.high_hz ({high_hz})");
        Ok(())
    }

    pub fn to_toml(&self) -> String {
        let mut toml = String::from("# Kinetone settings. Load them with --preset; any line may be left out.\n");
        for section in SETTINGS.chunk_by(|a, b| a.path().0 == b.path().0) {
            let _ = write!(toml, "\n[{}]\n", section[0].path().0);
            for setting in section {
                let help = setting.help();
                let values = setting.kind.describe();
                let _ = write!(toml, "# {help}\n# Values: {values}\n{} = {}\n", setting.path().1, setting.value(self));
            }
        }
        toml
    }

    pub fn to_table(&self) -> toml::Table {
        let section = |settings: &[Setting]| {
            let values: toml::Table = settings.iter().map(|s| (s.path().1.to_owned(), s.value(self))).collect();
            (settings[0].path().0.to_owned(), Value::Table(values))
        };
        SETTINGS.chunk_by(|a, b| a.path().0 == b.path().0).map(section).collect()
    }
}

/// Makes a file's name absolute, so that saved settings still find it from another folder.
/// A bare word is left alone, since it may be the name of something built in.
fn beside(folder: &Path, key: &str, value: Value) -> Value {
    if let Value::Array(items) = value {
        return Value::Array(items.into_iter().map(|item| beside(folder, key, item)).collect());
    }
    let name = value.as_str().map(str::trim).filter(|name| FILE_KEYS.contains(&key) && name.contains(['.', '/', '\\']));
    let found = name.and_then(|name| {
        [name.to_owned(), name.replace('\\', "/")].map(|n| folder.join(n)).into_iter().find(|p| p.exists())
    });
    found.and_then(|path| std::path::absolute(path).ok()?.to_str().map(Value::from)).unwrap_or(value)
}

#[cfg(test)]
impl Settings {
    /// A built-in preset with some `KEY=VALUE` on top.
    pub fn of(preset: &str, assignments: &[&str]) -> Self {
        let mut settings = Self::default();
        presets::apply_built_in(&mut settings, preset).unwrap();
        for assignment in assignments {
            settings.assign(assignment).unwrap();
        }
        settings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_settings_come_back_from_their_toml() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..20 {
            let mut settings = Settings::of(
                "default",
                &[
                    "voices.timbre=1,0.25,3",
                    "tracking.choose=0.25,0.5",
                    "tracking.ignore=[[0,0,0.1,0.2],[0.5,0.5,1,1]]",
                    "camera.device=a \"b\" \\ #c",
                ],
            );
            for setting in SETTINGS {
                let value = match setting.kind {
                    Kind::Number(min, max) => (min + (max - min) * random.f64()).into(),
                    Kind::Whole(min, max) | Kind::Optional(min, max) if max > 1.0 => {
                        random.i64(min as i64..=max as i64).into()
                    }
                    Kind::Switch => random.bool().into(),
                    Kind::Choice(names) => names[random.usize(..names.len())].into(),
                    _ => continue,
                };
                settings.set(setting.key, &value).unwrap();
            }
            let mut read = Settings::default();
            read.apply(&settings.to_toml(), None).unwrap();
            assert_eq!(read, settings);
        }
    }

    #[test]
    fn a_wrong_setting_names_its_cause() {
        for (assignment, message) in [
            ("pitch.scael=minor", "the nearest is pitch.scale"),
            ("tracking.max_objects=17", "17 is not a whole number from 1 to 16"),
            ("voices.pluck=nan", "is not a number from 0 to 1"),
            ("voices.timbre=[0, 1]", "first amplitude"),
            ("space.level=loud", "is not one of sine"),
            ("tracking.region=0.5,0,0.2,1", "a width and a height"),
            ("tracking.choose=0.5,2", "is not nearest, raised_hand, or [x, y]"),
            ("mirror", "is not KEY=VALUE"),
        ] {
            let error = format!("{:#}", Settings::default().assign(assignment).unwrap_err());
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn the_lists_of_keys_name_real_settings() {
        for key in SET_UP_KEYS.iter().chain(FILE_KEYS).chain(VIEW_KEYS) {
            assert!(Setting::find(key).is_ok(), "{key}");
        }
    }
}

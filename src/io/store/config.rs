//! What is kept in the system's config folder: the last set-up, and settings saved under a name.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::Output;
use super::names::{self, file_stem};
use crate::base::text;
use crate::settings::{Settings, Tracking, World, presets};
#[cfg(feature = "window")]
use crate::{base::text::document, io::send::Outlet};

const FIRST_PRESET: &str = "hands";
/// A dry tone is harsh on headphones. The preset has no room, so that its renders keep their samples.
const FIRST_ROOM: f32 = 0.25;

/// The kinds of settings that are saved under a name.
#[derive(Clone, Copy, PartialEq)]
pub enum ConfigKind {
    Presets,
    /// One for each person.
    Profiles,
}

/// The user's own folder of settings.
#[derive(Clone)]
pub struct ConfigFolder(pub PathBuf);

impl ConfigFolder {
    pub fn of_user() -> Self {
        Self(dirs::config_dir().unwrap_or_default().join("kinetone"))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    fn last_set_up(&self) -> PathBuf {
        self.0.join("last.toml")
    }

    /// What the window starts with until a set-up has been remembered.
    pub fn first_set_up() -> Result<Settings> {
        let mut settings = Settings::default();
        presets::apply_built_in(&mut settings, FIRST_PRESET)?;
        settings.music.room = FIRST_ROOM;
        Ok(settings)
    }

    pub fn recall(&self) -> Result<Settings> {
        if !self.last_set_up().exists() {
            return Self::first_set_up();
        }
        let mut settings = Settings::default();
        settings.apply_file(&self.last_set_up())?;
        settings.session.name.clear();
        Ok(settings)
    }

    /// Settings as loud as the last set-up, if there is one, even if the rest of it cannot be used.
    pub fn last_loudness(&self) -> Option<Settings> {
        let mut settings = Settings::default();
        for line in text::read(&self.last_set_up()).ok()?.lines() {
            for section in ["", "output.", "voices.", "music."] {
                let _ = settings.apply(&format!("{section}{line}"), None);
            }
        }
        Some(settings)
    }

    /// Keeps a set-up that cannot be used, which would otherwise be replaced by the next one.
    pub fn set_aside(&self) -> Option<PathBuf> {
        let kept = self.0.join("last-unusable.toml");
        fs::rename(self.last_set_up(), &kept).ok().map(|()| kept)
    }

    pub fn remember(&self, settings: &Settings) -> Result<()> {
        write(self.last_set_up(), &settings.to_toml())
    }

    /// They are kept apart from the settings, so that no preset or recording can make Kinetone send anything.
    #[cfg(feature = "window")]
    fn addresses(&self) -> PathBuf {
        self.0.join("addresses.toml")
    }

    /// Where the window was last told to send.
    #[cfg(feature = "window")]
    pub fn recall_addresses(&self) -> Result<Vec<(Outlet, String)>> {
        let outlets = [("osc", Outlet::Osc), ("tuio", Outlet::Tuio), ("midi", Outlet::Midi)];
        let path = self.addresses();
        let stored = if path.exists() { text::read(&path)? } else { String::new() };
        let mut addresses = Vec::new();
        document::read_keys(&stored, &outlets.map(|(key, _)| key), |key, value| {
            addresses.extend(text::look_up(key, &outlets).zip(Some(document::text_of(value)?)));
            Ok(())
        })
        .with_context(|| path.display().to_string())?;
        Ok(addresses)
    }

    #[cfg(feature = "window")]
    pub fn remember_addresses(&self, addresses: &[(Outlet, &str)]) -> Result<()> {
        let line = |&(outlet, address): &(Outlet, &str)| {
            format!("{} = {}\n", outlet.name().to_lowercase(), toml::Value::from(address))
        };
        write(self.addresses(), &addresses.iter().map(line).collect::<String>())
    }

    pub(super) fn folder_of(&self, kind: ConfigKind) -> PathBuf {
        self.0.join(match kind {
            ConfigKind::Presets => "presets",
            ConfigKind::Profiles => "profiles",
        })
    }

    #[cfg(any(test, feature = "window"))]
    pub fn names(&self, kind: ConfigKind) -> Vec<String> {
        names::list(&self.folder_of(kind), ".toml").into_iter().map(|(name, _)| name).collect()
    }

    /// In any letter case.
    pub fn find(&self, kind: ConfigKind, name: &str) -> Option<PathBuf> {
        names::find(&self.folder_of(kind), ".toml", name).map(|(_, path)| path)
    }

    /// The name as it was saved.
    pub fn spelling(&self, kind: ConfigKind, name: &str) -> Option<String> {
        names::find(&self.folder_of(kind), ".toml", name).map(|(name, _)| name)
    }

    /// Where it is, or would be.
    pub fn path_of(&self, kind: ConfigKind, name: &str) -> PathBuf {
        self.find(kind, name)
            .unwrap_or_else(|| self.folder_of(kind).join(format!("{}.toml", file_stem(&names::composed(name)))))
    }

    pub fn save(&self, kind: ConfigKind, name: &str, settings: &Settings) -> Result<()> {
        write(self.path_of(kind, names::checked(name)?), &settings.to_toml())
    }
}

/// Lays a saved file over the settings. One that names no follower and no world was made for motion and the voices.
pub fn apply_saved(settings: &mut Settings, path: &Path) -> Result<()> {
    let Tracking { follow, parts, one_part, people, .. } = Tracking::default();
    settings.tracking = Tracking { follow, parts, one_part, people, ..settings.tracking.clone() };
    settings.music.world = World::None;
    settings.music.room = 0.0;
    settings.music.players.clear();
    settings.mapping.routes.clear();
    settings.mapping.least_movement = 0.0;
    settings.apply_file(path)
}

fn write(path: PathBuf, toml: &str) -> Result<()> {
    path.parent().map(fs::create_dir_all).transpose().with_context(|| format!("cannot write {}", path.display()))?;
    Output::create(&path)?.commit_text(toml)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_is_kept_as_typed_and_stays_in_its_folder() {
        let folder = tempfile::tempdir().unwrap();
        let config = ConfigFolder(folder.path().join("config"));
        let (settings, mut names) = (Settings::of("theremin", &[]), ["../up", "100%", "<b>=1+1", "Zoë M."]);
        for name in names {
            config.save(ConfigKind::Presets, name, &settings).unwrap();
            let path = config.find(ConfigKind::Presets, name).unwrap();
            let mut read = Settings::default();
            assert_eq!(path.parent().unwrap(), config.folder_of(ConfigKind::Presets));
            read.apply_file(&path).unwrap();
            assert_eq!(read, settings);
        }
        names.sort_by_key(|name| name.to_lowercase());
        assert_eq!(config.names(ConfigKind::Presets), names);
    }

    #[test]
    fn the_first_start_follows_hands_in_a_room_and_a_remembered_set_up_keeps_what_it_has() {
        let folder = tempfile::tempdir().unwrap();
        let config = ConfigFolder(folder.path().into());
        assert_eq!(config.recall().unwrap(), Settings::of("hands", &["music.room=0.25"]));
        assert_eq!(presets::name_of(&config.recall().unwrap()), Some("hands"));
        fs::write(config.last_set_up(), "[pitch]\nlow = 40").unwrap();
        assert_eq!(config.recall().unwrap(), Settings::of("default", &["pitch.low=40"]));
    }

    #[test]
    fn a_set_up_that_is_broken_still_tells_its_loudness() {
        let folder = tempfile::tempdir().unwrap();
        let config = ConfigFolder(folder.path().into());
        assert_eq!(config.last_loudness(), None);
        let quiet = Settings::of("default", &["output.volume_db=-33", "voices.additive=0.1"]);
        fs::write(config.last_set_up(), format!("[[ broken\n{}", quiet.to_toml())).unwrap();
        assert!(config.recall().is_err());
        assert_eq!(config.last_loudness(), Some(quiet));
    }

    #[test]
    fn a_saved_file_follows_motion_unless_it_says_otherwise() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for (text, assignment) in
            [("pitch.low = 40", "pitch.low=40"), ("tracking.follow = 'body'", "tracking.follow=body")]
        {
            let body = ["tracking.parts=head", "tracking.one_part=true", "tracking.people=3", "pitch.high=70"];
            let mut settings = Settings::of("drums", &body);
            fs::write(&file, text).unwrap();
            apply_saved(&mut settings, file.path()).unwrap();
            assert_eq!(settings, Settings::of("default", &["pitch.high=70", assignment]));
        }
    }
}

//! What is kept in the system's config folder: the last set-up, and settings saved under a name.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Output;
use crate::settings::{Settings, Tracking, presets};

const MAX_NAME_CHARS: usize = 60;
const FIRST_PRESET: &str = "hands";

/// The kinds of settings that are saved under a name.
#[derive(Clone, Copy, PartialEq)]
pub enum ConfigKind {
    Presets,
    /// One for each person.
    Profiles,
}

/// The user's own folder of settings.
#[derive(Clone)]
pub struct ConfigFolder(PathBuf);

impl ConfigFolder {
    pub fn of_user() -> Self {
        Self(dirs::config_dir().unwrap_or_default().join("kinetone"))
    }

    fn last_set_up(&self) -> PathBuf {
        self.0.join("last.toml")
    }

    /// What the window starts with until a set-up has been remembered.
    pub fn first_set_up() -> Result<Settings> {
        let mut settings = Settings::default();
        presets::apply_built_in(&mut settings, FIRST_PRESET)?;
        Ok(settings)
    }

    pub fn recall(&self) -> Result<Settings> {
        if !self.last_set_up().exists() {
            return Self::first_set_up();
        }
        let mut settings = Settings::default();
        settings.apply_file(&self.last_set_up())?;
        Ok(settings)
    }

    /// Keeps a set-up that cannot be used, which would otherwise be replaced by the next one.
    pub fn set_aside(&self) -> Option<PathBuf> {
        let kept = self.0.join("last-unusable.toml");
        fs::rename(self.last_set_up(), &kept).ok().map(|()| kept)
    }

    /// What belongs to a named person goes to their profile instead.
    #[cfg(feature = "window")]
    pub fn remember(&self, settings: &Settings) -> Result<()> {
        if !settings.session.name.is_empty() {
            self.save(ConfigKind::Profiles, &settings.session.name, settings)?;
        }
        write(self.last_set_up(), &settings.without_person())
    }

    fn folder_of(&self, kind: ConfigKind) -> PathBuf {
        self.0.join(match kind {
            ConfigKind::Presets => "presets",
            ConfigKind::Profiles => "profiles",
        })
    }

    pub fn names(&self, kind: ConfigKind) -> Vec<String> {
        let files = fs::read_dir(self.folder_of(kind)).into_iter().flatten().flatten();
        let stems = files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".toml")?.to_owned()));
        let mut names: Vec<String> = stems.filter(|stem| !stem.starts_with('.')).map(|stem| name_of(&stem)).collect();
        names.sort_by_key(|name| name.to_lowercase());
        names
    }

    /// In any letter case, since some file systems would not tell them apart.
    pub fn find(&self, kind: ConfigKind, name: &str) -> Option<PathBuf> {
        let known = self.names(kind).into_iter().find(|known| known.to_lowercase() == name.trim().to_lowercase())?;
        Some(self.folder_of(kind).join(format!("{}.toml", file_stem(&known))))
    }

    pub fn save(&self, kind: ConfigKind, name: &str, settings: &Settings) -> Result<()> {
        let name = name.trim();
        ensure!((1..=MAX_NAME_CHARS).contains(&name.chars().count()), "a name needs 1 to {MAX_NAME_CHARS} characters");
        write(
            self.find(kind, name).unwrap_or_else(|| self.folder_of(kind).join(format!("{}.toml", file_stem(name)))),
            settings,
        )
    }
}

/// Lays a saved file over the settings. One that does not say what to follow was made for motion, whatever is followed now.
pub fn apply_saved(settings: &mut Settings, path: &Path) -> Result<()> {
    let Tracking { follow, parts, one_part, people, .. } = Tracking::default();
    settings.tracking = Tracking { follow, parts, one_part, people, ..settings.tracking.clone() };
    settings.apply_file(path)
}

fn write(path: PathBuf, settings: &Settings) -> Result<()> {
    path.parent().map(fs::create_dir_all).transpose().with_context(|| format!("cannot write {}", path.display()))?;
    Output::create(&path)?.commit_text(&settings.to_toml())
}

/// A name for a recording that is started by a key or a button: in `Kinetone` under the user's music
/// folder, or in the current folder if there is none.
pub fn new_recording_path(title: &str) -> PathBuf {
    let folder =
        dirs::audio_dir().map(|music| music.join("Kinetone")).filter(|folder| fs::create_dir_all(folder).is_ok());
    folder.unwrap_or_default().join(format!(
        "{}-{}.wav",
        file_stem(title),
        jiff::Zoned::now().strftime(super::dates::NAME_FORMAT)
    ))
}

/// The tracks of the latest recordings that had the same title as this one, oldest first.
#[cfg(feature = "window")]
pub fn earlier_sessions(track: &Path) -> Vec<PathBuf> {
    const MOST: usize = 11;
    const ENDING: usize = "2026-01-01-000000.csv".len();
    let title = |path: &Path| {
        path.file_name()
            .and_then(|name| name.to_str())
            .and_then(|name| Some(name.get(..name.len().checked_sub(ENDING)?)?.to_lowercase()))
    };
    let files = std::path::absolute(track)
        .ok()
        .and_then(|track| fs::read_dir(track.parent()?).ok())
        .into_iter()
        .flatten()
        .flatten()
        .map(|file| file.path());
    let mut tracks: Vec<PathBuf> = files
        .filter(|path| {
            path.extension() == track.extension() && title(path) == title(track) && path.file_name() < track.file_name()
        })
        .collect();
    tracks.sort();
    tracks.split_off(tracks.len().saturating_sub(MOST))
}

/// Any name as one safe part of a path. What some file system forbids is written as `%XX`.
pub fn file_stem(name: &str) -> String {
    let last = name.len().saturating_sub(1);
    let escape = |(at, c): (usize, char)| {
        let is_forbidden = c.is_ascii_control() || "%/\\:*?\"<>|".contains(c) || (c == '.' && (at == 0 || at == last));
        if is_forbidden { format!("%{:02X}", c as u8) } else { c.to_string() }
    };
    name.char_indices().map(escape).collect()
}

fn name_of(stem: &str) -> String {
    let mut parts = stem.split('%');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |name, part| match part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
        Some(byte) => format!("{name}{}{}", char::from(byte), &part[2..]),
        None => format!("{name}%{part}"),
    })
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
    fn the_first_start_follows_hands_and_a_remembered_set_up_keeps_what_it_has() {
        let folder = tempfile::tempdir().unwrap();
        let config = ConfigFolder(folder.path().into());
        assert_eq!(config.recall().unwrap(), Settings::of("hands", &[]));
        fs::write(config.last_set_up(), "[pitch]\nlow = 40").unwrap();
        assert_eq!(config.recall().unwrap(), Settings::of("default", &["pitch.low=40"]));
    }

    #[test]
    fn a_saved_file_follows_motion_unless_it_says_otherwise() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for (text, assignment) in
            [("pitch.low = 40", "pitch.low=40"), ("tracking.follow = 'body'", "tracking.follow=body")]
        {
            let body = ["tracking.parts=head", "tracking.one_part=true", "tracking.people=3", "pitch.high=70"];
            let mut settings = Settings::of("hands", &body);
            fs::write(&file, text).unwrap();
            apply_saved(&mut settings, file.path()).unwrap();
            assert_eq!(settings, Settings::of("default", &["pitch.high=70", assignment]));
        }
    }
}

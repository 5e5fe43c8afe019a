//! Files that are chosen in a dialog or dropped on the window, and the settings that they become.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use egui::{Align2, Pos2};
use egui_file_dialog::{DialogState, FileDialog};

use crate::io::store::{TrackReader, apply_saved, looks_like_track};
use crate::settings::{Pad, PadSound, Settings, World, presets};

const MIDI_ENDINGS: [&str; 4] = ["mid", "midi", "kar", "rmi"];
const SOUND_ENDINGS: [&str; 14] =
    ["wav", "flac", "mp3", "ogg", "oga", "aif", "aiff", "m4a", "aac", "opus", "wma", "caf", "webm", "mp4"];
const FILM_ENDINGS: [&str; 12] = ["mp4", "m4v", "mov", "mkv", "webm", "avi", "wmv", "mpg", "mpeg", "mts", "gif", "y4m"];
const FONT_ENDINGS: [&str; 2] = ["sf2", "sf3"];

/// What a file is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileUse {
    Song,
    /// Its place in the list.
    Pad(usize),
    SoundFont,
    Preset,
    /// Laid over a person's settings.
    Adjustments,
    Scale,
    Sofa,
    Sample,
    /// The source, in place of the camera.
    Film,
    /// A recorded path, which only the commands `render` and `report` take.
    Track,
}

fn ending_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Not every system tells the point of a drop. It is then the last pad.
fn pad_under(settings: &Settings, point: Option<Pos2>) -> usize {
    let pads = &settings.music.pads;
    point.and_then(|point| Pad::at(pads, settings.mapping.range.shares(point.into()))).unwrap_or(pads.len() - 1)
}

impl FileUse {
    /// For a file that is dropped, perhaps at a `point` of the picture. What a sound is for depends on the world.
    pub fn of(path: &Path, settings: &Settings, point: Option<Pos2>, on_rehab_page: bool) -> Self {
        match ending_of(path).as_str() {
            "toml" if on_rehab_page => Self::Adjustments,
            "toml" => Self::Preset,
            "txt" | "csv" if TrackReader::recognises(path) => Self::Track,
            "scl" | "txt" | "csv" => Self::Scale,
            "sofa" => Self::Sofa,
            ending if FONT_ENDINGS.contains(&ending) => Self::SoundFont,
            ending if MIDI_ENDINGS.contains(&ending) => Self::Song,
            _ if looks_like_track(path) => Self::Track,
            _ => match settings.music.world {
                World::None => Self::Sample,
                World::Drums => Self::Pad(pad_under(settings, point)),
                _ => Self::Song,
            },
        }
    }

    /// Whether a file that is dropped for this may turn out to be a film with no sound.
    pub fn may_be_a_film(self, path: &Path) -> bool {
        matches!(self, Self::Song | Self::Pad(_) | Self::Sample) && !MIDI_ENDINGS.contains(&ending_of(path).as_str())
    }

    pub fn apply(self, path: &Path, settings: &mut Settings) -> Result<()> {
        let name = path.to_str().with_context(|| format!("the name of {} is not text; rename it", path.display()))?;
        match self {
            Self::Song => {
                settings.set("music.song", &name.into()).and_then(|()| presets::enter_world(settings, World::Song))
            }
            Self::Pad(at) => {
                settings.music.pads.get_mut(at).context("that pad has gone")?.sound = PadSound::File(name.into());
                Ok(())
            }
            Self::Track => bail!(
                "{name} is a table or a recorded movement, which the window does not play. The command `kinetone render` \
                 makes its sound, and `kinetone report` measures it"
            ),
            // The source is no setting.
            Self::Film => Ok(()),
            Self::SoundFont => settings.set("music.soundfont", &name.into()),
            Self::Preset => apply_saved(settings, path),
            Self::Adjustments => settings.apply_file(path),
            Self::Scale => settings.set("pitch.scale", &name.into()),
            Self::Sofa => settings.set("space.sofa", &name.into()).and_then(|()| settings.assign("space.level=hrtf")),
            Self::Sample => {
                settings.set("sample.sound", &name.into()).and_then(|()| settings.assign("voices.sample=1"))
            }
        }
    }
}

/// The file dialog, while it is open. It is drawn in the window, so it needs nothing from the desktop.
#[derive(Default)]
pub struct FileChooser {
    dialog: Option<(FileDialog, FileUse)>,
    /// It has been opened, and not yet drawn.
    is_new: bool,
    last_folder: Option<PathBuf>,
}

impl FileChooser {
    pub fn open(&mut self, file_use: FileUse) {
        let (title, kind, endings) = match file_use {
            FileUse::Song => ("Choose a song", "MIDI and sound files", [&MIDI_ENDINGS[..], &SOUND_ENDINGS].concat()),
            FileUse::SoundFont => ("Choose a SoundFont", "SoundFonts", FONT_ENDINGS.into()),
            FileUse::Film => ("Choose a film", "Films", FILM_ENDINGS.into()),
            FileUse::Sofa => ("Choose a measured head", "SOFA files", vec!["sofa"]),
            _ => ("Choose a sound", "Sound files", SOUND_ENDINGS.into()),
        };
        let folder = self.last_folder.clone().or(dirs::audio_dir().filter(|music| music.is_dir()));
        let mut dialog = FileDialog::new()
            .title(title)
            .initial_directory(folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default())
            .add_file_filter(kind, std::sync::Arc::new(move |path| endings.contains(&ending_of(path).as_str())))
            .default_file_filter(kind)
            .show_new_folder_button(false)
            .show_pinned_folders(false)
            .default_size([760.0, 440.0])
            .anchor(Align2::CENTER_CENTER, [0.0, 0.0]);
        dialog.pick_file();
        self.is_new = true;
        self.dialog = Some((dialog, file_use));
    }

    pub fn is_open(&self) -> bool {
        self.dialog.is_some()
    }

    /// Gives a file once, when it has been chosen.
    pub fn draw(&mut self, context: &egui::Context) -> Option<(PathBuf, FileUse)> {
        // The dialog takes no keys while the control that opened it has them.
        if std::mem::take(&mut self.is_new) {
            context.memory_mut(egui::Memory::stop_text_input);
        }
        if matches!(self.dialog.as_mut()?.0.update(context).state(), DialogState::Open) {
            return None;
        }
        let (mut dialog, file_use) = self.dialog.take()?;
        let path = dialog.take_picked()?;
        self.last_folder = path.parent().map(Path::to_owned);
        Some((path, file_use))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_file_goes_by_its_kind_and_a_sound_by_the_world_and_the_pad_under_it() {
        let dropped = |preset: &str, name: &str, point: Option<Pos2>| {
            let mut settings = Settings::of(preset, &["mapping.range=0.5,0,1,1"]);
            FileUse::of(name.as_ref(), &settings, point, false).apply(name.as_ref(), &mut settings).unwrap();
            settings
        };
        let song = dropped("drums", "/a/Tune.MID", None).music;
        assert_eq!((song.world, song.song.as_str()), (World::Song, "/a/Tune.MID"));
        assert_eq!(dropped("piano", "/a.mp3", None).music.song, "/a.mp3");
        assert_eq!(dropped("piano", "/a.sf3", None).music.soundfont, "/a.sf3");
        assert_eq!(dropped("default", "/a.wav", None).sample.sound, "/a.wav");
        assert_eq!(dropped("drums", "/a.wav", Some(Pos2::new(0.6, 0.9))).music.pads[3].file(), Some("/a.wav"));
        assert_eq!(dropped("drums", "/a.wav", None).music.pads[5].file(), Some("/a.wav"));
    }

    #[test]
    fn a_dropped_track_is_called_one_and_a_scale_is_still_a_scale() {
        let folder = tempfile::tempdir().unwrap();
        for (name, text, expected) in [
            ("a.csv", "time,x,y\n0,0.5,0.5\n", FileUse::Track),
            ("a.bvh", "HIERARCHY\n", FileUse::Track),
            ("b.csv", "0\n200\n700\n1200\n", FileUse::Scale),
        ] {
            let path = folder.path().join(name);
            std::fs::write(&path, text).unwrap();
            assert_eq!(FileUse::of(&path, &Settings::default(), None, false), expected, "{name}");
        }
    }
}

//! A film as the source: telling one from a sound, and playing it again when it has ended.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use egui::{Button, Rect, RichText, Ui, vec2};

use super::files::FileUse;
use super::job::Job;
use super::theme;
use crate::hearing::audio_file::{AudioFile, has_known_signature};
use crate::sensing::source;
use crate::session::live::{Controls, Source, Status};

/// Some cameras write a sound track of silence. One that stays under this level, -70 dB, is no sound.
const SILENCE: f32 = 0.0003;
/// A film whose sound has not begun by then is taken to have none.
const LISTENED_S: u32 = 120;

/// Looks into a file, away from the window's thread, before it is used.
#[derive(Default)]
pub struct FilmCheck(Job<(PathBuf, FileUse)>);

impl FilmCheck {
    /// For a file that is meant as `file_use`, which is a film or some sound.
    pub fn start(&mut self, path: PathBuf, file_use: FileUse) {
        self.0 = Job::start(move || use_of(&path, file_use).map(|file_use| (path, file_use)));
    }

    /// Makes a film the source. Gives a file that has turned out to be none.
    pub fn update(&mut self, controls: &Controls) -> Option<(PathBuf, FileUse)> {
        match self.0.take()? {
            Ok((path, FileUse::Film)) => controls.switch(0, Source::File(path, None)),
            Ok(other) => return Some(other),
            Err(error) => controls.tell(format!("{error:#}")),
        }
        None
    }
}

fn use_of(path: &Path, meant: FileUse) -> Result<FileUse> {
    if meant == FileUse::Film {
        return check_film(path).map(|()| meant);
    }
    let is_silent_film = !has_known_signature(path) && !has_sound(path) && check_film(path).is_ok();
    Ok(if is_silent_film { FileUse::Film } else { meant })
}

fn has_sound(path: &Path) -> bool {
    let Ok(mut file) = AudioFile::open(path) else { return false };
    let second = file.layout.rate_hz as usize;
    let seconds = (0..LISTENED_S).map_while(|_| file.read(second).ok().filter(|channels| !channels[0].is_empty()));
    seconds.flatten().flatten().any(|sample| sample.abs() > SILENCE)
}

/// A sound file's cover is one frame, and so is a photograph.
fn check_film(path: &Path) -> Result<()> {
    let mut video = source::open_video(path, None)?;
    for _ in 0..2 {
        ensure!(video.next_frame()?.is_some(), "{} is a still picture, and no film", path.display());
    }
    Ok(())
}

/// A button in the middle of the picture, once its film has ended.
pub fn offer_replay(ui: &mut Ui, picture: Rect, controls: &Controls, status: &Status) {
    if status.can_replay {
        let button = Button::new(RichText::new("Play the film again").size(18.0)).fill(theme::ACCENT_FILL);
        if ui.put(Rect::from_center_size(picture.center(), vec2(210.0, 48.0)), button).clicked() {
            controls.replay();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::ffmpeg::Process;

    #[test]
    fn a_dropped_film_is_the_source_unless_it_has_a_sound() {
        let folder = tempfile::tempdir().unwrap();
        let picture = "-f lavfi -i testsrc=s=64x48:d=0.5";
        for (name, sound, dropped) in [
            ("mute.mp4", "", FileUse::Film),
            ("mute.y4m", "-pix_fmt yuv420p", FileUse::Film),
            ("silent.mkv", "-f lavfi -i anullsrc=d=0.5 -c:a flac", FileUse::Film),
            ("sung.mp4", "-f lavfi -i sine=d=0.5", FileUse::Song),
            ("still.png", "-frames:v 1", FileUse::Song),
        ] {
            let path = folder.path().join(name);
            let mut command = Process::command();
            command.args(picture.split(' ')).args(sound.split_whitespace()).arg(&path);
            Process::start(&mut command).unwrap().finish().unwrap();
            assert_eq!(use_of(&path, FileUse::Song).unwrap(), dropped, "{name}");
            assert_eq!(use_of(&path, FileUse::Film).is_ok(), name != "still.png", "{name}");
        }
    }
}

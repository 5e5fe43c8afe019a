//! A recording that is heard in place of whatever moves.

use std::path::PathBuf;

use super::SessionLoop;
use crate::session::offline::playback::Playback;
use crate::settings::World;
use crate::sound::engine::StreamPlayer;

impl SessionLoop {
    pub(super) fn start_playback(&mut self, recording: PathBuf, world: Option<World>) {
        if self.threads.recorder.is_recording() || self.pipeline.exercise().is_some() {
            return self.tell("stop recording first".into());
        }
        let (player, feed) = StreamPlayer::new(self.threads.renderer.rate_hz);
        self.threads.renderer.lend(Box::new(player));
        self.playback = Some(Playback::start(recording.clone(), world, self.status.patch.clone(), feed));
        self.status.replayed = None;
        self.status.playing = Some((recording, 0.0));
    }

    pub(super) fn stop_playback(&mut self) {
        if self.playback.take().is_some() {
            self.status.playing = None;
            self.threads.renderer.take_back();
            self.pipeline.restart_world();
        }
    }

    pub(super) fn watch_playback(&mut self) {
        let Some((playback, (_, played_s))) = self.playback.as_mut().zip(self.status.playing.as_mut()) else { return };
        *played_s = playback.played_s();
        if let Some(scene) = playback.take_scene() {
            self.status.replayed = Some(scene.into());
        }
        if let Some(ended) = playback.take_end() {
            self.stop_playback();
            if let Err(error) = ended {
                self.tell(format!("{error:#}"));
            }
        }
    }
}

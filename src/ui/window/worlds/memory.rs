//! What each world was left with, so that it is the same on coming back.

use anyhow::Result;

use crate::settings::{Program, Settings, World, presets};

/// The settings that a world's preset would otherwise replace.
#[derive(Clone, Copy)]
struct Left {
    world: World,
    instrument: Option<Program>,
    room: f32,
    notes: [u32; 2],
}

#[derive(Default)]
pub struct WorldMemory(Vec<Left>);

impl WorldMemory {
    /// Goes to a world as it was left, or for the first time as its preset has it.
    pub fn enter(&mut self, settings: &mut Settings, world: World) -> Result<()> {
        let Settings { music, pitch, .. } = &*settings;
        let notes = [pitch.low, pitch.high];
        self.0.retain(|left| left.world != music.world);
        self.0.push(Left { world: music.world, instrument: music.instrument, room: music.room, notes });
        presets::enter_world(settings, world)?;
        if let Some(left) = self.0.iter().find(|left| left.world == world) {
            settings.music.instrument = left.instrument;
            settings.music.room = left.room;
            [settings.pitch.low, settings.pitch.high] = left.notes;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_world_comes_back_with_its_instrument_room_and_notes_and_the_players_stay() {
        let players = "music.players=[{part='left_hand',instrument='tuba'}]";
        let piano = Settings::of("piano", &["music.instrument=marimba", "music.room=0.9", "pitch.low=60", players]);
        let (mut memory, mut settings) = (WorldMemory::default(), piano.clone());
        memory.enter(&mut settings, World::Strings).unwrap();
        assert_eq!(settings, Settings::of("strings", &[players]));
        settings.assign("music.instrument=cello").unwrap();
        let strings = settings.clone();
        for (world, expected) in [(World::Piano, &piano), (World::Piano, &piano), (World::Strings, &strings)] {
            memory.enter(&mut settings, world).unwrap();
            assert_eq!(&settings, expected);
        }
    }
}

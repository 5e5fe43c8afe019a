//! The presets that are built in.

use anyhow::{Context, Result};

use super::{SET_UP_KEYS, Setting, Settings};
use crate::base::text;

pub const BUILT_IN: &[(&str, &str)] = &[
    ("default", include_str!("../../assets/presets/default.toml")),
    ("hands", include_str!("../../assets/presets/hands.toml")),
    ("classic", include_str!("../../assets/presets/classic.toml")),
    ("theremin", include_str!("../../assets/presets/theremin.toml")),
    ("navigation", include_str!("../../assets/presets/navigation.toml")),
    ("rehab", include_str!("../../assets/presets/rehab.toml")),
    ("installation", include_str!("../../assets/presets/installation.toml")),
    ("piano", include_str!("../../assets/presets/piano.toml")),
    ("strings", include_str!("../../assets/presets/strings.toml")),
    ("drums", include_str!("../../assets/presets/drums.toml")),
    ("band", include_str!("../../assets/presets/band.toml")),
    ("water", include_str!("../../assets/presets/water.toml")),
    ("song", include_str!("../../assets/presets/song.toml")),
    ("solo", include_str!("../../assets/presets/solo.toml")),
    ("scan", include_str!("../../assets/presets/scan.toml")),
    ("scan-colour", include_str!("../../assets/presets/scan-colour.toml")),
    ("motiongram", include_str!("../../assets/presets/motiongram.toml")),
    ("journey", include_str!("../../assets/presets/journey.toml")),
];

/// A built-in preset sounds the same whatever came before it, but keeps the room's set-up.
pub fn apply_built_in(settings: &mut Settings, name: &str) -> Result<()> {
    let toml = text::look_up(name, BUILT_IN).with_context(|| format!("there is no preset {}", text::quoted(name)))?;
    let mut fresh = Settings::default();
    for key in SET_UP_KEYS {
        fresh.set(key, &Setting::find(key)?.value(settings))?;
    }
    fresh.apply(toml, None)?;
    *settings = fresh;
    Ok(())
}

/// Takes the sound of a world's preset, and leaves what is followed, the key, the scale and the volume as they are.
#[cfg(feature = "window")]
pub fn apply_world(settings: &mut Settings, world: super::World) -> Result<()> {
    let players = settings.music.players.clone();
    let mut preset = settings.clone();
    apply_built_in(&mut preset, if world == super::World::None { "default" } else { world.name() })?;
    settings.music = super::Music { tempo: settings.music.tempo, seed: settings.music.seed, ..preset.music };
    settings.music.players = players;
    settings.picture.mode = preset.picture.mode;
    settings.pitch.low = preset.pitch.low;
    settings.pitch.high = preset.pitch.high;
    Ok(())
}

/// The same, unless it is in that world already. It makes nothing louder.
#[cfg(feature = "window")]
pub fn enter_world(settings: &mut Settings, world: super::World) -> Result<()> {
    let before = settings.clone();
    if world != before.music.world || before.picture.is_heard() {
        apply_world(settings, world)?;
        settings.keep_as_quiet_as(&before);
    }
    Ok(())
}

/// What a person starts from.
pub fn for_a_person() -> Result<Settings> {
    let mut settings = Settings::default();
    apply_built_in(&mut settings, "rehab")?;
    Ok(settings)
}

/// The built-in preset that these settings are at some volume and in some room, if they are one.
pub fn name_of(settings: &Settings) -> Option<&'static str> {
    BUILT_IN.iter().map(|(name, _)| *name).find(|name| {
        let mut preset = settings.clone();
        let is_applied = apply_built_in(&mut preset, name).is_ok();
        preset.output.volume_db = settings.output.volume_db;
        preset.music.room = settings.music.room;
        is_applied && preset == *settings
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preset_replaces_the_sound_and_keeps_the_room() {
        for (name, _) in BUILT_IN {
            let mut settings = Settings::of("theremin", &["tracking.region=0,0,0.5,1", "voices.timbre=1,1"]);
            apply_built_in(&mut settings, name).unwrap();
            assert_eq!(settings, Settings::of(name, &["tracking.region=0,0,0.5,1"]));
            settings.check().unwrap();
        }
    }
}

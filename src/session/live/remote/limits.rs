//! What a message from outside may change: the sound, and no file, person or device, and never to louder.

use anyhow::{Context, Result, ensure};
use toml::Value;

use crate::base::body::{BodyPart, Part};
use crate::base::text::{self, quoted};
use crate::io::store::{ConfigFolder, ConfigKind, apply_saved};
use crate::settings::{FILE_KEYS, Look, Player, SETTINGS, Setting, Settings, presets, tune_named};
use crate::sound::mapping::scale;
use crate::sound::sample::Sound;

/// A section that is not here is set only at the machine.
const OPEN_SECTIONS: [&str; 10] =
    ["tracking", "mapping", "pitch", "music", "picture", "voices", "sample", "smoothing", "space", "view"];
/// Of those, the settings that choose a person, can only be a file, or make a near mover louder.
const CLOSED_KEYS: [&str; 6] =
    ["tracking.choose", "tracking.models", "space.sofa", "space.distance", "space.distance_level", "space.size_at_1m"];

fn is_open(setting: &Setting) -> bool {
    setting.key == "output.volume_db"
        || (OPEN_SECTIONS.contains(&setting.path().0) && !CLOSED_KEYS.contains(&setting.key))
}

/// Any word that is not built in would be looked for as a file.
fn names_a_file(key: &str, settings: &Settings) -> bool {
    let is_among = |name: &str, names: Vec<&str>| names.iter().any(|known| text::fold(known) == text::fold(name));
    match key {
        "pitch.scale" => !is_among(&settings.pitch.scale, scale::names()),
        "sample.sound" => !is_among(&settings.sample.sound, Sound::built_in_names()),
        "music.soundfont" => !["", "built-in"].contains(&settings.music.soundfont.as_str()),
        "music.song" => tune_named(&settings.music.song).is_none(),
        "music.pads" => settings.music.pads.iter().any(|pad| pad.file().is_some()),
        _ => FILE_KEYS.contains(&key),
    }
}

pub fn with_setting(settings: &Settings, key: &str, value: &Value) -> Result<Settings> {
    let setting = Setting::find(key)?;
    ensure!(is_open(setting), "{} is set only at the machine", setting.key);
    let mut changed = settings.clone();
    changed.set(setting.key, value)?;
    ensure!(!names_a_file(setting.key, &changed), "{} takes only what is built in, and no file", setting.key);
    changed.check()?;
    Ok(changed)
}

/// A built-in preset, or one that was saved at the machine under this name. It makes nothing louder.
pub fn with_preset(settings: &Settings, name: &str, config: &ConfigFolder) -> Result<Settings> {
    let mut changed = settings.clone();
    if text::look_up(name, presets::BUILT_IN).is_some() {
        presets::apply_built_in(&mut changed, name)?;
    } else {
        let path = config.find(ConfigKind::Presets, name);
        let path = path.with_context(|| format!("there is no built-in or saved preset {}", quoted(name)))?;
        apply_saved(&mut changed, &path)?;
    }
    for setting in SETTINGS.iter().filter(|setting| !is_open(setting)) {
        changed.set(setting.key, &setting.value(settings))?;
    }
    changed.keep_as_quiet_as(settings);
    changed.check()?;
    Ok(changed)
}

/// Makes it no louder than it is `at_the_machine`, and shows no camera that is hidden there.
pub fn keep_within(settings: &mut Settings, at_the_machine: &Settings) {
    keep_quiet(settings, at_the_machine);
    if settings.view.look == Look::Camera {
        settings.view.look = at_the_machine.view.look;
    }
}

/// Turns the volume down until no part of anybody is louder than it is `at_the_machine`.
fn keep_quiet(settings: &mut Settings, at_the_machine: &Settings) {
    const UNNAMED_PERSON: u32 = 0;
    settings.keep_as_quiet_as(at_the_machine);
    let players = settings.music.players.iter().chain(&at_the_machine.music.players);
    let people: Vec<u32> = players.map(|player| player.person.unwrap_or(UNNAMED_PERSON)).collect();
    for person in people {
        for (_, part) in Part::NAMED {
            let body = BodyPart { part, person, posture: Default::default() };
            let mut heard = as_heard(settings, body);
            let volume_db = heard.output.volume_db;
            heard.keep_as_quiet_as(&as_heard(at_the_machine, body));
            settings.output.volume_db -= (volume_db - heard.output.volume_db).max(0.0);
        }
    }
    // That also keeps the volume within its range.
    settings.keep_as_quiet_as(at_the_machine);
}

/// With the world and the volume of the player who has this part.
fn as_heard(settings: &Settings, body: BodyPart) -> Settings {
    let mut heard = settings.clone();
    if let Some(player) = Player::index_of(&settings.music.players, body).map(|at| settings.music.players[at]) {
        heard.music.world = settings.music.world_of(Some(&player));
        heard.output.volume_db += player.volume_db.unwrap_or(0.0);
    }
    heard
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::document::typed_value;

    fn set(settings: &Settings, assignment: &str) -> Result<Settings> {
        let (key, value) = assignment.split_once('=').unwrap();
        with_setting(settings, key, &typed_value(value))
    }

    #[test]
    fn the_sound_can_be_set_but_no_file_person_or_device() {
        let settings = Settings::default();
        for open in ["Pitch.Scale=Minor", "music.song=twinkle", "music.world=band", "sample.sound=noise"] {
            assert_eq!(set(&settings, open).unwrap(), Settings::of("default", &[open]));
        }
        let files = FILE_KEYS.iter().flat_map(|key| ["mine", "a.wav", "/a/major"].map(|name| format!("{key}={name}")));
        let others =
            ["music.pads=[[0,0,1,1,'a.wav']]", "Session.Name=Ann", "tracking.choose=0.5,0.5", "camera.device=1"];
        for closed in files.chain(others.map(String::from)).chain(["output.device=hall".into(), "pitch.low=100".into()])
        {
            assert!(set(&settings, &closed).is_err(), "{closed}");
        }
    }

    #[test]
    fn a_preset_is_built_in_or_saved_and_brings_no_person_device_or_volume() {
        let folder = tempfile::tempdir().unwrap();
        let config = ConfigFolder(folder.path().into());
        let saved = ["session.name=Ann", "tracking.choose=raised_hand", "output.device=hall", "output.volume_db=9"];
        config.save(ConfigKind::Presets, "Evening", &Settings::of("piano", &saved)).unwrap();
        config.save(ConfigKind::Profiles, "Ann", &Settings::default()).unwrap();
        for name in ["evening", "piano"] {
            assert_eq!(with_preset(&Settings::default(), name, &config).unwrap(), Settings::of("piano", &[]));
        }
        let path = config.path_of(ConfigKind::Presets, "Evening");
        for name in [path.to_str().unwrap(), "../profiles/Ann", "Ann"] {
            assert!(with_preset(&Settings::default(), name, &config).is_err(), "{name}");
        }
    }

    #[test]
    fn a_camera_that_is_hidden_at_the_machine_stays_hidden() {
        for (own, asked, shown) in
            [("shadow", "camera", "shadow"), ("shadow", "light", "light"), ("camera", "camera", "camera")]
        {
            let [own, mut settings] =
                [own, asked].map(|look| set(&Settings::default(), &format!("view.look={look}")).unwrap());
            keep_within(&mut settings, &own);
            assert_eq!(settings.view.look.name(), shown);
        }
    }

    #[test]
    fn neither_the_volume_nor_a_voice_nor_a_player_gets_louder_than_at_the_machine() {
        let quiet_hand = "music.players=[{part='left_hand',volume_db=-10}]";
        for (at_the_machine, from_outside, volume_db) in [
            ("output.volume_db=-12", "output.volume_db=18", -12.0),
            ("output.volume_db=-12", "output.volume_db=-30", -30.0),
            ("voices.additive=0", "voices.additive=1", -5.0),
            ("pitch.low=40", "music.players=[{person=2,volume_db=12}]", -12.0),
            (quiet_hand, "music.players=[]", -10.0),
            (quiet_hand, "music.world=piano", 0.0),
            ("output.volume_db=-60", quiet_hand, -60.0),
        ] {
            let at_the_machine = Settings::of("default", &[at_the_machine]);
            let mut settings = set(&at_the_machine, from_outside).unwrap();
            keep_quiet(&mut settings, &at_the_machine);
            assert_eq!(settings.output.volume_db, volume_db, "{from_outside}");
        }
    }
}

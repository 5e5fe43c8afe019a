//! `place`.

use anyhow::{Context, Result, bail};
use serde_json::json;

use super::arguments::Place;
use super::results::print_json;
use super::wrong_call;
use crate::base::console::say;
use crate::base::units::rounded;
use crate::io::speakers::Player;
use crate::io::store::{Encoding, SoundOutput, WavWriter};
use crate::settings::DistanceModel;
use crate::sound::engine::{self, Patch};
use crate::sound::mapping::{self, Cue};
use crate::sound::sample::Sound;

const LONGEST_STIMULUS_S: u32 = 600;
/// How long the voices sound when there is no stimulus.
const VOICE_S: f64 = 1.0;

pub fn run(arguments: &Place) -> Result<()> {
    let distance_m = arguments.distance.unwrap_or(mapping::Place::USUAL_DISTANCE_M);
    let place = mapping::Place::checked(arguments.azimuth, arguments.elevation, distance_m).map_err(wrong_call)?;
    let mut settings = arguments.shared.settings()?;
    settings.picture.refuse("place").map_err(wrong_call)?;
    // The sample voice's sound is placed once like any stimulus, and needs no copy for each note.
    let stimulus = arguments.stimulus.clone().or((settings.voices.sample > 0.0).then(|| settings.sample.sound.clone()));
    settings.voices.sample = 0.0;
    arguments.shared.check_outputs(
        &settings,
        &[arguments.output.as_deref()],
        &stimulus.iter().map(AsRef::as_ref).collect::<Vec<_>>(),
    )?;
    arguments.output.as_deref().map(Encoding::check).transpose()?;
    let output = arguments.output.as_deref().map(SoundOutput::create).transpose()?;
    let mut player = if output.is_none() { Some(Player::open(&settings)?) } else { None };
    let patch = Patch::new(&settings)?.at_rate(player.as_ref().map_or(settings.output.rate, Player::rate_hz))?;
    let sound = stimulus
        .as_ref()
        .map(|name| Sound::load_stimulus(name, &settings.sample, patch.rate_hz, LONGEST_STIMULUS_S))
        .transpose()?;
    if let Some(cause) = player.as_mut().and_then(Player::fault) {
        bail!("{cause}; with -o OUT.wav the sound goes to a file");
    }

    let note = patch.mapping.note_at(place.elevation_deg);
    let clip = match &sound {
        Some(sound) => engine::place_sound(&patch, sound, place)?,
        None => {
            let fixed = patch.with_models(patch.models.fixed_at(place));
            engine::perform(&fixed, VOICE_S, |_| {
                vec![Cue { place, ..patch.mapping.signal(1, [0.5; 2], Some(note), 0.5, 0.5) }]
            })
        }
    };
    if arguments.distance.is_some() && settings.space.distance == DistanceModel::None {
        say("--distance is not heard, because space.distance is none; try --set space.distance=near-field");
    }
    if let Some(name) = &stimulus
        && let Some(sound) = &sound
    {
        say(&format!("{name}: {}", sound.describe()));
    }
    let duration = rounded(clip.len() as f64 / f64::from(patch.rate_hz), 4);
    if let Some(output) = output {
        let write = |file| {
            WavWriter::new(file, patch.rate_hz, settings.output.bits, false)
                .and_then(|mut wav| wav.write(&clip).and_then(|()| wav.finish()))
        };
        write(output.wav.file()?).with_context(|| output.wav.fault())?;
        output.finish()?.commit()?;
    } else if let Some(player) = &mut player {
        player.play(clip.into());
        player.wait();
    }
    let about = sound.map(|sound| json!({ "sample_rate": sound.own_rate_hz, "fundamental": sound.fundamental_hz.map(|hz| rounded(hz.into(), 2)) }));
    if arguments.shared.format.json {
        print_json(&json!({ "duration": duration, "note": rounded(note.into(), 3), "stimulus": about }))
    } else {
        Ok(())
    }
}

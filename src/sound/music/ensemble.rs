//! All that a world needs from files, made ready away from the audio thread.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};

use super::event::Source;
use super::font::{self, Font};
use super::recorded::RecordedSound;
use super::signals;
use super::tune::{self, Tune};
use super::worlds::{self, Song};
use crate::base::text;
use crate::settings::{Music, Pad, PadSound, Program, TUNES, World, tune_named};

/// The keys for which a font is answerable where a world chooses its own: the hand's default range, and a band's drums.
const USUAL_KEYS: RangeInclusive<u8> = 36..=84;
const BAND_DRUMS: [u8; 7] = [36, 38, 42, 43, 45, 47, 50];
const NO_FONT: &str = "no SoundFont is installed, so the worlds play on plainer built-in voices. \
                       Install fluidr3mono-gm-soundfont, or name a font with music.soundfont";

/// The settings on which an ensemble depends.
#[derive(PartialEq)]
struct Needs {
    /// Each world and instrument that somebody plays, once.
    sounds: Vec<(World, Option<Program>)>,
    soundfont: String,
    song: String,
    pad_files: Vec<Option<String>>,
}

impl Needs {
    fn of(music: &Music) -> Self {
        let worlds = music.worlds();
        let pads = music.pads.iter().filter(|_| worlds.contains(&World::Drums));
        let mut sounds = Vec::new();
        for sound in music.sounds() {
            if !sounds.contains(&sound) {
                sounds.push(sound);
            }
        }
        Self {
            sounds,
            soundfont: music.soundfont.clone(),
            song: if worlds.contains(&World::Song) { music.song.clone() } else { String::new() },
            pad_files: pads.map(|pad| pad.file().map(str::to_owned)).collect(),
        }
    }
}

/// A world's instruments, song and pad sounds. The orchestra and the performer are made anew only when it is.
pub struct Ensemble {
    needs: Needs,
    /// Each has a section of the performer and of the orchestra.
    pub worlds: Vec<World>,
    /// Whether somebody has no world.
    pub has_plain_voices: bool,
    pub font: Arc<Font>,
    sources: Vec<Source>,
    pub(super) song: Option<Song>,
    /// One for each pad.
    pub pad_sounds: Vec<Option<Arc<RecordedSound>>>,
    /// Why it has only the built-in voices, unless those were asked for.
    no_font_notice: Option<String>,
    /// That, what the font lacks of the notes that the world may play, and what is left out of the song.
    pub notice: Option<String>,
}

impl Ensemble {
    /// `None` for no world. What an `earlier` one has of these settings is not read again.
    pub fn prepare(music: &Music, rate_hz: u32, earlier: Option<&Arc<Self>>) -> Result<Option<Arc<Self>>> {
        let needs = Needs::of(music);
        let worlds = music.worlds();
        if worlds.is_empty() {
            return Ok(None);
        } else if let Some(same) = earlier.filter(|earlier| earlier.needs == needs) {
            return Ok(Some(same.clone()));
        }
        let song =
            match earlier.filter(|earlier| earlier.needs.song == needs.song).and_then(|earlier| earlier.song.clone()) {
                _ if !worlds.contains(&World::Song) => None,
                None => Some(load_song(&music.song, rate_hz)?),
                same => same,
            };
        let mut sources: Vec<Source> =
            music.sounds().flat_map(|(world, lead)| worlds::sources_of(world, lead, song.as_ref())).collect();
        sources.extend(signals::PROGRAMS.map(Source::Program));
        sources.sort();
        sources.dedup();
        let (font, no_font_notice) =
            match earlier.filter(|earlier| earlier.needs.soundfont == needs.soundfont && earlier.sources == sources) {
                Some(earlier) => (earlier.font.clone(), earlier.no_font_notice.clone()),
                None => load_font(&music.soundfont, &sources)?,
            };
        let pad_sounds = if worlds.contains(&World::Drums) { load_pads(&music.pads, rate_hz)? } else { Vec::new() };
        let shortfall_notice = font
            .shortfall
            .describe(&music.sounds().flat_map(|sound| playable_notes(sound, &music.pads, song.as_ref())).collect())
            .zip(font::find(&music.soundfont))
            .map(|(faults, path)| format!("the SoundFont {} {faults}", path.display()));
        let has_plain_voices = music.sounds().any(|(world, _)| world == World::None);
        let mut ensemble =
            Self { needs, worlds, has_plain_voices, font, sources, song, pad_sounds, no_font_notice, notice: None };
        let notices = [ensemble.no_font_notice.as_deref(), shortfall_notice.as_deref(), ensemble.song_notice()];
        ensemble.notice = notices.into_iter().flatten().map(str::to_owned).reduce(|all, next| format!("{all}; {next}"));
        Ok(Some(Arc::new(ensemble)))
    }

    /// What is left out of the song.
    pub fn song_notice(&self) -> Option<&str> {
        if let Some(Song::Tune(tune)) = &self.song { tune.notice.as_deref() } else { None }
    }

    pub fn recorded_song(&self) -> Option<&RecordedSound> {
        if let Some(Song::Recorded(sound)) = &self.song { Some(sound) } else { None }
    }
}

/// Each instrument that the world takes from the font, with each key that it may play on it.
fn playable_notes(
    (world, instrument): (World, Option<Program>),
    pads: &[Pad],
    song: Option<&Song>,
) -> BTreeSet<(Source, u8)> {
    let mut notes = BTreeSet::new();
    if let (World::Song, Some(Song::Tune(tune))) = (world, song) {
        let lead = Source::Program(instrument.unwrap_or(tune.program));
        for step in &tune.steps {
            notes.insert((lead, step.melody.key));
            notes.extend(step.accompaniment.iter().map(|note| (note.source, note.key)));
        }
    } else if world == World::Drums {
        for pad in pads {
            if let PadSound::Drum(key) = pad.sound {
                notes.insert((Source::Kit, key));
            }
        }
    } else {
        for source in worlds::sources_of(world, instrument, song) {
            let keys = if source == Source::Kit { BAND_DRUMS.into() } else { Vec::from_iter(USUAL_KEYS) };
            notes.extend(keys.into_iter().map(|key| (source, key)));
        }
    }
    notes
}

/// Only a font that is named can fail. One that was merely found is done without.
fn load_font(named: &str, sources: &[Source]) -> Result<(Arc<Font>, Option<String>)> {
    let path = font::find(named);
    let (font, notice) = match Font::load(path.as_deref(), sources) {
        Err(error) if named.is_empty() => {
            (Font::load(None, sources)?, Some(format!("{error:#}. The worlds play on plainer built-in voices")))
        }
        loaded => (loaded?, (named.is_empty() && path.is_none()).then(|| NO_FONT.into())),
    };
    Ok((Arc::new(font), notice))
}

fn load_song(name: &str, rate_hz: u32) -> Result<Song> {
    let path = Path::new(name);
    if let Some(number) = tune_named(name).filter(|_| !path.is_file()) {
        Ok(Song::Tune(Arc::new(Tune::built_in(number))))
    } else if !path.exists() && !name.contains(['.', '/', '\\']) {
        let nearest = text::nearest(name, TUNES.map(|(name, _)| name));
        bail!(
            "music.song: there is no tune or file {}; did you mean {nearest}? The tunes are {}",
            text::quoted(name),
            text::names(&TUNES)
        )
    } else if tune::is_midi(path) {
        Ok(Song::Tune(Arc::new(Tune::load(path)?)))
    } else {
        Ok(Song::Recorded(Arc::new(RecordedSound::song(path, rate_hz).context("music.song")?)))
    }
}

fn load_pads(pads: &[Pad], rate_hz: u32) -> Result<Vec<Option<Arc<RecordedSound>>>> {
    let mut sounds = BTreeMap::new();
    for (number, pad) in (1..).zip(pads) {
        if let Some(file) = pad.file().filter(|file| !sounds.contains_key(file)) {
            let sound = RecordedSound::pad(file.as_ref(), rate_hz).with_context(|| format!("pad {number}"))?;
            sounds.insert(file, Arc::new(sound));
        }
    }
    Ok(pads.iter().map(|pad| sounds.get(pad.file()?).cloned()).collect())
}

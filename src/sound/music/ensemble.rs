//! All that a world needs from files, made ready away from the audio thread.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};

use super::event::Source;
use super::font::{self, Font};
use super::recorded::RecordedSound;
use super::signals;
use super::tune::{self, Tune};
use super::worlds::{self, Song};
use crate::settings::{Music, Pad, PadSound, Program, World};

/// The keys for which a font is answerable where a world chooses its own: the hand's default range, and a band's drums.
const USUAL_KEYS: RangeInclusive<u8> = 36..=84;
const BAND_DRUMS: [u8; 7] = [36, 38, 42, 43, 45, 47, 50];
const NO_FONT: &str = "no SoundFont is installed, so the worlds play on plainer built-in voices. \
                       Install fluidr3mono-gm-soundfont, or name a font with music.soundfont";

/// The settings on which an ensemble depends.
#[derive(PartialEq)]
struct Needs {
    world: World,
    instrument: Option<Program>,
    soundfont: String,
    song: String,
    pad_files: Vec<Option<String>>,
}

impl Needs {
    fn of(music: &Music) -> Self {
        let pads = music.pads.iter().filter(|_| music.world == World::Drums);
        Self {
            world: music.world,
            instrument: music.instrument,
            soundfont: music.soundfont.clone(),
            song: if music.world == World::Song { music.song.clone() } else { String::new() },
            pad_files: pads.map(|pad| pad.file().map(str::to_owned)).collect(),
        }
    }
}

/// A world's instruments, song and pad sounds. The orchestra and the performer are made anew only when it is.
pub struct Ensemble {
    needs: Needs,
    pub(super) world: World,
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
        if music.world == World::None {
            return Ok(None);
        } else if let Some(same) = earlier.filter(|earlier| earlier.needs == needs) {
            return Ok(Some(same.clone()));
        }
        let song =
            match earlier.filter(|earlier| earlier.needs.song == needs.song).and_then(|earlier| earlier.song.clone()) {
                _ if music.world != World::Song => None,
                None => Some(load_song(&music.song, rate_hz)?),
                same => same,
            };
        let mut sources = worlds::sources_of(music, song.as_ref());
        sources.extend(signals::PROGRAMS.map(Source::Program));
        sources.sort();
        sources.dedup();
        let (font, no_font_notice) =
            match earlier.filter(|earlier| earlier.needs.soundfont == needs.soundfont && earlier.sources == sources) {
                Some(earlier) => (earlier.font.clone(), earlier.no_font_notice.clone()),
                None => load_font(&music.soundfont, &sources)?,
            };
        let pad_sounds = if music.world == World::Drums { load_pads(&music.pads, rate_hz)? } else { Vec::new() };
        let shortfall_notice = font
            .shortfall
            .describe(&playable_notes(music, song.as_ref()))
            .zip(font::find(&music.soundfont))
            .map(|(faults, path)| format!("the SoundFont {} {faults}", path.display()));
        let world = music.world;
        let mut ensemble = Self { needs, world, font, sources, song, pad_sounds, no_font_notice, notice: None };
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
fn playable_notes(music: &Music, song: Option<&Song>) -> BTreeSet<(Source, u8)> {
    let mut notes = BTreeSet::new();
    if let Some(Song::Tune(tune)) = song {
        let lead = Source::Program(music.instrument.unwrap_or(tune.program));
        for step in &tune.steps {
            notes.insert((lead, step.melody.key));
            notes.extend(step.accompaniment.iter().map(|note| (note.source, note.key)));
        }
    } else if music.world == World::Drums {
        for pad in &music.pads {
            if let PadSound::Drum(key) = pad.sound {
                notes.insert((Source::Kit, key));
            }
        }
    } else {
        for source in worlds::sources_of(music, song) {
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
    if name.is_empty() {
        Ok(Song::Tune(Arc::new(Tune::ode_to_joy())))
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

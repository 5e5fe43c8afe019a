//! `locate`, and the array that `live` listens with.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use super::arguments::{Locate, Microphones};
use super::results::{Results, print, print_json};
use super::wrong_call;
use crate::base::mover::Movers;
use crate::base::text;
use crate::io::store::{Output, TrackWriter};
use crate::sensing::locate::{self, Array, Location, SetUp, SoundFollower};
use crate::sound::mapping::{Mapper, Mapping};

const ROOM_CELSIUS: f64 = 20.0;

impl Microphones {
    pub(super) fn set_up(&self, name: &str) -> Result<SetUp> {
        let is_path = Path::new(name).exists() || name.contains(['/', '\\', '.']);
        let array = match Array::built_in(name) {
            Some(array) => array.map_err(wrong_call)?,
            None if is_path => Array::read(name.as_ref())?,
            None => {
                let known = "the built-in arrays are pair:METRES, cross, circle, ambix and fuma";
                return Err(wrong_call(anyhow!("there is no array or file {}; {known}", text::quoted(name))));
            }
        };
        let speed = self.speed_of_sound.unwrap_or(locate::speed_of_sound(self.temperature.unwrap_or(ROOM_CELSIUS)));
        SetUp::new(array, self.method, speed)
            .and_then(|set_up| set_up.with_channels(self.channels.clone()))
            .map_err(wrong_call)
    }
}

pub fn run(arguments: &Locate) -> Result<()> {
    let name = arguments.microphones.array.as_deref().unwrap_or_default();
    let set_up = arguments.microphones.set_up(name)?;
    let settings = arguments.shared.settings()?;
    let sounds: Vec<&Path> = arguments.sounds.iter().map(PathBuf::as_path).collect();
    let outputs = [arguments.output.as_deref(), arguments.track.as_deref()];
    arguments.shared.check_outputs(&settings, &outputs, &[&sounds[..], &[name.as_ref()]].concat())?;
    let results = Results::create(arguments.output.as_deref())?;
    let track = arguments.track.as_deref().map(Output::create).transpose()?;
    let mapper = Mapper::new(Mapping::new(&settings)?);

    let location = Location::of_files(&sounds, &set_up, arguments.segment)?;
    if let Some(output) = track {
        write_track(&location, mapper, TrackWriter::new(output.file()?)).with_context(|| output.fault())?;
        output.commit()?;
    }
    let title = sounds.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ");
    results.write(|as_csv| if as_csv { Ok(location.to_csv()) } else { location.to_html(&title) })?;
    if arguments.shared.format.json { print_json(&location) } else { print(location.to_text()) }
}

fn write_track(location: &Location, mut mapper: Mapper, mut track: TrackWriter<std::fs::File>) -> std::io::Result<()> {
    let mut follower = SoundFollower::default();
    let frames = location.segments.iter().map(|segment| follower.movers(segment.start, segment, f64::MIN));
    for movers in frames.chain([Movers::none(location.duration)]) {
        track.write(&movers, mapper.map(&movers))?;
    }
    track.flush().map(drop)
}

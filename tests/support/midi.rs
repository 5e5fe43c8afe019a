//! Reads the MIDI files that Kinetone writes.

use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};

/// The messages of all tracks in order, each with its time in seconds and its channel.
pub fn messages(file: &[u8]) -> Vec<(f64, u8, MidiMessage)> {
    let smf = Smf::parse(file).unwrap();
    let Timing::Metrical(ticks_a_beat) = smf.header.timing else { panic!("it has no beats") };
    let mut events = Vec::new();
    for track in &smf.tracks {
        let mut tick = 0;
        for event in track {
            tick += event.delta.as_int();
            events.push((tick, event.kind));
        }
    }
    events.sort_by_key(|&(tick, _)| tick);
    let mut messages = Vec::new();
    // The tick and the time of the last change of tempo, and the length of a tick since.
    let (mut from_tick, mut from_s, mut tick_s) = (0, 0.0, 0.0);
    for (tick, kind) in events {
        let time_s = from_s + f64::from(tick - from_tick) * tick_s;
        match kind {
            TrackEventKind::Meta(MetaMessage::Tempo(beat_us)) => {
                (from_tick, from_s) = (tick, time_s);
                tick_s = f64::from(beat_us.as_int()) / 1e6 / f64::from(ticks_a_beat.as_int());
            }
            TrackEventKind::Midi { channel, message } => messages.push((time_s, channel.as_int(), message)),
            _ => {}
        }
    }
    messages
}

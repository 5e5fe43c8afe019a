//! MIDI files as their bytes.

use super::*;

const MELODY: [u8; 8] = [72, 74, 76, 72, 67, 67, 71, 72];

/// At 96 ticks a beat.
fn file(format: u8, tracks: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = [b"MThd\0\0\0\x06\0", &[format, 0, tracks.len() as u8, 0, 96][..]].concat();
    for track in tracks {
        bytes.extend([b"MTrk", &(track.len() as u32 + 4).to_be_bytes()[..], track, &[0, 0xff, 0x2f, 0]].concat());
    }
    bytes
}

/// A chord on each beat, with one status byte for them all, and ended by velocities of 0.
fn chords(channel: u8, chords: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for keys in chords {
        bytes.extend(keys.iter().flat_map(|&key| [0, key, 80]));
        bytes.extend(keys.iter().enumerate().flat_map(|(at, &key)| [if at == 0 { 96 } else { 0 }, key, 0]));
    }
    bytes.insert(1, 0x90 | channel);
    bytes
}

fn tune_of(bytes: &[u8]) -> Result<Tune> {
    let (notes, names) = midi_file::parse(bytes)?;
    Tune::of(&notes, &names).context("no melody")
}

fn keys_of(bytes: &[u8]) -> Vec<u8> {
    tune_of(bytes).unwrap().steps.iter().map(|step| step.melody.key).collect()
}

fn band() -> Vec<Vec<u8>> {
    vec![
        vec![0, 0xff, 0x51, 3, 0x07, 0xa1, 0x20, 96, 0xff, 0x51, 3, 0x0f, 0x42, 0x40],
        chords(2, vec![vec![36]; 8]),
        chords(1, vec![vec![60, 64, 76]; 8]),
        [vec![0, 0xc3, 73], chords(3, MELODY.map(|key| vec![key]))].concat(),
        chords(4, [vec![96]]),
        chords(9, vec![vec![81]; 8]),
    ]
}

#[test]
fn the_melody_is_found_unnamed_among_bass_chords_a_descant_and_drums() {
    let bytes = file(1, &band());
    assert_eq!(keys_of(&bytes), MELODY);
    let tune = tune_of(&bytes).unwrap();
    assert_eq!((tune.program, tune.steps[0].gap_s, tune.steps[1].gap_s), (Program(73), 0.5, 1.0));
    assert_eq!([tune.steps[0].accompaniment.len(), tune.steps[1].accompaniment.len()], [6, 5]);
}

#[test]
fn a_name_outweighs_all_that() {
    let mut tracks = band();
    tracks[1].splice(0..0, *b"\0\xff\x03\x06Melody");
    assert_eq!(keys_of(&file(1, &tracks)), [36; 8]);
}

#[test]
fn on_one_channel_it_is_the_top_line_without_the_left_hand() {
    let introduction = [vec![48, 55], vec![43]];
    assert_eq!(
        keys_of(&file(0, &[chords(0, introduction.into_iter().chain(MELODY.map(|key| vec![48, key, 55])))])),
        MELODY
    );
}

#[test]
fn a_file_that_is_changed_anywhere_gives_a_tune_or_an_error() {
    let whole = file(1, &band());
    let mut random = fastrand::Rng::with_seed(4);
    let mut read = 0;
    for _ in 0..2000 {
        let mut bytes = whole[..random.usize(1..=whole.len() + 200).min(whole.len())].to_vec();
        for _ in 0..3 {
            let at = random.usize(..bytes.len());
            bytes[at] = random.u8(..);
        }
        if let Ok(tune) = crate::base::guard::guarded("it panics", || Ok(tune_of(&bytes))).unwrap() {
            assert!(tune.step_worth_s.is_finite() && tune.steps.iter().all(|step| step.gap_s > 0.0));
            read += 1;
        }
    }
    assert!(read > 500);
    assert!(tune_of(&file(0, &[chords(9, [vec![36]])])).is_err());
}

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
    Tune::of(&midi_file::parse(bytes)?).context("no melody")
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

/// One note after another, each for this many ticks.
fn line(channel: u8, notes: impl IntoIterator<Item = (u8, u8)>) -> Vec<u8> {
    notes.into_iter().flat_map(|(key, ticks)| [0, 0x90 | channel, key, 90, ticks, 0x80 | channel, key, 0]).collect()
}

fn melody() -> Vec<u8> {
    line(0, MELODY.map(|key| (key, 96)))
}

fn bass() -> Vec<u8> {
    line(1, [(36, 96); 8])
}

fn meta(delta: u8, kind: u8, data: &[u8]) -> Vec<u8> {
    [&[delta, 0xff, kind, data.len() as u8], data].concat()
}

fn chunk(tag: &[u8], length: usize, contents: &[u8]) -> Vec<u8> {
    [tag, &(length as u32).to_be_bytes(), contents].concat()
}

const END: [u8; 4] = [0, 0xff, 0x2f, 0];

/// The song of `melody` and `bass`, with every note at its time and nothing said to be left out.
#[track_caller]
fn assert_whole(bytes: &[u8], what: &str) {
    let sequence = midi_file::parse(bytes).unwrap();
    let notes: Vec<(f32, u8, f32)> =
        sequence.notes.iter().map(|note| (note.start_s, note.key, note.length_s)).collect();
    let beat = |(at, key): (usize, u8)| [key, 36].map(|key| (0.5 * at as f32, key, 0.5));
    assert_eq!(notes, MELODY.into_iter().enumerate().flat_map(beat).collect::<Vec<_>>(), "{what}");
    assert_eq!(sequence.omissions, [""; 0], "{what}");
}

#[test]
fn a_track_is_read_whole_whatever_stands_between_its_notes() {
    let bare = |keys: &[u8]| keys.iter().flat_map(|&key| [0, key, 90, 96, key, 0]).collect::<Vec<u8>>();
    for between in [
        meta(0, 5, b"la"),
        meta(0, 1, b"MTrk\0\0\0\0"),
        meta(0, 0x59, &[1]),
        meta(0, 0x51, &[]),
        meta(0, 0x51, &[0, 0, 0]),
        meta(0, 0xe3, &[1, 2]),
        END.into(),
        vec![0, 0xf0, 5, 0x7e, 0x7f, 9, 1, 0xf7],
        vec![0, 0xf0, 2, 0x41, 0x10, 0, 0xf7, 1, 0xf7],
        vec![0, 0xf8, 0, 0xfe, 0, 0xf2, 1, 2, 0, 0xf1, 3, 0, 0xf6],
        vec![0, 0xb0, 10, 200, 0, 0x90, 0, 0],
        vec![0, 0xe0, 0x80, 0x80, 0, 0x90, 0, 0],
        vec![0, 0x90, 0xf8, 0, 0xfe, 0],
        vec![0x80, 0x80, 0x80, 0x80, 0, 0, 0],
    ] {
        let track = [&[0, 0x90], &bare(&MELODY[..3])[1..], &between, &bare(&MELODY[3..])].concat();
        assert_whole(&file(1, &[track, bass()]), &format!("{between:x?}"));
    }
}

#[test]
fn tracks_are_found_whatever_their_lengths_and_whatever_lies_around_them() {
    let header = |tracks: u8| chunk(b"MThd", 6, &[0, 1, 0, tracks, 0, 96]);
    let ended = |track: Vec<u8>| [&track[..], &END].concat();
    let length = ended(melody()).len();
    let second = chunk(b"MTrk", length, &ended(bass()));
    for stated in [0, 5, length - 4, length - 1, length, length + 1, length + 9, 2 * length + 8, u32::MAX as usize] {
        for junk in [&b""[..], b"\0", b"\x1a\x1a\x1a", b"XFIH\0\0\0\x02hi", b"made by somebody"] {
            let bytes = [junk, &header(2), junk, &chunk(b"MTrk", stated, &ended(melody())), junk, &second, junk];
            assert_whole(&bytes.concat(), &format!("{stated} {junk:?}"));
        }
    }
    for track in [melody(), [melody(), vec![0, 0xff, 0x2f]].concat()] {
        for stated in [0, track.len(), track.len() + 4] {
            assert_whole(&[header(2), chunk(b"MTrk", stated, &track), second.clone()].concat(), "no end of track");
        }
    }
    let tracks = &file(1, &[melody(), bass()])[14..];
    assert_whole(&[&header(1)[..], tracks].concat(), "too few tracks in the header");
    assert_whole(&[&chunk(b"MThd", 8, &[0, 0, 0, 2, 0, 96, 0, 0])[..], tracks].concat(), "a long header of format 0");
    assert_whole(&[b"RIFF\0\0\0\0RMIDdata\0\0\0\0", &header(2)[..], tracks, b"LIST\x04\0\0\0INFO"].concat(), "RIFF");
    assert_whole(&[&chunk(b"MThd", 6, &[0, 1, 0, 2, 0xe8, 8])[..], tracks].concat(), "SMPTE time");
}

#[test]
fn what_is_left_out_is_said() {
    let whole = file(1, &[melody(), bass()]);
    let overrun = [&melody()[..24], &[0, 0xff, 1, 0xff, 0x7f, b'a'], &melody()[24..]].concat();
    for (bytes, notes, words) in [
        (whole[..whole.len() - 22].to_vec(), 14, "cut short"),
        (whole[..14 + 8 + 68].to_vec(), 8, "only 1 of the 2 tracks"),
        (file(1, &[overrun, bass()]), 16, "6 damaged bytes"),
        (whole.repeat(2), 16, "a second song"),
    ] {
        let sequence = midi_file::parse(&bytes).unwrap();
        assert!(sequence.notes.len() == notes && sequence.omissions[0].contains(words), "{:?}", sequence.omissions);
    }
}

#[test]
fn the_patterns_of_format_2_follow_one_another() {
    assert_eq!(keys_of(&file(2, &[melody(), melody()])), [MELODY, MELODY].concat());
}

#[test]
fn notes_that_are_never_ended_last_until_the_next_and_take_no_other_notes_end() {
    let open: Vec<u8> = MELODY.into_iter().flat_map(|key| [24, 0x90, key, 90]).collect();
    assert_eq!(keys_of(&file(0, &[open])), MELODY);
    let track = [&[0, 0x90, 72, 90, 96, 0x90, 60, 0][..], &melody()].concat();
    let sequence = midi_file::parse(&file(0, &[track])).unwrap();
    assert!(sequence.notes.len() == 9 && sequence.notes.iter().all(|note| note.length_s == 0.5));
}

#[test]
fn the_pedals_hold_notes_and_hide_no_melody() {
    let sounding_s = |tracks: &[Vec<u8>]| midi_file::parse(&file(1, tracks)).unwrap().sounding_s;
    let keys = line(0, [(48, 24), (52, 24), (48, 24), (55, 24)]);
    assert_eq!(sounding_s(&[keys.clone(), vec![0, 0xb0, 64, 127, 60, 64, 0]]), [0.25, 0.1875, 0.125, 0.125]);
    assert_eq!(sounding_s(&[keys.clone(), vec![0, 0xb1, 64, 127]]), [0.125; 4]);
    assert_eq!(sounding_s(&[keys, vec![36, 0xb0, 66, 127, 84, 66, 0]]), [0.125, 0.5, 0.125, 0.125]);
    assert_eq!(keys_of(&file(0, &[[vec![0, 0xb0, 64, 127], melody()].concat()])), MELODY);
}

#[test]
fn drums_are_on_the_channels_that_the_song_sets_up() {
    let sysex = |data: &[u8]| [&[0, 0xf0, data.len() as u8 + 1], data, &[0xf7]].concat();
    let bank = |channel: u8, bank| vec![0, 0xb0 | channel, 0, bank];
    let gs = |part, map| sysex(&[0x41, 0x10, 0x42, 0x12, 0x40, part, 0x15, map, 0]);
    let gs_reset = sysex(&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41]);
    for (setup, channel, is_kit) in [
        (gs(0x1a, 2), 10, true),
        (gs(0x19, 1), 8, true),
        (gs(0x10, 0), 9, false),
        (sysex(&[0x43, 0x10, 0x4c, 8, 3, 7, 2]), 3, true),
        (bank(10, 127), 10, true),
        ([gs_reset, bank(10, 127)].concat(), 10, false),
        (bank(10, 120), 10, true),
        (bank(9, 121), 9, false),
        (bank(9, 0), 9, true),
        ([meta(0, 0x21, &[1]), gs(0x1a, 2)].concat(), 10, false),
    ] {
        let sequence = midi_file::parse(&file(1, &[line(channel, [(38, 96)]), setup.clone()])).unwrap();
        assert_eq!(sequence.notes[0].source == Source::Kit, is_kit, "{setup:x?}");
    }
}

#[test]
fn each_port_has_its_own_instruments() {
    let on_port = |port, program| [meta(0, 0x21, &[port]), vec![0, 0xc0, program], line(0, [(60, 96)])].concat();
    let sequence = midi_file::parse(&file(1, &[on_port(0, 73), on_port(1, 32)])).unwrap();
    let sources: Vec<Source> = sequence.notes.iter().map(|note| note.source).collect();
    assert_eq!(sources, [73, 32].map(|program| Source::Program(Program(program))));
}

#[test]
fn lyrics_point_to_the_melody_and_chord_symbols_do_not() {
    let ticks = [120, 72, 48, 48, 120, 96, 72, 120];
    let low = MELODY.map(|key| key - 12);
    let sung = [vec![48, 0xb0, 10, 64], line(0, low.into_iter().zip(ticks))].concat();
    let arpeggio = [meta(0, 3, b"Lead"), line(2, [(84, 24); 31])].concat();
    let texts = |first, kind, text: &[u8]| -> Vec<u8> {
        [first].iter().chain(&ticks[..7]).flat_map(|&delta| meta(delta, kind, text)).collect()
    };
    let keys_with = |words| keys_of(&file(1, &[words, sung.clone(), arpeggio.clone(), bass()]));
    assert_eq!(keys_with(texts(48, 5, b"la")), low);
    assert_eq!(keys_with(texts(48, 1, b"\x82\xe7")), low);
    assert_eq!(keys_with(texts(10, 1, b"/la ")), low);
    assert_eq!(keys_with(texts(48, 1, b"F#m7")), [84; 31]);
}

#[test]
fn a_name_is_understood_in_its_code_page() {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    for (page, name, is_melody) in [
        (SHIFT_JIS, "メロディー", true),
        (SHIFT_JIS, "ﾎﾞｰｶﾙ", true),
        (SHIFT_JIS, "サブメロディ", false),
        (SHIFT_JIS, "ピアノ", false),
        (GBK, "主旋律", true),
        (GBK, "副旋律", false),
        (BIG5, "主旋律", true),
        (EUC_KR, "멜로디", true),
        (WINDOWS_1250, "Zpěv", true),
        (WINDOWS_1251, "МЕЛОДИЯ", true),
        (WINDOWS_1252, "Mélodie", true),
        (WINDOWS_1252, "Flûte", false),
        (UTF_8, "2 Melody1\0", true),
        (UTF_8, "Voice 2", false),
    ] {
        assert_eq!(part_name::says_melody(&page.encode(name).0), is_melody, "{name}");
    }
}

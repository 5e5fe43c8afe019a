//! Players with sounds of their own, and how the worlds lead their voices.

use super::*;

fn both_hands(time_s: f64) -> Movers {
    let left = part_on(Part::LeftHand, &|time_s| waving(1e9)(0.6 * time_s + 1.0), time_s);
    let right = part_on(Part::RightHand, &|time_s| [0.75, 0.5 + 0.3 * (2.1 * time_s).sin()], time_s);
    frame_of(time_s, &[left, right], &[("mouth", 0.5 + 0.4 * time_s.sin())])
}

#[test]
fn a_piano_beside_a_band_or_a_song_has_their_chords_and_its_own_notes() {
    for world in ["band", "song"] {
        let players = "music.players=[{part='left_hand',world='piano',low=36,high=60}]";
        let take = Take::of_frames(&settings_of(world, &[players, "pitch.root=62", "music.room=0"]), 20.0, both_hands);
        let mut in_chord = Vec::new();
        for (time_s, event) in &take.events {
            let Action::Strike(strike @ Strike { source: Source::Program(_), key, .. }) = event.action else {
                continue;
            };
            assert!([2, 4, 6, 7, 9, 11, 1].contains(&(key % 12)), "{world}: {strike:?} is not in D major");
            if event.section == 1 {
                assert!(key <= 65);
                in_chord.push(take.chord_at(time_s + 0.1).has(key));
            }
        }
        assert!(
            in_chord.len() > 30 && 4 * in_chord.iter().filter(|&&is_in| is_in).count() > 3 * in_chord.len(),
            "{world}"
        );
    }
}

#[test]
fn a_players_volume_is_their_own_in_every_sound_also_beside_another_world() {
    for world in SOUNDS {
        let level = |volume_db: i32| {
            let name = if world == "default" { "none" } else { world };
            let players = format!("music.players=[{{part='right_hand',world='{name}',volume_db={volume_db}}}]");
            let path = |time_s: f64| [0.5, 0.5 + 0.2 * (TAU * time_s).sin()];
            let frame = |time_s| frame_of(time_s, &[part_on(Part::RightHand, &path, time_s)], &[]);
            Take::of_frames(&settings_of("piano", &[&players]), 2.0, frame).sound[0].rms()
        };
        assert!((db(level(-18) / level(-6)) + 12.0).abs() < 0.5, "{world}");
    }
}

#[test]
fn a_hand_that_is_lost_and_found_keeps_its_channel() {
    let frame = |time_s: f64| {
        let mut frame = both_hands(time_s);
        frame.list.retain(|mover| (time_s + 0.4 * f64::from(mover.id)) % 1.5 < 1.5 - 0.1 * time_s);
        for mover in &mut frame.list {
            mover.id += 10 * (time_s as u32 / 2);
        }
        frame
    };
    let take = Take::of_frames(&settings_of("water", &["music.room=0"]), 12.0, frame);
    assert_eq!(take.strikes(Some(0)).len() + take.strikes(Some(1)).len(), take.strikes(None).len());
}

#[test]
fn strings_have_long_notes_and_no_parallel_octaves() {
    let take = Take::of_frames(&settings_of("strings", &["music.room=0"]), 90.0, both_hands);
    let hands = [take.notes(0), take.notes(1)];
    let lengths_s: Vec<f64> = hands.iter().flatten().map(|note| note.end_s - note.start_s).collect();
    assert!(crate::testing::measure::median(lengths_s) > 1.2);
    let section = take.notes(channel::CHORDS);
    let voices_at = |time_s: f64| {
        let sounding = |notes: &[Held]| -> Vec<u8> {
            notes.iter().filter(|note| (note.start_s..note.end_s).contains(&time_s)).map(|note| note.key).collect()
        };
        let mut lower = sounding(&section);
        lower.sort();
        lower.dedup();
        [lower, hands.iter().filter_map(|notes| sounding(notes).pop()).collect()].concat()
    };
    let mut changes = 0;
    for note in hands.iter().flatten().chain(&section).filter(|note| (1.0..89.0).contains(&note.start_s)) {
        let [before, after] = [-0.01, 0.1].map(|offset_s| voices_at(note.start_s + offset_s));
        let moves: Vec<(u8, u8)> =
            before.iter().zip(&after).filter(|(a, b)| a != b).map(|(a, b)| (a % 12, b % 12)).collect();
        assert!((1..moves.len()).all(|at| !moves[..at].contains(&moves[at])), "{before:?} to {after:?}");
        changes += usize::from(moves.len() > 2);
    }
    assert!(changes > 20);
}

#[test]
fn firm_strokes_on_any_drum_stay_under_the_limiter() {
    for drum in ["kick", "snare", "low tom", "crash"] {
        let strokes = strokes(1);
        let path = |time_s| [0.9, 0.2 + 2.0 * depth_at(&strokes, time_s, least_jerk)];
        let take = Take::of(&settings_of("drums", &[&format!("music.pads=[[0,0,1,1,'{drum}']]")]), 6.0, path);
        assert!((0.2..0.88).contains(&take.sound[1].peak()), "{drum}: {}", take.sound[1].peak());
    }
}

#[test]
fn players_of_every_kind_with_routes_allocate_nothing_on_the_audio_thread() {
    let routes =
        ["volume", "brightness", "vibrato", "room", "hold", "cc 1"].map(|to| format!("{{from='mouth',to='{to}'}}"));
    for worlds in [["solo", "none"], ["drums", "strings"], ["song", "water"]] {
        let players = format!(
            "music.players=[{{part='left_hand',world='{}'}},{{person=1,part='right_hand',world='{}'}}]",
            worlds[0], worlds[1]
        );
        let patch =
            Patch::new(&settings_of("band", &[&players, &format!("mapping.routes=[{}]", routes.join(","))])).unwrap();
        let mut pipeline = Pipeline::new(&patch);
        let (mut renderer, mut handle, _) = Renderer::new(48_000, &patch);
        let mut sound = vec![[0.0; 2]; 5 * 48_000];
        for (frame, out) in sound.chunks_mut(1600).enumerate() {
            handle.play(&patch, pipeline.step(both_hands(frame as f64 * FRAME_S), &mut []).unwrap().sound(), None);
            assert_no_alloc::assert_no_alloc(|| renderer.play(out));
        }
        assert!(assert_no_alloc::violation_count() == 0 && ears(&sound, 48_000)[0].rms() > 0.01);
    }
}

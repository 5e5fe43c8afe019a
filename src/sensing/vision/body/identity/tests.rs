//! Made-up people, in plain clothes, on tracks that behave as the models' do.

use glam::Vec2;

use super::*;
use crate::base::body::Chosen;
use crate::settings::Choose;

const FRAME_S: f32 = 0.04;
const PINK: [f32; 3] = [240.0, 150.0, 210.0];
const BLACK: [f32; 3] = [20.0; 3];
const GREEN: [f32; 3] = [40.0, 160.0, 60.0];
const SHOULDERS: f32 = 0.2;

/// Somebody who stands at `x` and moves their hands.
fn body(track: u32, x: f32, clothes: [f32; 3]) -> Observation {
    let [crown, head, chest, hips, feet] = [0.05, 0.15, 0.3, 0.6, 0.95].map(|y| Vec2::new(x, y));
    let mut looks = Looks::default();
    looks.set(Region::Chest, &[clothes]);
    Observation {
        track,
        stand: Stand { crown, head, chest, hips, feet, size: SHOULDERS },
        looks: Some(looks),
        is_detected: true,
        is_confirmed: true,
        speed: 1.0,
        raises_a_hand: false,
    }
}

fn still(seen: Observation) -> Observation {
    Observation { speed: 0.0, ..seen }
}

fn nearer(seen: Observation, factor: f32) -> Observation {
    Observation { stand: Stand { size: factor * SHOULDERS, ..seen.stand }, ..seen }
}

fn hand(track: u32, x: f32) -> Observation {
    let stand = Stand::of_a_hand(Vec2::new(x, 0.5), SHOULDERS);
    Observation { stand, looks: None, is_confirmed: false, ..body(track, x, BLACK) }
}

struct Room {
    roster: Roster,
    voices: Voices,
    rules: Rules,
}

impl Room {
    fn new(voices: usize, choose: Choose) -> Self {
        let rules = Rules { voices, choose, holds_person: false, keeps_the_first: false };
        Self { roster: Roster::default(), voices: Voices::default(), rules }
    }

    /// The number of each observation, or 0 if it has no voice.
    fn frame(&mut self, seen: &[Observation]) -> Vec<u32> {
        let verdicts = self.roster.identify(seen, self.voices.kept(&self.roster), FRAME_S);
        self.voices.give_out(&self.roster, self.rules);
        let number = |verdict| if let Verdict::Is(key) = verdict { self.voices.number(key) } else { None };
        verdicts.into_iter().map(|verdict| number(verdict).unwrap_or(0)).collect()
    }

    /// Each different answer in turn. The scene is given the share of the time that has passed.
    fn play<const N: usize>(&mut self, seconds: f32, scene: impl Fn(f32) -> [Observation; N]) -> Vec<Vec<u32>> {
        let frames = (seconds / FRAME_S) as u32;
        let mut answers: Vec<_> = (0..frames).map(|at| self.frame(&scene(at as f32 / frames as f32))).collect();
        answers.dedup();
        answers
    }

    fn state(&self) -> Chosen {
        self.voices.state(&self.roster)
    }
}

#[test]
fn a_passer_by_who_takes_the_track_along_does_not_take_the_number() {
    for is_seen_coming in [true, false] {
        let mut room = Room::new(1, Choose::Nearest);
        assert_eq!(room.play(2.0, |_| [body(1, 0.9, PINK)]), [[1]]);
        if is_seen_coming {
            assert_eq!(room.play(1.0, |share| [body(1, 0.9, PINK), body(2, 0.2 + 0.6 * share, BLACK)]), [[1, 0]]);
        }
        assert_eq!(room.play(0.6, |share| [nearer(body(1, 0.8 + 0.4 * share, BLACK), 1.3)]), [[0]]);
        assert_eq!(room.play(2.0, |share| [body(1, 1.2 + 0.5 * share, BLACK), body(3, 0.9, PINK)]), [[0, 1]]);
    }
}

#[test]
fn a_chosen_or_held_person_is_silent_for_as_long_as_they_are_hidden_and_back_at_once() {
    for (choose, state) in [(Choose::At([0.5, 0.4]), Chosen::Hidden), (Choose::Nearest, Chosen::Nobody)] {
        let mut room = Room::new(1, choose);
        room.rules.holds_person = choose == Choose::Nearest;
        assert_eq!(room.play(2.0, |_| [nearer(body(1, 0.5, PINK), 1.1), body(2, 0.9, BLACK)]), [[1, 0]]);
        assert_eq!(room.play(200.0, |_| [body(2, 0.9, BLACK)]), [[0]]);
        assert_eq!(room.state(), state);
        assert_eq!(room.frame(&[body(2, 0.9, BLACK), body(3, 0.5, PINK)]), [0, 1]);
    }
}

#[test]
fn a_stranger_in_the_place_of_a_chosen_person_is_not_taken_for_them() {
    let mut room = Room::new(1, Choose::At([0.5, 0.4]));
    room.play(2.0, |_| [body(1, 0.5, PINK)]);
    assert_eq!(room.play(30.0, |_| [body(2, 0.5, GREEN)]), [[0]]);
}

#[test]
fn the_voice_of_somebody_who_has_left_goes_to_the_next() {
    let mut room = Room::new(1, Choose::Nearest);
    room.play(2.0, |_| [body(1, 0.5, PINK)]);
    assert_eq!(room.play(3.0, |_| [body(2, 0.5, GREEN)]), [[0], [2]]);
}

#[test]
fn a_helper_does_not_get_the_voice_of_a_patient_who_is_hidden_for_a_few_seconds() {
    let mut room = Room::new(1, Choose::Nearest);
    room.rules.keeps_the_first = true;
    room.play(2.0, |_| [nearer(body(1, 0.5, PINK), 1.1), body(2, 1.2, BLACK)]);
    assert_eq!(room.play(8.0, |_| [body(2, 1.2, BLACK)]), [[0]]);
    assert_eq!(room.play(3.0, |_| [body(2, 1.2, BLACK)]), [[0], [2]]);
}

#[test]
fn a_body_that_is_imagined_for_a_moment_beside_a_player_is_not_heard() {
    let mut room = Room::new(2, Choose::Nearest);
    room.play(1.0, |_| [body(1, 0.5, PINK)]);
    assert_eq!(room.play(0.1, |_| [body(1, 0.5, PINK), body(2, 1.2, GREEN)]), [[1, 0]]);
    assert_eq!(room.play(0.3, |_| [body(1, 0.5, PINK), body(2, 1.2, GREEN)]), [[1, 0], [1, 2]]);
}

#[test]
fn the_place_chooses_whoever_is_found_first_and_a_click_overrules_it() {
    let mut room = Room::new(1, Choose::At([0.9, 0.4]));
    assert_eq!(room.play(0.3, |_| [nearer(body(1, 0.6, PINK), 1.2)]), [[0]]);
    assert_eq!(room.state(), Chosen::Awaited);
    let both = |_| [nearer(body(1, 0.6, PINK), 1.2), body(2, 0.9, BLACK)];
    assert_eq!(room.play(1.0, both), [[0, 1]]);
    room.voices.choose(room.roster.known[0].key);
    assert_eq!(room.play(1.0, both), [[2, 0]]);
    room.voices.clear_choice();
    assert_eq!(room.play(1.0, both), [[0, 1]]);
}

#[test]
fn a_hand_that_is_held_up_chooses_and_a_wave_or_a_later_hand_does_not() {
    let mut room = Room::new(1, Choose::RaisedHand);
    let raising = |up: [bool; 2]| {
        move |_| {
            let [first, second] = [body(1, 0.5, PINK), body(2, 1.0, BLACK)];
            [Observation { raises_a_hand: up[0], ..first }, Observation { raises_a_hand: up[1], ..second }]
        }
    };
    assert_eq!(room.play(0.3, raising([true, false])), [[0, 0]]);
    assert_eq!(room.play(1.0, raising([false, true])), [[0, 0], [0, 1]]);
    assert_eq!(room.play(3.0, raising([true, false])), [[0, 1]]);
}

#[test]
fn a_poster_gives_way_to_a_player_but_not_to_a_passer_by_nor_if_it_was_chosen() {
    let poster = || still(body(1, 0.2, GREEN));
    let mut room = Room::new(1, Choose::Nearest);
    room.rules.holds_person = true;
    assert_eq!(room.play(2.0, |_| [poster()]), [[1]]);
    assert_eq!(room.play(2.0, |share| [poster(), body(2, 1.6 - share, BLACK)]), [[1, 0]]);
    assert_eq!(room.play(2.0, |_| [poster(), still(body(3, 0.9, PINK))]), [[1, 0]]);
    assert_eq!(room.play(0.3, |_| [poster(), body(3, 0.9, PINK)]), [[1, 0], [0, 2]]);

    let mut room = Room::new(1, Choose::At([0.2, 0.4]));
    assert_eq!(room.play(3.0, |_| [poster(), body(2, 0.9, PINK)]), [[1, 0]]);
}

#[test]
fn somebody_much_nearer_takes_the_voice_unless_the_first_is_kept() {
    for (keeps_the_first, last) in [(false, [0, 2]), (true, [1, 0])] {
        let mut room = Room::new(1, Choose::Nearest);
        room.rules.keeps_the_first = keeps_the_first;
        room.play(1.0, |_| [body(1, 0.3, PINK)]);
        assert_eq!(room.play(2.0, |_| [body(1, 0.3, PINK), nearer(body(2, 1.2, BLACK), 2.0)]).last().unwrap(), &last);
    }
}

#[test]
fn two_who_cross_keep_their_numbers_whichever_track_goes_with_whom() {
    for (clothes, tracks) in [([PINK, BLACK], [1, 2]), ([PINK, BLACK], [2, 1]), ([BLACK, BLACK], [1, 3])] {
        let mut room = Room::new(2, Choose::Nearest);
        let at = |share: f32, [first, second]: [u32; 2]| {
            [body(first, 0.5 + share, clothes[0]), body(second, 1.5 - share, clothes[1])]
        };
        assert_eq!(room.play(1.8, |share| at(0.45 * share, [1, 2])), [[1, 2]]);
        assert_eq!(room.play(0.4, |share| [body(1, 0.95 + 0.1 * share, clothes[0])]), [[1]]);
        assert_eq!(room.play(1.8, |share| at(0.55 + 0.45 * share, tracks)), [[1, 2]]);
    }
}

#[test]
fn a_second_track_on_one_body_is_a_double() {
    let mut roster = Roster::default();
    roster.identify(&[body(1, 0.5, PINK), body(2, 0.9, BLACK)], None, FRAME_S);
    let verdicts = roster.identify(&[body(1, 0.89, BLACK), body(2, 0.9, BLACK)], None, FRAME_S);
    assert_eq!(verdicts, [Verdict::Double, Verdict::Is(2)]);
}

#[test]
fn a_lone_hand_keeps_its_number_from_a_stranger_and_hands_it_to_its_own_body() {
    let mut room = Room::new(1, Choose::Nearest);
    assert_eq!(room.play(1.0, |_| [hand(1, 0.6)]), [[1]]);
    assert_eq!(room.frame(&[hand(1, 0.6), body(2, 0.5, PINK)]), [0, 1]);
    room.play(1.0, |_| [body(2, 0.5, PINK)]);
    assert_eq!(room.play(1.0, |_| [hand(2, 0.6)]), [[1]]);
    assert_eq!(room.frame(&[hand(2, 0.6), body(3, 0.7, BLACK)]), [1, 0]);
}

#[test]
fn somebody_alone_keeps_their_number_when_their_looks_change_or_the_film_starts_again() {
    let mut room = Room::new(1, Choose::At([0.5, 0.4]));
    room.play(2.0, |_| [body(1, 0.5, PINK)]);
    assert_eq!(room.play(10.0, |_| [body(1, 0.5, GREEN)]), [[1]]);
    assert_eq!(room.play(1.0, |_| [body(2, 1.4, GREEN)]), [[1]]);
}

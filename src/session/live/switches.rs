//! The switches, between whatever presses them at any moment and the frames that carry them.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::mover::Movers;
use crate::base::signal::{Measure, Reading, Readings};

/// Presses that come faster than the frames can show them are kept up to this number, and heard late.
const MOST_WAITING: u8 = 2;

/// What can hold a switch down. It is down while any of them does.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub enum Presser {
    Key,
    Mouse,
    Gamepad,
    Osc,
}

#[derive(Clone, Copy, Default)]
struct Switch {
    /// A bit for each presser.
    held_by: u8,
    /// Presses that no frame has shown yet.
    waiting: u8,
    was_shown_down: bool,
}

impl Switch {
    /// Each press is down in at least one frame, and up in at least one before that.
    fn next_frame(&mut self) -> bool {
        if self.waiting == 0 {
            self.was_shown_down &= self.held_by != 0;
        } else {
            self.was_shown_down = !self.was_shown_down;
            self.waiting -= u8::from(self.was_shown_down);
        }
        self.was_shown_down
    }
}

/// `switch_1` to `switch_4`, which any thread may press.
#[derive(Default)]
pub struct Switches(Mutex<[Switch; Measure::SWITCHES.len()]>);

impl Switches {
    fn lock(&self) -> MutexGuard<'_, [Switch; Measure::SWITCHES.len()]> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `index` counts from 0.
    pub fn set(&self, index: usize, presser: Presser, is_down: bool) {
        let switch = &mut self.lock()[index];
        let bit = 1 << presser as u8;
        if is_down && switch.held_by & bit == 0 {
            switch.waiting = (switch.waiting + 1).min(MOST_WAITING);
        }
        switch.held_by = if is_down { switch.held_by | bit } else { switch.held_by & !bit };
    }

    /// Whether one is down, or has a press or a release that no frame has shown.
    pub(super) fn are_in_use(&self) -> bool {
        self.lock().iter().any(|switch| switch.waiting > 0 || switch.was_shown_down)
    }

    /// Everybody in the frame gets them. With nobody, the readings without a person do.
    pub(super) fn write_to(&self, movers: &mut Movers) {
        let are_down = self.lock().each_mut().map(Switch::next_frame);
        movers.give_everybody_readings();
        for readings in &mut movers.signals {
            write(are_down, readings);
        }
    }
}

fn write(are_down: [bool; Measure::SWITCHES.len()], readings: &mut Readings) {
    for (switch, is_down) in Measure::SWITCHES.into_iter().zip(are_down) {
        readings.set(switch, Reading::Known(is_down.into()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::body::Part;
    use crate::base::mover::Mover;

    fn frames(switches: &Switches, list: &[Mover], count: usize) -> String {
        let frame = |_| {
            let mut movers = Movers::of(0.0, list);
            switches.write_to(&mut movers);
            let [readings] = &movers.signals[..] else { panic!("{movers:?}") };
            assert_eq!((readings.person.is_none(), readings[Measure::Switch1].known()), (list.is_empty(), Some(0.0)));
            readings[Measure::Switch2].known().unwrap().to_string()
        };
        (0..count).map(frame).collect()
    }

    #[test]
    fn presses_between_two_frames_are_each_shown_with_somebody_there_or_nobody() {
        for list in [&[][..], &Part::HANDS.map(|hand| Mover::part(hand, 0.5, 0.5))] {
            for (presses, shown) in [(1, "10000"), (2, "10100"), (1000, "10100")] {
                let switches = Switches::default();
                for at in 0..2 * presses {
                    switches.set(1, Presser::Osc, at % 2 == 0);
                }
                assert!(switches.are_in_use());
                assert_eq!(frames(&switches, list, 5), shown);
                assert!(!switches.are_in_use());
            }
        }
    }

    #[test]
    fn it_stays_down_while_anything_holds_it_and_a_repeated_message_is_no_new_press() {
        let switches = Switches::default();
        for (presser, is_down, shown) in [
            (Presser::Key, true, "11"),
            (Presser::Key, true, "11"),
            (Presser::Osc, false, "11"),
            (Presser::Osc, true, "01"),
            (Presser::Key, false, "11"),
            (Presser::Osc, false, "00"),
        ] {
            switches.set(1, presser, is_down);
            assert_eq!(frames(&switches, &[], 2), shown);
        }
    }
}

//! Tells the second half of a double click, or a key that bounces, from a press that is meant.

/// The longest double click that Windows allows as it comes. Nobody hears a trial and answers it sooner.
const DOUBLE_PRESS_S: f64 = 0.5;

/// How the last press stands.
#[derive(Clone, Copy, Default)]
pub enum SecondPressGuard {
    #[default]
    Ready,
    /// Time counts only from the next frame, since making the next trial's sound may outlast a double click.
    JustPressed,
    Until(f64),
}

impl SecondPressGuard {
    pub fn begin_frame(&mut self, now_s: f64) {
        match *self {
            Self::JustPressed => *self = Self::Until(now_s + DOUBLE_PRESS_S),
            Self::Until(end_s) if now_s >= end_s => *self = Self::Ready,
            _ => {}
        }
    }

    /// Returns whether it is meant. One that is not starts the wait anew, so a run of them counts once.
    pub fn press(&mut self) -> bool {
        matches!(std::mem::replace(self, Self::JustPressed), Self::Ready)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Frames are at these milliseconds, each with so many presses. Gives the times of those that count.
    fn counted(frames: &[(u32, usize)]) -> Vec<u32> {
        let mut guard = SecondPressGuard::default();
        let mut counted = Vec::new();
        for &(time_ms, presses) in frames {
            guard.begin_frame(f64::from(time_ms) / 1000.0);
            counted.extend((0..presses).filter(|_| guard.press()).map(|_| time_ms));
        }
        counted
    }

    #[test]
    fn a_double_press_counts_once_and_the_next_answer_counts() {
        assert_eq!(counted(&[(0, 1), (20, 0), (450, 1), (470, 0), (1000, 1)]), [0, 1000]);
        assert_eq!(counted(&[(0, 2)]), [0]);
    }

    #[test]
    fn a_second_press_that_has_waited_behind_slow_work_does_not_count() {
        assert_eq!(counted(&[(0, 1), (3000, 1)]), [0]);
    }

    #[test]
    fn a_key_that_keeps_repeating_counts_once() {
        let frames: Vec<(u32, usize)> = (0..200).map(|frame| (20 * frame, usize::from(frame % 10 == 0))).collect();
        assert_eq!(counted(&frames), [0]);
    }
}

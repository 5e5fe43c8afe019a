//! Which of a recording's channels are the array's microphones.

/// From 0, in the array's order. There is at least one, and none comes twice.
#[derive(Clone, Debug, PartialEq)]
pub struct Channels(Vec<usize>);

impl Channels {
    pub fn first(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// As people write them, from 1: `2-5`, `1,3` or `4-1`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let channel = |text: &str| text.trim().parse::<usize>().ok().filter(|number| (1..=4096).contains(number));
        let mut channels = Vec::new();
        for part in text.split(',') {
            let (from, to) = part.split_once(['-', '\u{2013}']).unwrap_or((part, part));
            let (from, to) = channel(from).zip(channel(to)).ok_or("it must be channels from 1, such as 2-5 or 1,3")?;
            for step in 0..=from.abs_diff(to) {
                let number = if from < to { from + step } else { from - step };
                if channels.contains(&(number - 1)) {
                    return Err(format!("it names channel {number} twice"));
                }
                channels.push(number - 1);
            }
        }
        Ok(Self(channels))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// How many a recording must have.
    pub fn needed(&self) -> usize {
        self.0.iter().max().map_or(0, |last| last + 1)
    }

    /// The number in the recording of the array's microphone, both from 1.
    pub fn number_of(&self, microphone: usize) -> usize {
        self.0[microphone - 1] + 1
    }

    pub fn take_from(&self, mut planes: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
        self.0.iter().map(|&channel| std::mem::take(&mut planes[channel])).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_and_lists_keep_their_order() {
        assert_eq!(Channels::parse("2-4, 7,6-5").unwrap().0, [1, 2, 3, 6, 5, 4]);
        for bad in ["", "0-3", "1-", "1,1", "1-3,2", "a", "1-99999"] {
            assert!(Channels::parse(bad).is_err(), "{bad}");
        }
    }
}

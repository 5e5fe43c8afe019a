//! What a test is made of: steps, most of which are trials, and their questions.

use super::Stimulus;
use crate::base::text;
use crate::base::units::rounded;

/// What a trial asks. Every answer is one of a list of options, which are also what is written down.
#[derive(Clone)]
pub struct Question {
    pub name: &'static str,
    pub options: Vec<String>,
}

impl Question {
    pub(super) fn scale(name: &'static str, from: f32, to: f32, count: usize) -> Self {
        let option = |at: usize| number(from + (to - from) * at as f32 / (count - 1).max(1) as f32);
        Self { name, options: (0..count).map(option).collect() }
    }

    pub(super) fn words(name: &'static str, words: &[&str]) -> Self {
        Self { name, options: words.iter().map(|&word| word.into()).collect() }
    }

    pub fn is_scale(&self) -> bool {
        text::number(&self.options[0]).is_some()
    }

    /// On a scale, the option nearest to a number. Otherwise an option's number from 1, or the start of its word.
    pub fn understand(&self, typed: &str) -> Option<usize> {
        let value = |at: usize| text::number(&self.options[at]).unwrap_or(0.0);
        if self.is_scale() {
            let number = text::number(typed)
                .filter(|number| (value(0) - 0.5..=value(self.options.len() - 1) + 0.5).contains(number))?;
            return (0..self.options.len())
                .min_by(|&a, &b| (value(a) - number).abs().total_cmp(&(value(b) - number).abs()));
        }
        let matching: Vec<usize> = (0..self.options.len())
            .filter(|&at| self.options[at].starts_with(&typed.to_lowercase()) || typed == (at + 1).to_string())
            .collect();
        (matching.len() == 1).then(|| matching[0])
    }
}

pub(super) fn number(value: f32) -> String {
    rounded(value.into(), 2).to_string()
}

/// A stimulus, what is asked about it, and the right answers.
#[derive(Clone)]
pub struct Trial {
    pub block: u32,
    /// From 1, counted through all blocks.
    pub number: usize,
    /// What the summary groups by. Any may be empty.
    pub condition: String,
    pub position: String,
    pub order: String,
    pub stimulus: Stimulus,
    pub questions: Vec<Question>,
    /// One for each question.
    pub truths: Vec<String>,
}

impl Trial {
    pub(super) fn new(stimulus: Stimulus, asked: Vec<(Question, String)>) -> Self {
        let (questions, truths) = asked.into_iter().unzip();
        Self {
            block: 0,
            number: 0,
            condition: String::new(),
            position: String::new(),
            order: String::new(),
            stimulus,
            questions,
            truths,
        }
    }
}

/// One item of a test's plan.
#[derive(Clone)]
pub enum Step {
    Trial(Trial),
    /// Something to hear that needs no answer, with the grey that goes with it.
    Example {
        text: String,
        stimulus: Stimulus,
        #[cfg_attr(not(feature = "window"), allow(dead_code))]
        grey: Option<u8>,
    },
    Rest {
        seconds: f64,
    },
}

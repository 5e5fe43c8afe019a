//! What the answers to one protocol come to, beside the published figures.

use serde::Serialize;

use super::protocol::{Protocol, Task};
use super::results::Answer;
use super::statistics::{self, Estimate};
use crate::base::text;

type Grouping = (&'static str, fn(&Answer) -> String);
const GROUPINGS: [Grouping; 7] = [
    ("all", |_| "all".into()),
    ("listener", |answer| answer.listener.clone()),
    ("block", |answer| answer.block.to_string()),
    ("condition", |answer| answer.condition.clone()),
    ("position", |answer| answer.position.split("; ").next().unwrap_or_default().into()),
    ("distance", |answer| answer.position.split("; ").nth(1).unwrap_or_default().into()),
    ("order", |answer| answer.order.clone()),
];

/// Groups that are listed in this order, and not in the alphabet's.
const ORDERED_GROUPS: [&str; 8] = ["left", "centre", "right", "low", "dark", "middle", "high", "light"];

/// One measure over one group of trials.
#[derive(Serialize)]
pub struct Score {
    pub measure: &'static str,
    pub by: &'static str,
    pub group: String,
    pub trials: usize,
    #[serde(flatten)]
    pub estimate: Estimate,
    pub published: Option<f64>,
}

impl Score {
    pub fn unit(measure: &str) -> Option<&'static str> {
        match measure {
            "grey error" | "slope" | "correlation" => None,
            _ if measure.ends_with("error") => Some("degrees"),
            _ => Some("%"),
        }
    }

    pub(super) fn with_unit(name: &str, measure: &str) -> String {
        Self::unit(measure).map_or(name.into(), |unit| format!("{name} ({unit})"))
    }

    pub(super) fn measure_with_unit(&self) -> String {
        Self::with_unit(self.measure, self.measure)
    }

    /// As in "block 2".
    pub fn of_what(&self) -> String {
        if self.by == "all" { "all".into() } else { format!("{} {}", self.by, self.group) }
    }
}

/// The scores of all the answers to one protocol.
#[derive(Serialize)]
pub struct Summary {
    pub protocol: String,
    pub trials: usize,
    /// Those that were answered while there was no sound device.
    pub unheard: usize,
    /// Of the published figures.
    pub source: String,
    pub scores: Vec<Score>,
    #[serde(skip)]
    pub task: Task,
    #[serde(skip)]
    answers: Vec<Answer>,
}

fn numbers(answers: &[&Answer], question: usize) -> Vec<[f64; 2]> {
    answers
        .iter()
        .map(|answer| answer.pairs[question].each_ref().map(|cell| text::number(cell).unwrap_or(0.0)))
        .collect()
}

impl Summary {
    /// One for each protocol among the answers. The published figures come from `own`, or from the built-in protocol of that name.
    pub fn of(mut answers: Vec<Answer>, own: Option<&Protocol>) -> Vec<Self> {
        answers.sort_by_key(|answer| (answer.protocol.clone(), answer.task.name()));
        let summary = |answers: &[Answer]| {
            let built_in = text::look_up(&answers[0].protocol, super::protocol::BUILT_IN)
                .and_then(|toml| Protocol::parse("", toml).ok());
            Self::new(answers, own.or(built_in.as_ref()))
        };
        answers.chunk_by(|a, b| (&a.protocol, a.task) == (&b.protocol, b.task)).map(summary).collect()
    }

    fn new(answers: &[Answer], protocol: Option<&Protocol>) -> Self {
        let task = answers[0].task;
        let mut scores = Vec::new();
        for (by, group_of) in GROUPINGS {
            let mut groups: Vec<String> = answers.iter().map(group_of).collect();
            // Numbers in their order, and words in theirs.
            groups.sort_by_key(|group| {
                (
                    group.split(|c: char| !c.is_ascii_digit()).next().and_then(|digits| digits.parse::<u64>().ok()),
                    ORDERED_GROUPS.iter().position(|known| known == group),
                    group.clone(),
                )
            });
            groups.dedup();
            if by != "all" && groups.len() < 2 {
                continue;
            }
            for group in &groups {
                let members: Vec<&Answer> = answers.iter().filter(|answer| group_of(answer) == *group).collect();
                let mut estimates: Vec<(&str, Option<Estimate>)> = task
                    .measures()
                    .iter()
                    .enumerate()
                    .map(|(question, &measure)| (measure, Some(score(&members, question))))
                    .collect();
                if task == Task::Brightness && ["all", "listener", "block"].contains(&by) {
                    estimates.extend(
                        ["slope", "correlation"].into_iter().zip(statistics::regression(&numbers(&members, 0))),
                    );
                }
                for (measure, estimate) in estimates {
                    let Some(estimate) = estimate else { continue };
                    let key = if by == "all" { measure.to_owned() } else { format!("{measure}, {by} {group}") };
                    let published = protocol
                        .and_then(|protocol| protocol.published.iter().find(|(known, _)| *known == key))
                        .map(|&(_, value)| value);
                    scores.push(Score {
                        measure,
                        by,
                        group: group.clone(),
                        trials: members.len(),
                        estimate,
                        published,
                    });
                }
            }
        }
        scores.sort_by_key(|score| {
            task.measures().iter().position(|&measure| measure == score.measure).unwrap_or(score.measure.len())
        });
        let unheard = answers.iter().filter(|answer| !answer.heard).count();
        let source = protocol.map(|protocol| protocol.source.clone()).unwrap_or_default();
        Self {
            protocol: answers[0].protocol.clone(),
            trials: answers.len(),
            unheard,
            source,
            scores,
            task,
            answers: answers.into(),
        }
    }

    /// For a task whose answers are numbers.
    pub fn truths_and_answers(&self, question: usize) -> Vec<[f64; 2]> {
        numbers(&self.answers.iter().collect::<Vec<_>>(), question)
    }

    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.unheard > 0 {
            notes.push(format!(
                "{} of these trials were answered with no sound device, so they show nobody's hearing.",
                self.unheard
            ));
        }
        if !self.source.is_empty() {
            notes.push(format!("Published: {}.", self.source));
        }
        notes
    }
}

fn score(answers: &[&Answer], question: usize) -> Estimate {
    if answers[0].task.is_graded() {
        return statistics::mean(
            &numbers(answers, question).iter().map(|[truth, answer]| (answer - truth).abs()).collect::<Vec<_>>(),
        );
    }
    statistics::share(
        answers.iter().filter(|answer| answer.pairs[question][0] == answer.pairs[question][1]).count(),
        answers.len(),
    )
}

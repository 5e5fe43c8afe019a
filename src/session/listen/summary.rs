//! What the answers to one protocol come to, beside the published figures.

use anyhow::Result;
use serde::Serialize;

use super::protocol::{Protocol, Task};
use super::results::Answer;
use super::statistics::{self, Estimate};
use crate::base::page::{Mark, Page, Plot, figure, row, text_table};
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
            answers: answers.into(),
        }
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let cells = |score: &Score| {
            let Estimate { value, low, high } = score.estimate;
            let group = if score.by == "all" { "all".into() } else { format!("{} {}", score.by, score.group) };
            let interval = low
                .zip(high)
                .map_or(figure(None, 0), |(low, high)| format!("{} to {}", figure(low, 2), figure(high, 2)));
            vec![
                format!("{}{}", score.measure, unit(score.measure)),
                group,
                score.trials.to_string(),
                figure(value, 2),
                interval,
                figure(score.published, 2),
            ]
        };
        [row(["Measure", "Of", "Trials", "Result", "95 % interval", "Published"])]
            .into_iter()
            .chain(self.scores.iter().map(cells))
            .collect()
    }

    fn notes(&self) -> Vec<String> {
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

    pub fn to_text(&self) -> String {
        [format!("{}: {} trials", self.protocol, self.trials), text_table(&self.rows())]
            .into_iter()
            .chain(self.notes())
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub fn to_html(summaries: &[Self]) -> Result<String> {
        let mut page = Page::new(
            "Listening results",
            "Intervals treat the trials as independent: Student's t for errors, and Wilson's for shares.",
        );
        for summary in summaries {
            page.heading(&format!("{}: {} trials", summary.protocol, summary.trials));
            for note in summary.notes() {
                page.note(&note);
            }
            for plots in summary.plots().chunks(2) {
                page.plots(plots)?;
            }
            page.table(&summary.rows());
        }
        Ok(page.finish())
    }

    fn plots(&self) -> Vec<Plot> {
        let task = self.answers[0].task;
        let answers: Vec<&Answer> = self.answers.iter().collect();
        let scatter = |(question, measure): (usize, &&str)| {
            let points: Vec<(f64, f64)> = numbers(&answers, question).into_iter().map(Into::into).collect();
            let truths: Vec<(f64, f64)> = points.iter().map(|&(truth, _)| (truth, truth)).collect();
            Plot::new(&format!("Answer against truth: {}", measure.trim_end_matches(" error")), "truth", "answer")
                .with("answers", Mark::Dots(points))
                .with("no error", Mark::line(truths))
        };
        let mut plots: Vec<Plot> =
            if task.is_graded() { task.measures().iter().enumerate().map(scatter).collect() } else { Vec::new() };
        for scores in self
            .scores
            .chunk_by(|a, b| (a.measure, a.by) == (b.measure, b.by))
            .filter(|scores| task.measures().contains(&scores[0].measure))
        {
            let Score { measure, by, .. } = &scores[0];
            let numbered = || scores.iter().zip((0..).map(f64::from));
            let intervals = numbered().map(|(Score { estimate: Estimate { value, low, high }, .. }, x)| {
                ((x, *value), (low.unwrap_or(*value).max(0.0), high.unwrap_or(*value)))
            });
            let published: Vec<(f64, f64)> =
                numbered().filter_map(|(score, x)| Some((x + 0.1, score.published?))).collect();
            // Many long names would run into each other, so they are numbered in the table's order.
            let crowded = scores.iter().map(|score| score.group.len() + 2).max().unwrap_or(0) * scores.len() > 60;
            let names = scores
                .iter()
                .zip(1..)
                .map(|(score, number): (_, u32)| if crowded { number.to_string() } else { score.group.clone() })
                .collect();
            let title = if *by == "all" {
                format!("{measure}{}", unit(measure))
            } else {
                format!("{measure}{} by {by}", unit(measure))
            };
            let plot = Plot::new(&title, if crowded { "in the table's order" } else { "" }, "")
                .categories(names)
                .with("result", Mark::Intervals(intervals.collect()));
            let plot = if task.is_graded() { plot } else { plot.y_range(0.0, 102.0) };
            plots.push(if published.is_empty() { plot } else { plot.with("published", Mark::Dots(published)) });
        }
        plots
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

fn unit(measure: &str) -> &'static str {
    match measure {
        "grey error" | "slope" | "correlation" => "",
        _ if measure.ends_with("error") => " (degrees)",
        _ => " (%)",
    }
}

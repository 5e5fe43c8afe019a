//! Summaries as a table for the terminal, and as a page with plots.

use anyhow::Result;

use super::statistics::Estimate;
use super::summary::{Score, Summary};
use crate::base::page::{Mark, Page, Plot, figure, row, text_table};

/// With more letters than this, the names along a plot would run into each other.
const MOST_LETTERS: usize = 52;

fn rows(summary: &Summary) -> Vec<Vec<String>> {
    let cells = |score: &Score| {
        let Estimate { value, low, high } = score.estimate;
        let interval =
            low.zip(high).map_or(figure(None, 0), |(low, high)| format!("{} to {}", figure(low, 2), figure(high, 2)));
        vec![
            score.measure_with_unit(),
            score.of_what(),
            score.trials.to_string(),
            figure(value, 2),
            interval,
            figure(score.published, 2),
        ]
    };
    [row(["Measure", "Of", "Trials", "Result", "95 % interval", "Published"])]
        .into_iter()
        .chain(summary.scores.iter().map(cells))
        .collect()
}

fn title(summary: &Summary) -> String {
    format!("{}: {} trials", summary.protocol, summary.trials)
}

pub fn to_text(summaries: &[Summary]) -> String {
    let text =
        |summary: &Summary| [vec![title(summary), text_table(&rows(summary))], summary.notes()].concat().join("\n");
    summaries.iter().map(text).collect::<Vec<_>>().join("\n\n")
}

pub fn to_html(summaries: &[Summary]) -> Result<String> {
    let mut page = Page::new(
        "Listening results",
        "Intervals treat the trials as independent: Student's t for errors, and Wilson's for shares.",
    );
    for summary in summaries {
        page.heading(&title(summary));
        for note in summary.notes() {
            page.note(&note);
        }
        for plots in plots(summary).chunks(2) {
            page.plots(plots)?;
        }
        page.table(&rows(summary));
    }
    Ok(page.finish())
}

fn plots(summary: &Summary) -> Vec<Plot> {
    let measures = summary.task.measures();
    let mut plots = Vec::new();
    if summary.task.is_graded() {
        plots.extend((0..measures.len()).map(|question| answers_plot(summary, question)));
    }
    let groupings = summary.scores.chunk_by(|a, b| (a.measure, a.by) == (b.measure, b.by));
    for scores in groupings.filter(|scores| measures.contains(&scores[0].measure)) {
        let plot = scores_plot(scores);
        plots.push(if summary.task.is_graded() { plot.y_from_zero() } else { plot.y_range(0.0, 102.0) });
    }
    plots
}

fn answers_plot(summary: &Summary, question: usize) -> Plot {
    let measure = summary.task.measures()[question];
    let points: Vec<(f64, f64)> = summary.truths_and_answers(question).into_iter().map(Into::into).collect();
    let truths: Vec<(f64, f64)> = points.iter().map(|&(truth, _)| (truth, truth)).collect();
    let title = format!("Answer against truth: {}", Score::with_unit(measure.trim_end_matches(" error"), measure));
    Plot::new(&title, "truth", "answer").with("answers", Mark::Dots(points)).with("no error", Mark::line(truths))
}

/// Of one measure, in the groups of one grouping.
fn scores_plot(scores: &[Score]) -> Plot {
    let numbered = || scores.iter().zip((0..).map(f64::from));
    let intervals = numbered().map(|(Score { estimate: Estimate { value, low, high }, .. }, x)| {
        ((x, *value), (low.unwrap_or(*value).max(0.0), high.unwrap_or(*value)))
    });
    let published = numbered().filter_map(|(score, x)| Some((x + 0.1, score.published?)));
    let longest = scores.iter().map(|score| score.group.chars().count() + 1).max().unwrap_or(0);
    let is_crowded = longest * scores.len() > MOST_LETTERS;
    let names = numbered().map(|(score, x)| if is_crowded { (x + 1.0).to_string() } else { score.group.clone() });
    let measure = scores[0].measure_with_unit();
    let title = if scores[0].by == "all" { measure } else { format!("{measure} by {}", scores[0].by) };
    Plot::new(&title, if is_crowded { "in the table's order" } else { "" }, "")
        .categories(names.collect())
        .with("result", Mark::Intervals(intervals.collect()))
        .with("published", Mark::Dots(published.collect()))
}

//! The results file: a row for each trial, on disk before the next one starts.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::protocol::Task;
use crate::base::disk;
use crate::base::text::Decoded;
use crate::base::text::cells::{line, plain_text, safe_text};
use crate::base::text::table::Table;
use crate::base::text::{self, quoted};
use crate::settings::SettingValue;

/// A test may be left open for a long time, but not for over a year.
const MAX_REACTION_S: f64 = 366.0 * 86_400.0;
const HEADER: &str = "listener,protocol,task,seed,block,trial,condition,position,order,truth,answer,truth_2,answer_2,replays,reaction_time,heard\n";

/// One answered trial: a row of the results file.
#[derive(Clone)]
pub struct Answer {
    pub listener: String,
    pub protocol: String,
    pub task: Task,
    pub seed: u64,
    pub block: u32,
    pub trial: usize,
    pub condition: String,
    pub position: String,
    pub order: String,
    /// The truth and the answer, for each of one or two questions.
    pub pairs: Vec<[String; 2]>,
    pub replays: u32,
    /// Seconds from the start of the first playing.
    pub reaction_s: f64,
    /// There was a sound device.
    pub heard: bool,
}

impl Answer {
    fn to_line(&self) -> String {
        let names = [&self.listener, &self.protocol].map(|name| safe_text(name));
        let counts = [self.task.name().into(), self.seed.to_string(), self.block.to_string(), self.trial.to_string()];
        let groups = [&self.condition, &self.position, &self.order].map(|group| safe_text(group));
        let pairs = (0..2).flat_map(|at| self.pairs.get(at).cloned().unwrap_or_default());
        line(names.into_iter().chain(counts).chain(groups).chain(pairs).chain([
            self.replays.to_string(),
            format!("{:.3}", self.reaction_s),
            self.heard.to_string(),
        ]))
    }
}

pub fn read_results(path: &Path) -> Result<Vec<Answer>> {
    Decoded::open(path).map_err(Into::into).and_then(parse).with_context(|| format!("cannot read {}", path.display()))
}

fn parse(text: Decoded) -> Result<Vec<Answer>> {
    let mut table = Table::new(text, &["listener", "task", "trial", "truth", "answer"])?;
    let mut answers = Vec::new();
    while table.advance()? {
        let text = |name| plain_text(table.text(table.column(name)));
        let number = |name| table.number(table.column(name)).map(Option::unwrap_or_default);
        let task = Task::read(&text("task").into(), Task::KIND).with_context(|| format!("line {}", table.line()))?;
        let pairs: Vec<[String; 2]> = [["truth", "answer"], ["truth_2", "answer_2"]][..task.measures().len()]
            .iter()
            .map(|names| names.map(|name| text(name).to_lowercase()))
            .collect();
        for cell in pairs.as_flattened() {
            let usable = if task.is_graded() {
                text::number(cell).is_some_and(|number| number.abs() < 1e6)
            } else {
                !cell.is_empty()
            };
            ensure!(
                usable,
                "line {}: {} is not a truth or an answer of the {} task",
                table.line(),
                quoted(cell),
                task.name()
            );
        }
        let reaction_s = number("reaction_time")?;
        ensure!(
            reaction_s.abs() <= MAX_REACTION_S,
            "line {}: reaction_time is {reaction_s:e}, beyond the limit of {MAX_REACTION_S} s",
            table.line()
        );
        answers.push(Answer {
            listener: text("listener"),
            protocol: text("protocol"),
            task,
            seed: number("seed")? as u64,
            block: number("block")? as u32,
            trial: number("trial")? as usize,
            condition: text("condition"),
            position: text("position"),
            order: text("order"),
            pairs,
            replays: number("replays")? as u32,
            reaction_s,
            heard: !text("heard").eq_ignore_ascii_case("false"),
        });
    }
    Ok(answers)
}

/// An open, locked results file. It is only ever added to.
pub struct ResultsFile {
    file: File,
    pub path: PathBuf,
    /// The header or a line end, if the file lacks it.
    missing_prefix: &'static str,
}

impl ResultsFile {
    /// With the answers that it already has.
    pub fn open(path: &Path) -> Result<(Self, Vec<Answer>)> {
        let open = || -> Result<_> {
            // Not for appending: Windows would refuse to cut a torn row off.
            let mut file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
            ensure!(
                !matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)),
                "another test is writing to it"
            );
            let mut bytes = Vec::new();
            Read::by_ref(&mut file).take(1 << 30).read_to_end(&mut bytes)?;
            ensure!(
                bytes.is_empty()
                    || bytes
                        .strip_prefix("\u{feff}".as_bytes())
                        .unwrap_or(&bytes)
                        .starts_with(HEADER.trim_end().as_bytes()),
                "it is not a results file as Kinetone writes them, so it is left as it is; name another with -o"
            );
            // A row that a power cut has torn was never a whole answer, and that trial comes again.
            let last_row = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
            if last_row > 0 && !["true", "false"].iter().any(|end| bytes.to_ascii_lowercase().ends_with(end.as_bytes()))
            {
                bytes.truncate(last_row);
                file.set_len(last_row as u64)?;
            }
            let missing_prefix = bytes.last().map_or(HEADER, |&byte| if byte == b'\n' { "" } else { "\n" });
            let answers =
                if bytes.is_empty() { Vec::new() } else { parse(Decoded::new(std::io::Cursor::new(bytes))?)? };
            Ok((Self { file, path: path.into(), missing_prefix }, answers))
        };
        open().with_context(|| format!("cannot keep results in {}", path.display()))
    }

    /// If the disk refuses it, the answer is in the message.
    pub fn add(&mut self, answer: &Answer) -> Result<()> {
        let row = answer.to_line();
        let length_before = self.file.seek(SeekFrom::End(0));
        let written = self
            .file
            .write_all(format!("{}{row}", self.missing_prefix).as_bytes())
            .and_then(|()| disk::settle(&self.file));
        if written.is_ok() {
            self.missing_prefix = "";
        } else if let Ok(length) = length_before {
            let _ = self.file.set_len(length);
        }
        written
            .with_context(|| format!("this answer could not be added to {}: {}", self.path.display(), row.trim_end()))
    }
}

impl Drop for ResultsFile {
    fn drop(&mut self) {
        if self.missing_prefix == HEADER && self.path.is_file() {
            let _ = std::fs::remove_file(&self.path);
        }
    }
}

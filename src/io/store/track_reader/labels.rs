//! Tables with several rows for one time, and a column that tells whose each is: an animal's, or a marker's.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};

use super::cells::Cells;
use super::choice;
use super::spread::Spread;
use crate::base::text;

/// Each value of such a column is a mover of its own.
const SUBJECT_COLUMNS: [&str; 9] =
    ["id", "track", "track_id", "track_name", "individual", "individuals", "identity", "animal", "subject"];
/// Each value of such a column is a point, of which one is taken.
const POINT_COLUMNS: [&str; 12] = [
    "marker",
    "keypoint",
    "keypoints",
    "landmark",
    "landmark_name",
    "landmark_id",
    "bodypart",
    "body_part",
    "joint",
    "node",
    "segment",
    "name",
];
const MAX_LABELS: usize = 100_000;

/// Which rows of a table are read, and as whose.
#[derive(Clone, Default)]
pub struct Labels {
    /// The column that tells movers apart.
    pub id: Option<usize>,
    /// A row has a mover only if these columns have these values.
    wanted: Vec<(usize, String)>,
    /// And only if its `part`, its `id` or its section has this name.
    section: Option<String>,
    /// What is left of `--part`, to name one of the points that have columns of their own.
    pub point: Option<String>,
    /// What the user is to be told, as clauses.
    pub told: Vec<String>,
}

/// The values of one column, in the order in which they first come, each with its places.
struct Column {
    at: usize,
    values: Vec<Spread>,
    index: HashMap<String, usize>,
    /// It has changed from one row to the next while the time did not advance.
    tells_rows_apart: bool,
    last: Option<usize>,
}

impl Labels {
    /// For a table that needs no search: `part` names a point if they have names, and otherwise rows.
    pub fn plain(cells: &Cells, part: Option<&str>) -> Self {
        let points = &cells.columns.points;
        let part = part.map(str::to_owned);
        let (point, section) = if points.len() > 1 || !points[0].name.is_empty() { (part, None) } else { (None, part) };
        Self { id: cells.table.column("id"), section, point, ..Self::default() }
    }

    /// It reads all of `cells`. `part` may name a subject, a point, or a subject and then a point.
    pub fn of(mut cells: Cells, part: Option<&str>) -> Result<Self> {
        let columns = columns_that_tell_rows_apart(&mut cells)?;
        let among = |names: &[&str]| {
            names.iter().find_map(|name| columns.iter().find(|column| cells.table.column(name) == Some(column.at)))
        };
        let [subjects, points] = [among(&SUBJECT_COLUMNS), among(&POINT_COLUMNS)];
        // Where each row has an id, a name beside it is that mover's.
        let points = points.filter(|points| subjects.is_none_or(|subjects| !is_same_split(subjects, points)));
        let subject = subjects.zip(part).and_then(|(subjects, part)| subject_in(part, subjects));
        let rest = subject.as_ref().map_or(part, |(_, rest)| rest.as_deref());
        let mut labels = Self::plain(&cells, rest);
        if let Some(subjects) = subjects {
            let names = choice::list(subjects.values.iter().map(|value| value.name.as_str()));
            let is_id = labels.id == Some(subjects.at);
            labels.id = Some(subjects.at);
            match (&subject, &labels.section) {
                (Some((name, _)), _) => labels.wanted.push((subjects.at, name.to_string())),
                _ if is_id => {}
                (None, Some(part)) if points.is_none() && cells.table.column("part").is_none() => {
                    bail!("it has nobody called {}; --part chooses among {names}", text::quoted(part));
                }
                _ => labels.told.push(format!("each of {names} is a mover, unless --part names one")),
            }
        }
        if let Some(points) = points.filter(|_| labels.point.is_none() && cells.table.column("part").is_none()) {
            let has_a_unit = cells.columns.facts.length_unit.is_some();
            let (at, told) = choice::choose(&points.values, labels.section.take().as_deref(), has_a_unit)?;
            labels.wanted.push((points.at, points.values[at].name.clone()));
            labels.told.extend(told);
        }
        Ok(labels)
    }

    /// Whether the current row has a mover that is read.
    pub fn include(&self, cells: &Cells) -> bool {
        let table = &cells.table;
        let is_of_section = |section: &String| {
            let names = [table.text(table.column("part")), table.text(table.column("id")), &table.comment];
            names.iter().any(|name| text::fold(name) == text::fold(section))
        };
        self.wanted.iter().all(|(column, value)| table.text(Some(*column)) == value)
            && self.section.as_ref().is_none_or(is_of_section)
    }
}

fn is_same_split(a: &Column, b: &Column) -> bool {
    a.values.iter().map(|value| (value.count, value.low)).eq(b.values.iter().map(|value| (value.count, value.low)))
}

/// The subject with whose name `part` begins, and what follows that name.
fn subject_in<'a>(part: &str, subjects: &'a Column) -> Option<(&'a str, Option<String>)> {
    let part = text::fold(part);
    let split = |subject: &'a Spread| {
        let rest = match part.strip_prefix(&text::fold(&subject.name))? {
            "" => None,
            rest => Some(rest.strip_prefix(['_', ':', '/', '.'])?.to_owned()),
        };
        Some((subject.name.as_str(), rest))
    };
    subjects.values.iter().filter_map(split).max_by_key(|(name, _)| name.len())
}

fn columns_that_tell_rows_apart(cells: &mut Cells) -> Result<Vec<Column>> {
    let mut columns: Vec<Column> = (SUBJECT_COLUMNS.iter().chain(&POINT_COLUMNS))
        .filter_map(|name| cells.table.column(name))
        .map(|at| Column { at, values: Vec::new(), index: HashMap::new(), tells_rows_apart: false, last: None })
        .collect();
    let mut last_time = f64::MIN;
    while !columns.is_empty()
        && let Some(time) = cells.advance()?
    {
        let place = cells.place(&cells.columns.points[0]).ok().flatten();
        for column in &mut columns {
            let name = cells.table.text(Some(column.at));
            let at = column.index.get(name).copied().unwrap_or(column.values.len());
            if at == column.values.len() {
                column.index.insert(name.into(), at);
                column.values.push(Spread::new(name));
            }
            column.values[at].take(place);
            let has_changed = column.last.replace(at).is_some_and(|last| last != at);
            column.tells_rows_apart |= has_changed && time <= last_time;
        }
        // An `id` needs no survey to tell movers apart, and a column that changes only with time is a remark.
        let id = cells.table.column("id");
        columns
            .retain(|column| column.values.len() <= MAX_LABELS || (column.tells_rows_apart && Some(column.at) != id));
        ensure!(
            columns.iter().all(|column| column.values.len() <= MAX_LABELS),
            "it names more than the limit of {MAX_LABELS} animals or markers"
        );
        last_time = time;
    }
    columns.retain(|column| column.tells_rows_apart);
    for column in &mut columns {
        column.values = column.values.drain(..).map(Spread::finish).collect();
    }
    Ok(columns)
}

//! Settings that are lists of small tables, such as routes and players.

use anyhow::{Context, Result, bail, ensure};
use toml::{Table, Value};

use super::{Kind, SettingValue};
use crate::base::body::Part;
use crate::base::text::document::{shown, text_of};
use crate::base::text::{self, fold, quoted};

/// People are numbered from 1 as they come, so a long session may get far beyond four.
pub const PERSON: Kind = Kind::Whole(1.0, 1_000_000.0);

/// One table of a list, whose keys are all known.
pub struct Keyed(Table);

impl Keyed {
    fn new(value: &Value, keys: &[&str], kind: Kind) -> Result<Self> {
        let Value::Table(table) = value else {
            bail!("{} is not a table; it must be {}", shown(value), kind.describe())
        };
        let mut folded = Table::new();
        for (key, value) in table {
            let nearest = text::nearest(key, keys.iter().copied());
            ensure!(fold(key) == nearest, "there is no key {}; the nearest is {nearest}", quoted(key));
            ensure!(folded.insert(nearest.into(), value.clone()).is_none(), "{nearest} is given twice");
        }
        Ok(Self(folded))
    }

    /// Reads each table of a list with `read`. A lone table is a list of one. `what` names an item in a message.
    pub fn read_list<T>(
        value: &Value,
        kind: Kind,
        (what, most): (&str, usize),
        keys: &[&str],
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let items = match value {
            Value::Array(items) => items.clone(),
            Value::String(text) if text.trim().is_empty() => Vec::new(),
            Value::String(text) => match text.trim().parse() {
                Ok(Value::Array(items)) => items,
                Ok(table @ Value::Table(_)) => vec![table],
                _ => bail!("{} is not {}", shown(value), kind.describe()),
            },
            single => vec![single.clone()],
        };
        ensure!(items.len() <= most, "the list has {} items, and the limit is {most}", items.len());
        let read = |item| read(&Self::new(item, keys, kind)?);
        (1..).zip(&items).map(|(number, item)| read(item).with_context(|| format!("{what} {number}"))).collect()
    }

    pub fn get<T: SettingValue>(&self, key: &'static str, kind: Kind) -> Result<Option<T>> {
        self.0.get(key).map(|value| T::read(value, kind).context(key)).transpose()
    }
}

/// A table of those entries that have a value.
pub fn table_of<const N: usize>(entries: [(&str, Option<Value>); N]) -> Value {
    Value::Table(entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect())
}

impl SettingValue for Part {
    fn read(value: &Value, _: Kind) -> Result<Self> {
        text::look_up(&text_of(value)?, &Self::NAMED)
            .with_context(|| format!("{} is not one of {}", shown(value), text::names(&Self::NAMED)))
    }

    fn write(&self) -> Value {
        self.name().into()
    }
}

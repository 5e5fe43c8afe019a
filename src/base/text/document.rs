//! TOML as people type it: any letter case, a title on top, decimal commas, missing or curly quotes.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use toml::Value;
use toml::de::{DeTable, DeValue};

use super::{fold, number, quoted};

const MAX_REPAIRS: usize = 500;
/// Each repair has the document parsed again, so a long one gets fewer: about a second's parsing in all.
const MAX_REPARSED_BYTES: usize = 16 << 20;
/// With its section's name, which every key below that repeats.
const MAX_KEY_BYTES: usize = 200;

/// One `key = value`, its key in lower case and dotted with its section's.
#[derive(Debug)]
pub struct Entry {
    pub key: String,
    pub value: Value,
    pub line: usize,
}

/// All the entries of a document, in the order of their lines.
pub fn entries(text: &str) -> Result<Vec<Entry>> {
    let text = repaired(text)?;
    let mut entries = Vec::new();
    flatten(&LineEnds::of(&text), "", DeTable::parse(&text)?.get_ref(), &toml::from_str(&text)?, &mut entries)?;
    entries.sort_by_key(|entry| entry.line);
    let mut first_lines = HashMap::new();
    for entry in &entries {
        if let Some(earlier) = first_lines.insert(&entry.key, entry.line) {
            bail!("line {}: {} is already set on line {earlier}", entry.line, entry.key);
        }
    }
    Ok(entries)
}

/// Reads a document that has only these `keys`, giving each to `set`.
pub fn read_keys(text: &str, keys: &[&str], mut set: impl FnMut(&str, &Value) -> Result<()>) -> Result<()> {
    for Entry { key, value, line } in entries(text)? {
        ensure!(
            keys.contains(&key.as_str()),
            "line {line}: there is no key {}; the nearest is {}",
            quoted(&key),
            super::nearest(&key, keys.iter().copied())
        );
        set(&key, &value).with_context(|| format!("line {line}: {key}"))?;
    }
    Ok(())
}

/// Parses the built-in text of this name, or else the file. `what` is its kind, for a message.
pub fn load<T>(name: &str, what: &str, built_in: &[(&str, &str)], parse: impl Fn(&str) -> Result<T>) -> Result<T> {
    match super::look_up(name, built_in) {
        Some(text) => parse(text),
        None if std::path::Path::new(name).exists() => {
            parse(&super::read(name.as_ref())?).with_context(|| name.to_owned())
        }
        None => bail!("there is no {what} or file {}; the built-in ones are {}", quoted(name), super::names(built_in)),
    }
}

fn flatten(
    ends: &LineEnds,
    prefix: &str,
    places: &DeTable,
    values: &toml::Table,
    entries: &mut Vec<Entry>,
) -> Result<()> {
    for (name, place) in places {
        let key = format!("{prefix}{}", fold(name.get_ref()));
        let line = ends.line_at(name.span().start);
        ensure!(
            key.len() <= MAX_KEY_BYTES,
            "line {line}: the key {} is longer than the limit of {MAX_KEY_BYTES} bytes",
            quoted(&key)
        );
        match (place.get_ref(), &values[name.get_ref().as_ref()]) {
            (DeValue::Table(places), Value::Table(values)) => {
                flatten(ends, &format!("{key}."), places, values, entries)?;
            }
            (_, value) => entries.push(Entry { key, value: value.clone(), line }),
        }
    }
    Ok(())
}

/// The offsets of a text's line breaks.
struct LineEnds(Vec<usize>);

impl LineEnds {
    fn of(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(offset, _)| offset).collect())
    }

    /// From 1.
    fn line_at(&self, offset: usize) -> usize {
        1 + self.0.partition_point(|&end| end < offset)
    }
}

/// Mends the lines that TOML refuses but whose meaning is plain, each at most once.
fn repaired(text: &str) -> Result<String> {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let most_repairs = MAX_REPAIRS.min(MAX_REPARSED_BYTES / text.len().max(1));
    let mut tried = Vec::new();
    loop {
        let text = lines.join("\n");
        let Err(error) = toml::from_str::<toml::Table>(&text) else { return Ok(text) };
        let line = LineEnds::of(&text).line_at(error.span().map_or(0, |span| span.start));
        let at_top = lines[..line - 1].iter().all(|above| above.trim().is_empty() || above.trim().starts_with('#'));
        let more_below = lines.iter().skip(line).any(|below| below.contains('='));
        match lines.get(line - 1).and_then(|broken| repair(broken, at_top && more_below)) {
            Some(mended) if !tried.contains(&line) && tried.len() < most_repairs => lines[line - 1] = mended,
            _ => bail!("line {line}: {}", error.message().trim()),
        }
        tried.push(line);
    }
}

fn repair(line: &str, may_be_title: bool) -> Option<String> {
    let line = line.trim().replace(['\u{201c}', '\u{201d}', '\u{201e}'], "\"").replace(['\u{2018}', '\u{2019}'], "'");
    if line.starts_with(';') || line.starts_with("//") {
        return Some(String::new());
    }
    let Some((key, value)) = line.split_once('=') else {
        return (may_be_title && !line.starts_with('[')).then(String::new);
    };
    let value = value.trim();
    let value = match value.chars().next()? {
        '[' | '{' => value.replace(',', if value.contains(';') { "." } else { "," }).replace(';', ","),
        // Backslashes that TOML refuses are a Windows path.
        quote @ ('"' | '\'') => Value::from(value[1..].split_once(quote)?.0).to_string(),
        _ => Value::from(value.split(" #").next()?.trim()).to_string(),
    };
    Some(format!("{} = {value}", key.trim().replace(' ', "_")))
}

/// A value typed on the command line, where text needs no quotes.
pub fn typed_value(text: &str) -> Value {
    let text = text.trim();
    match text.parse() {
        Ok(value @ (Value::String(_) | Value::Array(_))) => value,
        _ => text.into(),
    }
}

/// The value as its author would recognise it in a message.
pub fn shown(value: &Value) -> String {
    match value {
        Value::String(text) if number(text).is_some() => text.clone(),
        Value::String(text) => quoted(text),
        other => other.to_string().chars().take(60).collect(),
    }
}

pub fn number_within(value: &Value, min: f64, max: f64) -> Result<f64> {
    let found = match value {
        Value::Integer(whole) => Some(*whole as f64),
        Value::Float(real) => Some(*real),
        Value::String(text) => number(text),
        _ => None,
    };
    found
        .filter(|n| (min..=max).contains(n))
        .with_context(|| format!("{} is not a number from {min} to {max}", shown(value)))
}

pub fn whole_within(value: &Value, min: f64, max: f64) -> Result<u32> {
    let found = number_within(value, min, max).ok().filter(|n| n.fract() == 0.0);
    found.map(|n| n as u32).with_context(|| format!("{} is not a whole number from {min} to {max}", shown(value)))
}

pub fn text_of(value: &Value) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.trim().to_owned()),
        Value::Array(_) | Value::Table(_) => Err(anyhow!("{} is a list, where one value is needed", shown(value))),
        other => Ok(other.to_string()),
    }
}

pub fn switch_of(value: &Value) -> Result<bool> {
    match fold(&text_of(value)?).as_str() {
        "true" | "yes" | "on" | "1" => Ok(true),
        "false" | "no" | "off" | "0" => Ok(false),
        _ => bail!("{} is neither true nor false", shown(value)),
    }
}

/// The items of a TOML array, or of text such as `1, 0.5` or `1; 0,5`.
pub fn list_of(value: &Value, max_items: usize) -> Result<Vec<Value>> {
    let items: Vec<Value> = match value {
        Value::Array(items) => items.clone(),
        Value::String(text) => {
            let separators: &[char] = if text.contains(';') { &[';'] } else { &[',', ' '] };
            let items = text.trim_matches(['[', ']', ' ']).split(separators).map(str::trim);
            items.filter(|item| !item.is_empty()).map(Value::from).collect()
        }
        single => vec![single.clone()],
    };
    ensure!(items.len() <= max_items, "the list has {} items, and the limit is {max_items}", items.len());
    Ok(items)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typing_slips_with_one_meaning_are_read() {
        let text =
            "My preset\n[Voices]\nPluck = 0,5 # half\nTimbre = \u{201c}trumpet\u{201d}\nfile = \"C:\\my\\x.scl\"\n";
        let found = entries(text).unwrap();
        assert_eq!((found[0].key.as_str(), found[0].line), ("voices.pluck", 3));
        assert_eq!(number_within(&found[0].value, 0.0, 1.0).unwrap(), 0.5);
        assert_eq!(text_of(&found[1].value).unwrap(), "trumpet");
        assert_eq!(text_of(&found[2].value).unwrap(), "C:\\my\\x.scl");
    }

    #[test]
    fn what_cannot_be_mended_names_its_line() {
        for text in ["a = 1\n[broken\n", "a = 1\na = 2\n", "a = 1\nA = 2\n", "a = 1\nnonsense\n", "a = 1\nb = \"open\n"]
        {
            let error = entries(text).unwrap_err().to_string();
            assert!(error.starts_with("line 2:"), "{error}");
        }
    }

    #[test]
    fn scrambled_documents_are_read_or_refused_by_line() {
        let pieces = ["a", "b", "=", "\n", "[", "]", "\"", "'", "1", ",", ";", ".", " ", "#", "{", "}", "\\", "é"];
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..3000 {
            let text: String = (0..random.usize(..16)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            if let Err(error) = entries(&text) {
                assert!(error.to_string().starts_with("line "), "{text:?}: {error}");
            }
        }
    }
}

//! Numbers with their thousands set apart, as a spreadsheet may save them.

use std::cell::Cell;

use super::number;

/// What one table's numbers have shown so far. `1,033` may be a fraction or a whole number, and the others tell which.
pub struct Numbers {
    decimal_mark: Cell<Option<char>>,
    /// Of each column. Until that mark is known, a number is taken to be near the one above it.
    last_wholes: Vec<Cell<f64>>,
}

/// Whether these are groups of three digits behind a first of up to three.
fn is_grouped(digits: &str, mark: char) -> bool {
    let Some((first, rest)) = digits.trim_start_matches(['-', '\u{2212}']).split_once(mark) else { return false };
    let are_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let is_first = (1..=3).contains(&first.len()) && !first.starts_with('0') && are_digits(first);
    is_first && rest.split(mark).all(|group| group.len() == 3 && are_digits(group))
}

/// `whole` is the part of the cell before any fraction.
fn without_groups(cell: &str, whole: &str) -> Option<f64> {
    let mark = ['.', ',', ' ', '\'', '\u{2019}'].into_iter().find(|&mark| is_grouped(whole, mark))?;
    number(&cell.replace(mark, ""))
}

impl Numbers {
    pub fn new(columns: usize) -> Self {
        Self { decimal_mark: Cell::new(None), last_wholes: vec![Cell::new(0.0); columns] }
    }

    pub fn read(&self, column: usize, cell: &str) -> Option<f64> {
        let Some(last_at) = cell.rfind(['.', ',']) else {
            let whole = number(cell).or_else(|| without_groups(cell, cell))?;
            self.last_wholes[column].set(whole);
            return Some(whole);
        };
        let mark = char::from(cell.as_bytes()[last_at]);
        if self.decimal_mark.get() != Some(mark)
            && let Some(whole) = without_groups(cell, cell)
        {
            let last = self.last_wholes[column].get();
            let is_nearer = number(cell).is_none_or(|fraction| (whole - last).abs() < (fraction - last).abs());
            if self.decimal_mark.get().is_some() || is_nearer {
                self.last_wholes[column].set(whole);
                return Some(whole);
            }
        }
        self.decimal_mark.set(self.decimal_mark.get().or(Some(mark)));
        number(cell).or_else(|| without_groups(cell, &cell[..last_at]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_came_before_tells_thousands_from_thousandths() {
        for (cells, expected) in [
            (&["0.5", "1,033"][..], 1033.0),
            (&["0,5", "1.033"], 1033.0),
            (&["0,5", "1,033"], 1.033),
            (&["967", "1,000"], 1000.0),
            (&["0", "1.500"], 1.5),
            (&["640", "641.125", "642.250"], 642.25),
            (&["-1.234,5"], -1234.5),
            (&["1,234,567"], 1_234_567.0),
            (&["12 345.25"], 12_345.25),
        ] {
            let numbers = Numbers::new(1);
            assert_eq!(
                cells.iter().map(|cell| numbers.read(0, cell).unwrap()).collect::<Vec<_>>().last(),
                Some(&expected)
            );
        }
        assert!(["1,2,3", "12 34", "1.2.3,4"].iter().all(|cell| Numbers::new(1).read(0, cell).is_none()));
    }
}

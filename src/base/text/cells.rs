//! CSV for spreadsheets, in which a user's text stays text.

const STARTS_A_FORMULA: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// An apostrophe goes before whatever a spreadsheet would run as a formula.
pub fn safe_text(text: &str) -> String {
    let text = text.replace(['\n', '\r'], " ");
    if text.trim_start().starts_with(STARTS_A_FORMULA) { format!("'{text}") } else { text }
}

/// The inverse of [`safe_text`].
pub fn plain_text(cell: &str) -> String {
    cell.strip_prefix('\'').filter(|rest| rest.trim_start().starts_with(STARTS_A_FORMULA)).unwrap_or(cell).to_owned()
}

/// One row, with its line end. Text is quoted, so that a spreadsheet which splits at semicolons leaves it whole.
pub fn line(cells: impl IntoIterator<Item = String>) -> String {
    let needs_quotes = |cell: &str| cell.contains([',', ';', '\t', '"', '=']);
    let cells: Vec<String> = cells
        .into_iter()
        .map(|cell| if needs_quotes(&cell) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell })
        .collect();
    cells.join(",") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_comes_back_and_none_is_a_formula() {
        for name in ["<b>=1+1", "=1+1", "-2", "@sum", "'t Hooft", "a;=1", "say \"hi\", Zoë"] {
            let row = line([safe_text(name), "1".into()]);
            let record = csv::ReaderBuilder::new()
                .has_headers(false)
                .from_reader(row.as_bytes())
                .into_records()
                .next()
                .unwrap()
                .unwrap();
            assert!(record.len() == 2 && !record[0].starts_with(['=', '+', '-', '@']));
            assert_eq!(plain_text(&record[0]), name);
        }
    }
}

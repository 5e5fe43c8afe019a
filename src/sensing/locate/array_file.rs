//! The places of microphones, from a text file.

use anyhow::{Result, bail};
use glam::DVec3;

use crate::base::text;

/// One `x,y,z` a line, with or without a header, however a spreadsheet saved it.
pub fn parse(text: &str) -> Result<Vec<DVec3>> {
    let mut places = Vec::new();
    let mut columns = None;
    for (line, number) in text.lines().zip(1..) {
        let cells = cells(line.split('#').next().unwrap_or_default());
        let named = |axis: &str| cells.iter().position(|cell| text::fold(cell).split(['_', '(']).next() == Some(axis));
        if let [Some(x), Some(y), Some(z)] = ["x", "y", "z"].map(named) {
            columns = Some([x, y, z]);
            continue;
        }
        let place = columns.unwrap_or([0, 1, 2]).map(|column| text::number(cells.get(column)?));
        match place {
            [Some(x), Some(y), Some(z)] if columns.is_some() || cells.len() == 3 => places.push(DVec3::new(x, y, z)),
            _ if cells.is_empty() => {}
            // A title.
            [None, None, _] | [None, _, None]
                if places.is_empty() && line.chars().filter(|c| c.is_alphabetic()).count() > 2 => {}
            _ => bail!("line {number}: {} is not three numbers x,y,z in metres", text::quoted(line)),
        }
    }
    Ok(places)
}

fn cells(line: &str) -> Vec<String> {
    let line = line.trim().trim_end_matches([',', ';']);
    let spaced =
        line.split_whitespace().count() == 3 && line.split_whitespace().all(|cell| text::number(cell).is_some());
    let delimiter = b";\t|,".iter().copied().find(|&mark| line.contains(char::from(mark))).filter(|_| !spaced);
    let Some(delimiter) = delimiter else { return line.split_whitespace().map(String::from).collect() };
    let mut reader = csv::ReaderBuilder::new().has_headers(false).delimiter(delimiter).from_reader(line.as_bytes());
    let row = reader.records().flatten().next().unwrap_or_default();
    row.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_reads_alike_however_it_was_saved() {
        for text in [
            "0.1,0,0\n-0.1,0.25,0\n",
            "# left and right\n0.1, 0, 0,\n\n-0.1, 0.25, 0 # the second\n",
            "My array\nx;y;z\n0,1;0;0\n-0,1;0,25;0\n;;\n",
            "0,1 0 0\n-0,1\t0,25\t0\n",
            "name,Z (m),X (m),Y (m)\na,0,\"0,1\",0\nb,0,\"-0,1\",\"0,25\"\n",
        ] {
            assert_eq!(parse(text).unwrap(), [DVec3::new(0.1, 0.0, 0.0), DVec3::new(-0.1, 0.25, 0.0)], "{text}");
        }
        assert!(parse("0,0,0\n0,1\n").unwrap_err().to_string().starts_with("line 2"));
        assert!(parse("NaN,0,0\n0,1,0\n1,0,0\n").unwrap_err().to_string().starts_with("line 1"));
    }
}

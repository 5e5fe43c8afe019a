//! The track's columns for who else was in the picture. They are the same in all the rows of a frame.

use crate::base::body::{Chosen, Company, Somebody};
use crate::base::text::table::Table;

pub const NAMES: [&str; 2] = ["others_seen", "person_chosen"];
/// More than the follower ever sees at once.
const MOST_OTHERS: f64 = 100.0;

/// The end of a row, with a comma before each cell.
pub fn cells(company: Option<&Company>) -> String {
    company.map_or(",,".into(), |company| format!(",{},{}", company.others(), u8::from(company.has_a_choice())))
}

/// Where a table has them.
#[derive(Clone, Copy)]
pub struct CompanyColumns([Option<usize>; NAMES.len()]);

impl CompanyColumns {
    pub fn of(table: &Table) -> Self {
        Self(NAMES.map(|name| table.column(name)))
    }

    /// From the table's current row, which tells how many others there were but not where.
    /// Cells that are absent, empty or not as Kinetone writes them tell nothing.
    pub fn read(self, table: &Table) -> Option<Company> {
        let [others, chosen] = self.0.map(|column| table.number(column).ok().flatten());
        let others = others.filter(|others| others.fract() == 0.0 && (0.0..=MOST_OTHERS).contains(others))?;
        let chosen = match chosen? {
            0.0 => Chosen::Nobody,
            1.0 => Chosen::Seen,
            _ => return None,
        };
        let other = Somebody { bounds: [0.0; 4], head: [0.0; 2], person: None, is_chosen: false };
        Some(Company { people: vec![other; others as usize], chosen })
    }
}

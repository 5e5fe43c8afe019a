//! Self-contained HTML pages that print well. All text is escaped here, and nowhere else.

mod axis;
mod plot;

use html_escape::encode_safe;

pub use plot::{Mark, Plot};

const STYLE: &str = include_str!("../../../assets/page.css");

/// An HTML page, built from top to bottom.
pub struct Page {
    html: String,
}

impl Page {
    pub fn new(title: &str, subtitle: &str) -> Self {
        let title = encode_safe(title);
        let subtitle = encode_safe(subtitle);
        let head = "<meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">";
        Self {
            html: format!(
                "<!doctype html>\n<html lang=\"en\"><head>{head}<title>{title}</title><style>\n{STYLE}</style></head><body>\n<h1>{title}</h1><p class=\"faint\">{subtitle}</p>\n"
            ),
        }
    }

    fn element(&mut self, tag: &str, attributes: &str, text: &str) {
        self.html += &format!("<{tag}{attributes}>{}</{tag}>", encode_safe(text));
    }

    pub fn heading(&mut self, text: &str) {
        self.element("h2", "", text);
    }

    pub fn subheading(&mut self, text: &str) {
        self.element("h3", "", text);
    }

    pub fn paragraph(&mut self, text: &str) {
        self.element("p", "", text);
    }

    pub fn note(&mut self, text: &str) {
        self.element("p", " class=\"faint\"", text);
    }

    /// It goes above the title, wherever the page has got to.
    pub fn warning_at_top(&mut self, text: &str) {
        let top = self.html.find("<h1>").unwrap_or(self.html.len());
        self.html.insert_str(top, &format!("<p class=\"warning\">{}</p>\n", encode_safe(text)));
    }

    pub fn warning(&mut self, text: &str) {
        self.element("p", " class=\"warning\"", text);
    }

    /// What `fill` adds is kept low enough for one sheet of paper, and what follows is printed on the next.
    pub fn sheet(&mut self, fill: impl FnOnce(&mut Self) -> anyhow::Result<()>) -> anyhow::Result<()> {
        self.html += "<section class=\"sheet\">";
        fill(self)?;
        self.html += "</section>\n";
        Ok(())
    }

    /// Headline figures, each a label and a value.
    pub fn tiles(&mut self, tiles: &[(&str, String)]) {
        self.html += "<dl>";
        for (label, value) in tiles {
            self.html += "<div>";
            self.element("dt", "", label);
            self.element("dd", "", value);
            self.html += "</div>";
        }
        self.html += "</dl>\n";
    }

    /// The first row is the header.
    pub fn table(&mut self, rows: &[Vec<String>]) {
        self.html += "<table>";
        for (at, row) in rows.iter().enumerate() {
            self.html += if at == 0 { "<thead><tr>" } else { "<tr>" };
            for cell in row {
                self.element(if at == 0 { "th" } else { "td" }, "", cell);
            }
            self.html += if at == 0 { "</tr></thead>\n" } else { "</tr>\n" };
        }
        self.html += "</table>\n";
    }

    /// Side by side.
    pub fn plots(&mut self, plots: &[Plot]) -> anyhow::Result<()> {
        self.html += "<div class=\"plots\">";
        for plot in plots {
            self.html += "<figure>";
            self.element("figcaption", "", &plot.title);
            self.html += &plot.to_svg(plots.len())?;
            for (name, [r, g, b]) in plot.legend() {
                self.element("span", &format!(" class=\"key\" style=\"border-color:rgb({r},{g},{b})\""), name);
            }
            self.html += "</figure>";
        }
        self.html += "</div>\n";
        Ok(())
    }

    pub fn finish(self) -> String {
        self.html + "\n</body></html>\n"
    }
}

/// The same rows as aligned text, for a terminal.
pub fn text_table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if column == 0 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A figure for a cell, or a dash if there is none.
pub fn figure(value: impl Into<Option<f64>>, places: usize) -> String {
    value
        .into()
        .map_or("\u{2013}".into(), |value| format!("{:.places$}", crate::base::units::rounded(value, places as i32)))
}

pub fn row<const N: usize>(cells: [&str; N]) -> Vec<String> {
    cells.map(String::from).into()
}

//! A location as text, as a page, and as rows for a spreadsheet.

use anyhow::Result;

use super::files::Location;
use super::locator::Segment;
use crate::base::page::{Mark, Page, Plot, figure, row, text_table};
use crate::base::text::cells::line;

/// More segments than this would scroll the answer out of a terminal.
const MOST_ROWS: usize = 40;
const ELEVATION_COLUMN: usize = 2;

impl Location {
    fn headline(&self) -> String {
        let Some(azimuth) = self.bearing.azimuth else {
            return "No direction stands out: the channels have too little in common.".into();
        };
        format!(
            "Azimuth {} degrees (0 is ahead, positive is right){}, confidence {}.{}",
            figure(azimuth, 2),
            self.elevations.map_or(String::new(), |_| format!(", elevation {}", figure(self.bearing.elevation, 1))),
            figure(self.bearing.confidence, 2),
            self.bearing.delay_us.map_or(String::new(), |us| format!(" The delay is {} microseconds.", figure(us, 1)))
        )
    }

    pub fn to_text(&self) -> String {
        let step = self.segments.len().div_ceil(MOST_ROWS).max(1);
        let cells = |Segment { start, bearing, level_db, .. }: &Segment| {
            let angles = [bearing.azimuth, bearing.elevation].map(|angle| figure(angle, 1));
            [&[figure(*start, 2)], &angles[..], &[figure(bearing.confidence, 2), figure(*level_db, 0)]].concat()
        };
        let header = row(["Time (s)", "Azimuth", "Elevation", "Confidence", "Level (dB)"]);
        let mut rows: Vec<_> = [header].into_iter().chain(self.segments.iter().step_by(step).map(cells)).collect();
        if self.elevations.is_none() {
            for row in &mut rows {
                row.remove(ELEVATION_COLUMN);
            }
        }
        let mut lines = vec![text_table(&rows)];
        if step > 1 {
            lines.push(format!("That is one segment in {step}; --json gives them all."));
        }
        lines.extend([String::new(), self.headline()]);
        lines.extend_from_slice(&self.notes);
        lines.join("\n")
    }

    pub fn to_html(&self, name: &str) -> Result<String> {
        let mut page = Page::new("Where the sound comes from", name);
        page.paragraph(&self.headline());
        for note in &self.notes {
            page.note(note);
        }
        let plot = |title, unit, of: fn(&Segment) -> Option<f64>| {
            let points =
                self.segments.iter().filter_map(|segment| Some((segment.start + segment.duration / 2.0, of(segment)?)));
            Plot::new(title, "seconds", unit).x_range(0.0, self.duration).with("", Mark::Dots(points.collect()))
        };
        let widest = if self.front_back_ambiguous { 90.0 } else { 180.0 };
        page.plots(&[plot("Azimuth", "degrees to the right", |own| own.bearing.azimuth)
            .y_range(-widest, widest)
            .shape(0.35)])?;
        if let Some((lowest, highest)) = self.elevations {
            page.plots(&[plot("Elevation", "degrees up", |own| own.bearing.elevation).y_range(lowest, highest)])?;
        }
        page.plots(&[
            plot("Confidence", "", |own| Some(own.bearing.confidence)).y_range(0.0, 1.0),
            plot("Level", "dB full scale", |own| Some(own.level_db)),
        ])?;
        Ok(page.finish())
    }

    pub fn to_csv(&self) -> String {
        let rows = self.segments.iter().map(|&Segment { start, duration, bearing, level_db, .. }| {
            let values = [
                Some(start),
                Some(duration),
                bearing.azimuth,
                bearing.elevation,
                Some(bearing.confidence),
                Some(level_db),
            ];
            line(values.map(|value| value.map(|value| value.to_string()).unwrap_or_default()))
        });
        ["start,duration,azimuth,elevation,confidence,level_db\n".into()].into_iter().chain(rows).collect()
    }
}

//! Analyses as a table for the terminal, a page, and rows for a spreadsheet.

use anyhow::Result;

use super::{Analysis, Channel};
use crate::base::page::{Mark, Page, Plot, figure, row, text_table};
use crate::base::text::cells::{line, safe_text};
use crate::base::units::{clock_text, rounded};
use crate::hearing::acoustics::{Loudness, Measures, SoundField};

/// How one of the measures is named and shown.
struct Measure {
    key: &'static str,
    name: &'static str,
    decimals: usize,
    of: fn(&Measures) -> f64,
}

const MEASURES: [Measure; 11] = [
    Measure { key: "spl", name: "Level (dB SPL)", decimals: 1, of: |measures| measures.spl },
    Measure { key: "spl_a", name: "Level (dBA)", decimals: 1, of: |measures| measures.spl_a },
    Measure { key: "loudness", name: "Loudness (sone)", decimals: 2, of: |measures| measures.loudness },
    Measure { key: "sharpness", name: "Sharpness (acum)", decimals: 2, of: |measures| measures.sharpness },
    Measure { key: "roughness", name: "Roughness (asper)", decimals: 2, of: |measures| measures.roughness },
    Measure { key: "fluctuation", name: "Fluctuation (vacil)", decimals: 2, of: |measures| measures.fluctuation },
    Measure { key: "tonality", name: "Tonality", decimals: 2, of: |measures| measures.tonality },
    Measure { key: "pleasantness", name: "Pleasantness", decimals: 2, of: |measures| measures.pleasantness },
    Measure {
        key: "pleasantness_zwicker",
        name: "Pleasantness (Zwicker)",
        decimals: 3,
        of: |measures| measures.pleasantness_zwicker,
    },
    Measure { key: "annoyance", name: "Annoyance", decimals: 2, of: |measures| measures.annoyance },
    Measure { key: "quality_index", name: "Quality index", decimals: 1, of: |measures| measures.quality_index },
];
/// A plot of levels goes this far below its highest.
const SHOWN_DB: f64 = 90.0;

impl Analysis {
    fn conditions(&self) -> String {
        format!(
            "{} at {} Hz. A full-scale sine is {} dB SPL, in a {} field.{}",
            if self.duration < 60.0 { format!("{:.2} s", self.duration) } else { clock_text(self.duration) },
            self.rate_hz,
            self.full_scale_db,
            if self.field == SoundField::Free { "free" } else { "diffuse" },
            if self.is_silent() { " It is silent, or too faint to hear." } else { "" }
        )
    }

    fn named_channels(&self) -> impl Iterator<Item = (String, &Channel)> {
        self.channels.iter().enumerate().map(|(at, channel)| match self.channels.len() {
            1 => ("Mono".into(), channel),
            2 => (["Left", "Right"][at].into(), channel),
            _ => (format!("Channel {}", at + 1), channel),
        })
    }

    fn table(&self) -> Vec<Vec<String>> {
        let header = [String::new()].into_iter().chain(self.named_channels().map(|(name, _)| name)).collect();
        let rows = MEASURES.iter().map(|&Measure { name, decimals, of, .. }| {
            [name.into()]
                .into_iter()
                .chain(self.channels.iter().map(|channel| figure(of(&channel.measures), decimals)))
                .collect()
        });
        [header].into_iter().chain(rows).collect()
    }

    fn plot(&self, plot: Plot, points: impl Fn(&Channel) -> Vec<(f64, f64)>) -> Plot {
        self.named_channels().fold(plot, |plot, (name, channel)| {
            let name = if self.channels.len() > 1 { name.as_str() } else { "" };
            let points = points(channel);
            plot.with(name, if points.len() > 1 { Mark::line(points) } else { Mark::Dots(points) })
        })
    }

    /// Levels over a logarithmic axis of frequency, which ends where the file's frequencies do.
    fn levels_plot(&self, title: &str, points: impl Fn(&Channel) -> Vec<(f64, f64)>) -> Plot {
        let top = self.channels.iter().flat_map(&points).map(|(_, db)| db).fold(0.0, f64::max) + 5.0;
        let highest_hz = (f64::from(self.rate_hz) / 2.0).min(20_000.0);
        let octaves = |hz: f64| (hz / 1000.0).log2();
        let label = |octaves: f64| {
            if octaves < 0.0 {
                format!("{:.0}", 1000.0 * octaves.exp2())
            } else {
                format!("{}k", rounded(octaves.exp2(), 1))
            }
        };
        let plot = Plot::new(title, "hertz", "dB SPL").x_range(octaves(20.0), octaves(highest_hz));
        let ticks = (-5..=4).map(f64::from).map(|octaves| (octaves, label(octaves)));
        self.plot(plot.y_range(top - SHOWN_DB, top).x_ticks(ticks), |channel| {
            let heard = points(channel).into_iter().filter(|(hz, _)| (20.0..=highest_hz).contains(hz));
            heard.map(|(hz, db)| (octaves(hz), db.max(top - SHOWN_DB))).collect()
        })
    }

    fn describe(&self, page: &mut Page) -> Result<()> {
        page.heading(&self.file);
        page.note(&self.conditions());
        page.table(&self.table());
        page.plots(&[self.levels_plot("Spectrum", |Channel { detail, .. }| {
            detail.spectrum.hz.iter().copied().zip(detail.spectrum.db.iter().copied()).collect()
        })])?;
        let thirds = self.levels_plot("Third octaves", |Channel { detail, .. }| {
            let bands = detail.third_octaves.hz.iter().zip(&detail.third_octaves.db);
            bands.flat_map(|(hz, &db)| [-0.05, 0.05].map(|decades| (hz * 10f64.powf(decades), db))).collect()
        });
        let specific = self.plot(Plot::new("Specific loudness", "Bark", "sone a Bark").x_range(0.0, 24.0), |channel| {
            (0..).map(Loudness::bark_at).zip(channel.detail.specific_loudness.iter().copied()).collect()
        });
        page.plots(&[thirds, specific])?;
        page.subheading("Over time");
        let over_time = |&Measure { name, of, .. }: &Measure| {
            self.plot(Plot::new(name, "seconds", "").x_range(0.0, self.duration), |channel| {
                channel
                    .segments
                    .iter()
                    .map(|segment| (segment.start + segment.duration / 2.0, of(&segment.measures)))
                    .collect()
            })
        };
        let rows = MEASURES[..2].chunks(2).chain(MEASURES[2..].chunks(3));
        for row in rows {
            page.plots(&row.iter().map(over_time).collect::<Vec<_>>())?;
        }
        Ok(())
    }
}

fn ranking(analyses: &[Analysis]) -> Vec<Vec<String>> {
    let mut ranked: Vec<&Analysis> = analyses.iter().collect();
    ranked.sort_by_key(|analysis| analysis.rank);
    let rows = ranked.into_iter().map(|analysis| {
        let pleasantness = analysis.mean(|measures| measures.pleasantness);
        vec![
            format!("{}. {}", analysis.rank, analysis.file),
            figure(pleasantness, 2),
            figure(analysis.relative_pleasantness, 2),
        ]
    });
    [row(["Most pleasant first", "Pleasantness", "Relative to the first file"])].into_iter().chain(rows).collect()
}

pub fn to_text(analyses: &[Analysis]) -> String {
    let mut tables: Vec<String> = analyses
        .iter()
        .map(|analysis| format!("{}\n{}\n{}", analysis.file, analysis.conditions(), text_table(&analysis.table())))
        .collect();
    if analyses.len() > 1 {
        tables.push(text_table(&ranking(analyses)));
    }
    tables.join("\n\n")
}

pub fn to_html(analyses: &[Analysis]) -> Result<String> {
    let mut page = Page::new("How it sounds", "These are models of hearing, and depend on the level that is stated.");
    if analyses.len() > 1 {
        page.table(&ranking(analyses));
    }
    for analysis in analyses {
        analysis.describe(&mut page)?;
    }
    page.heading("The measures");
    page.note(
        "Loudness is Zwicker's (ISO 532-1): 1 kHz at 40 dB is 1 sone, and twice as loud is 2. Sharpness is that of DIN 45692. \
         Roughness (Daniel and Weber, 1997) is fast modulation and fluctuation (Osses and others, 2016) is slow: 1 kHz at 60 dB, \
         fully modulated, is 1 asper at 70 Hz and 1 vacil at 4 Hz. Tonality is 0 for white noise and 1 for a sine. \
         The combined indices are Benek's (2017); they compare sounds, and have no scale of their own.",
    );
    Ok(page.finish())
}

/// A row for each segment of each channel.
pub fn to_csv(analyses: &[Analysis]) -> String {
    let keys = ["file", "channel", "start", "duration"].into_iter().chain(MEASURES.map(|measure| measure.key));
    let mut text = line(keys.map(String::from));
    for analysis in analyses {
        for (channel, number) in analysis.channels.iter().zip(1..) {
            text.extend(channel.segments.iter().map(|segment| {
                let values = [f64::from(number), segment.start, segment.duration].into_iter();
                let values = values.chain(MEASURES.map(|Measure { of, .. }| rounded(of(&segment.measures), 6)));
                line([safe_text(&analysis.file)].into_iter().chain(values.map(|value| value.to_string())))
            }));
        }
    }
    text
}

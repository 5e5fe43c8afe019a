//! Plots as SVG, through plotters.

use anyhow::Result;
use plotters::prelude::*;

use super::axis::{Axis, Tick};

const PAGE_WIDTH: u32 = 900;
const USUAL_HEIGHT: u32 = 210;
const STRIP_HEIGHT: u32 = 85;
/// What the margins and the labels take of a plot's width and height.
const FRAME: [u32; 2] = [74, 52];
/// The room that a label needs.
const LETTER_WIDTH: f64 = 7.2;
const LINE_HEIGHT: f64 = 16.0;
/// More points than a page has dots across would only make it heavy.
const MOST_POINTS: usize = 3000;
const PALETTE: [[u8; 3]; 6] =
    [[30, 112, 102], [213, 94, 0], [0, 114, 178], [204, 121, 167], [180, 140, 0], [90, 90, 90]];

pub type Point = (f64, f64);

/// One series of a plot, in the form in which it is drawn.
pub enum Mark {
    /// Several lines of one colour.
    Lines(Vec<Vec<Point>>),
    Dots(Vec<Point>),
    /// Each with the low and the high end of its interval.
    Intervals(Vec<(Point, Point)>),
    /// Opposite corners, and how strongly it is filled, from 0 to 1.
    Boxes(Vec<(Point, Point, f64)>),
}

impl Mark {
    pub fn line(points: impl IntoIterator<Item = Point>) -> Self {
        Self::Lines(vec![points.into_iter().collect()])
    }

    fn points(&self) -> Vec<Point> {
        match self {
            Self::Lines(lines) => lines.concat(),
            Self::Dots(points) => points.clone(),
            Self::Intervals(intervals) => {
                intervals.iter().flat_map(|&((x, _), (low, high))| [(x, low), (x, high)]).collect()
            }
            Self::Boxes(boxes) => boxes.iter().flat_map(|&(a, b, _)| [a, b]).collect(),
        }
    }
}

/// A chart with two axes, for a page.
pub struct Plot {
    pub(super) title: String,
    axes: [String; 2],
    /// Fitted to the marks where they are not given.
    ranges: [Option<(f64, f64)>; 2],
    /// Round numbers where they are not given.
    ticks: [Option<Vec<Tick>>; 2],
    /// Height over width.
    shape: Option<f64>,
    /// It is low, and has no y axis.
    is_strip: bool,
    marks: Vec<(String, Mark)>,
    /// For the names that do not take the next of the palette.
    colours: Vec<(String, [u8; 3])>,
}

impl Plot {
    pub fn new(title: &str, x_axis: &str, y_axis: &str) -> Self {
        Self {
            title: title.into(),
            axes: [x_axis.into(), y_axis.into()],
            ranges: [None; 2],
            ticks: [None, None],
            shape: None,
            is_strip: false,
            marks: Vec::new(),
            colours: Vec::new(),
        }
    }

    /// Marks of one name share a colour. One with no name has the first colour and is left out of the legend.
    pub fn with(mut self, name: &str, mark: Mark) -> Self {
        self.marks.push((name.into(), mark));
        self
    }

    /// For a name that must have the same colour in other plots, whatever else they show.
    pub fn coloured(mut self, name: &str, colour: [u8; 3]) -> Self {
        self.colours.push((name.into(), colour));
        self
    }

    fn colour_given(&self, name: &str) -> Option<[u8; 3]> {
        self.colours.iter().find(|(own, _)| own == name).map(|&(_, colour)| colour)
    }

    pub fn x_range(mut self, from: f64, to: f64) -> Self {
        self.ranges[0] = (to > from).then_some((from, to));
        self
    }

    pub fn y_range(mut self, from: f64, to: f64) -> Self {
        self.ranges[1] = (to > from).then_some((from, to));
        self
    }

    /// A steady axis. If the marks so far do not fit, it grows by halves of this span, and it never shrinks to them.
    pub fn y_at_least(self, from: f64, to: f64) -> Self {
        let step = (to - from) / 2.0;
        let beyond = |excess: f64| step * (excess / step).ceil().max(0.0);
        let heights = self.marks.iter().flat_map(|(_, mark)| mark.points()).map(|(_, y)| y).filter(|y| y.is_finite());
        let (low, high) = heights.fold((from, to), |(low, high), y| (low.min(y), high.max(y)));
        self.y_range(from - beyond(from - low), to + beyond(high - to))
    }

    /// For amounts, whose differences would look larger on an axis that began elsewhere.
    pub fn y_from_zero(self) -> Self {
        let top = self.range(1).end;
        self.y_range(0.0, top)
    }

    /// For boxes from 0 to 1 high, which only say when something was so.
    pub fn strip(self) -> Self {
        Self { is_strip: true, ..self.y_range(0.0, 1.0) }
    }

    /// The only places that are labelled, in rising order.
    pub fn x_ticks(mut self, ticks: impl IntoIterator<Item = Tick>) -> Self {
        self.ticks[0] = Some(ticks.into_iter().collect());
        self
    }

    pub fn y_ticks(mut self, ticks: impl IntoIterator<Item = Tick>) -> Self {
        self.ticks[1] = Some(ticks.into_iter().collect());
        self
    }

    /// Names for the whole numbers from 0 along the x axis.
    pub fn categories(self, names: Vec<String>) -> Self {
        self.x_range(-0.5, names.len() as f64 - 0.5).x_ticks((0..).map(f64::from).zip(names))
    }

    pub fn shape(self, height_over_width: f64) -> Self {
        Self { shape: Some(height_over_width.clamp(0.2, 1.5)), ..self }
    }

    /// Only the names of which something is drawn. The others keep their colours, so that plots compare.
    pub(super) fn legend(&self) -> Vec<(&str, [u8; 3])> {
        let mut names: Vec<&str> = Vec::new();
        for (name, _) in &self.marks {
            if !name.is_empty() && !names.contains(&name.as_str()) {
                names.push(name);
            }
        }
        let is_drawn = |name: &str| self.marks.iter().any(|(own, mark)| own == name && !mark.points().is_empty());
        let drawn = names.into_iter().zip(PALETTE.into_iter().cycle()).filter(|(name, _)| is_drawn(name));
        drawn.map(|(name, next)| (name, self.colour_given(name).unwrap_or(next))).collect()
    }

    fn axis(&self, axis: usize, plot_size: [u32; 2]) -> Axis {
        let Some(ticks) = &self.ticks[axis] else { return Axis::numbered(self.range(axis)) };
        let letters = ticks.iter().map(|(_, name)| name.chars().count() + 1).max().unwrap_or(0);
        let room = [LETTER_WIDTH * letters as f64, LINE_HEIGHT][axis];
        Axis::named(self.range(axis), ticks, room / f64::from(plot_size[axis].saturating_sub(FRAME[axis]).max(1)))
    }

    fn range(&self, axis: usize) -> std::ops::Range<f64> {
        let (from, to) = self.ranges[axis].unwrap_or_else(|| {
            let values = self
                .marks
                .iter()
                .flat_map(|(_, mark)| mark.points())
                .map(|(x, y)| [x, y][axis])
                .filter(|value| value.is_finite());
            let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
            let margin = (0.06 * (high - low)).max(0.02 * high.abs()).max(0.01);
            if low > high {
                (0.0, 1.0)
            } else {
                (if low >= 0.0 { (low - margin).max(0.0) } else { low - margin }, high + margin)
            }
        });
        from..to
    }

    /// For a row of `across` plots.
    pub(super) fn to_svg(&self, across: usize) -> Result<String> {
        let mut svg = String::new();
        let width = PAGE_WIDTH / across as u32;
        let unshaped = if self.is_strip { STRIP_HEIGHT } else { USUAL_HEIGHT };
        let height = self.shape.map_or(unshaped, |shape| (f64::from(width - 70) * shape) as u32 + 50);
        let area = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
        let axes = [0, 1].map(|axis| self.axis(axis, [width, height]));
        let mut chart = ChartBuilder::on(&area)
            .margin(8)
            .margin_right(16)
            .x_label_area_size(36)
            .y_label_area_size(50)
            .build_cartesian_2d(axes[0].clone(), axes[1].clone())?;
        let [x_label, y_label] = axes.each_ref().map(|axis| move |value: &f64| axis.label(*value));
        let ink = ("sans-serif", 15).into_font().color(&RGBColor(86, 96, 112));
        let rule = RGBColor(230, 234, 239);
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(&self.axes[0])
            .y_desc(&self.axes[1])
            .x_labels(width as usize / 48)
            .y_labels(if self.is_strip { 0 } else { 7 })
            .label_style(ink)
            .max_light_lines(0)
            .bold_line_style(rule);
        mesh.axis_style(RGBColor(150, 160, 176)).x_label_formatter(&x_label).y_label_formatter(&y_label).draw()?;
        let legend = self.legend();
        for (name, mark) in &self.marks {
            let listed = legend.iter().find(|(known, _)| known == name).map(|&(_, colour)| colour);
            let [r, g, b] = listed.or(self.colour_given(name)).unwrap_or(PALETTE[0]);
            let colour = RGBColor(r, g, b);
            let dot = |point: Point| Circle::new(point, 3, colour.filled());
            match mark {
                Mark::Lines(lines) => {
                    let step = lines.iter().map(Vec::len).sum::<usize>().div_ceil(MOST_POINTS).max(1);
                    let drawn = lines.iter().step_by(lines.len().div_ceil(MOST_POINTS).max(1));
                    chart
                        .draw_series(drawn.map(|line| PathElement::new(thinned(line, step), colour.stroke_width(2))))?
                }
                Mark::Dots(points) => chart
                    .draw_series(points.iter().step_by(points.len().div_ceil(MOST_POINTS).max(1)).copied().map(dot))?,
                Mark::Intervals(intervals) => {
                    chart.draw_series(intervals.iter().map(|&((x, _), (low, high))| {
                        PathElement::new([(x, low), (x, high)], colour.stroke_width(2))
                    }))?;
                    chart.draw_series(intervals.iter().map(|&(point, _)| dot(point)))?
                }
                Mark::Boxes(boxes) => chart.draw_series(
                    boxes.iter().map(|&(a, b, strength)| Rectangle::new([a, b], colour.mix(strength).filled())),
                )?,
            };
        }
        area.present()?;
        drop((chart, area));
        // Inside HTML it needs no namespace, and so the page names no address at all.
        Ok(svg.replace(" xmlns=\"http://www.w3.org/2000/svg\"", " role=\"img\""))
    }
}

/// Of each `2 * step` points, the lowest and the highest, so that no peak is lost.
fn thinned(line: &[Point], step: usize) -> Vec<Point> {
    let extremes = |points: &[Point]| {
        let by_height = |&a: &usize, &b: &usize| points[a].1.total_cmp(&points[b].1);
        let [low, high] =
            [(0..points.len()).min_by(by_height), (0..points.len()).max_by(by_height)].map(|at| at.unwrap_or(0));
        [points[low.min(high)], points[low.max(high)]]
    };
    line.chunks(2 * step).flat_map(extremes).collect()
}

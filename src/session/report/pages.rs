//! The report as a page, and its movements as a table for a spreadsheet.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use anyhow::Result;

use super::Session;
use super::comfort::Comfort;
use super::movements::Movement;
use crate::base::page::{Mark, Page, Plot, figure, row};
use crate::base::text::cells::{line, safe_text};
use crate::base::units::{clock_text, note_name, rounded};

const MOST_ROWS: usize = 300;
/// Of the map of where time was spent.
const CELLS_DOWN: f64 = 20.0;

/// A name, and its value for a session.
type Trend = (&'static str, fn(&Session) -> Option<f64>);
const TRENDS: [Trend; 6] = [
    ("Smoothness (SPARC)", |session| session.typical(|movement| movement.sparc)),
    ("Path ratio", |session| session.typical(|movement| movement.path_ratio)),
    ("Peak speed", |session| session.typical(|movement| Some(movement.peak_speed))),
    ("Reach extent (diagonal)", |session| Some(session.reach_extent.width.hypot(session.reach_extent.height))),
    ("Targets hit (%)", |session| {
        (!session.targets.is_empty()).then(|| 100.0 * session.targets_hit as f64 / session.targets.len() as f64)
    }),
    ("Time to target (s)", |session| session.time_to_target),
];

/// Sessions are in the order of the trend.
pub fn to_html(sessions: &[Session]) -> Result<String> {
    let mut people: Vec<&str> =
        sessions.iter().map(|session| session.person.as_str()).filter(|name| !name.is_empty()).collect();
    people.sort_unstable();
    people.dedup();
    let title =
        if people.is_empty() { "Movement report".into() } else { format!("Movement report: {}", people.join(", ")) };
    let mut page = Page::new(
        &title,
        "Kinetone is not a medical device, and these measures are not clinically validated on a webcam.",
    );
    if sessions.len() > 1 {
        trend(&mut page, sessions)?;
    }
    for (at, session) in sessions.iter().enumerate().rev() {
        page.heading(&if sessions.len() > 1 {
            format!("Session {}: {}", at + 1, session.name())
        } else {
            session.name()
        });
        describe(&mut page, session)?;
    }
    page.heading("The measures");
    page.note(
        "Lengths are in picture heights, and speeds in picture heights a second, so sessions compare only if the camera and the chair stay put. \
         A movement lasts while its speed is above 5 % of its peak. Path ratio is the path's length over the straight distance; 1 is straight. \
         Smoothness is SPARC (Balasubramanian and others, 2015); nearer to zero is smoother. Time to target runs from the target's appearing to \
         the end of the hold. A session's figures are the medians of its movements.",
    );
    Ok(page.finish())
}

fn trend(page: &mut Page, sessions: &[Session]) -> Result<()> {
    page.heading("Trend");
    let known: Vec<&Trend> =
        TRENDS.iter().filter(|(_, of)| sessions.iter().any(|session| of(session).is_some())).collect();
    let plot = |(name, of): &&Trend| {
        let points: Vec<(f64, f64)> =
            sessions.iter().zip(0..).filter_map(|(session, at)| Some((f64::from(at), of(session)?))).collect();
        Plot::new(name, "session", "")
            .categories((1..=sessions.len()).map(|number| number.to_string()).collect())
            .with("", Mark::line(points.clone()))
            .with("", Mark::Dots(points))
    };
    for trends in known.chunks(if known.len() == 4 { 2 } else { 3 }) {
        page.plots(&trends.iter().map(plot).collect::<Vec<_>>())?;
    }
    let mut rows = vec![
        ["Session", "Movements"].into_iter().chain(known.iter().map(|(name, _)| *name)).map(String::from).collect(),
    ];
    for (session, number) in sessions.iter().zip(1..) {
        rows.push(
            [format!("{number}: {}", session.name()), session.movements.len().to_string()]
                .into_iter()
                .chain(known.iter().map(|(_, of)| figure(of(session), 2)))
                .collect(),
        );
    }
    page.table(&rows);
    Ok(())
}

fn describe(page: &mut Page, session: &Session) -> Result<()> {
    let mut tiles =
        vec![("Length", clock_text(session.duration + 0.5)), ("Movements", session.movements.len().to_string())];
    if !session.movements.is_empty() {
        tiles.push((
            "Reach extent",
            format!("{:.2} \u{d7} {:.2}", session.reach_extent.width, session.reach_extent.height),
        ));
        tiles.extend(TRENDS[..2].iter().map(|(name, of)| (*name, figure(of(session), 2))));
    }
    if !session.targets.is_empty() {
        tiles.push(("Targets hit", format!("{} of {}", session.targets_hit, session.targets.len())));
        tiles.push(("Time to target", format!("{} s", figure(session.time_to_target, 1))));
    }
    if session.time_astray > 0.0 {
        tiles.push(("Off the line", format!("{:.1} s", session.time_astray)));
    }
    page.tiles(&tiles);
    if session.movements.is_empty() {
        page.paragraph("No movement was found in this session. Check that the hand was in the picture and well lit.");
        return Ok(());
    }
    page.plots(&maps(session))?;
    let over_time = |title, unit| Plot::new(title, "seconds", unit).x_range(0.0, session.duration);
    let speeds = session
        .stretches
        .iter()
        .map(|stretch| stretch.samples.iter().map(|sample| (sample.time_s, sample.speed)).collect())
        .collect();
    page.plots(&[over_time("Speed", "heights a second").with("", Mark::Lines(speeds))])?;
    let pitch = over_time("Pitch", "")
        .y_labels(|note| if note.fract() == 0.0 { note_name(note as f32) } else { String::new() });
    page.plots(&[pitch.with("", Mark::Dots(session.notes.clone()))])?;

    if let Some(measured) = &session.comfort {
        comfort(page, measured);
    }

    let header = [
        "Movement",
        "Start (s)",
        "Duration (s)",
        "Distance",
        "Peak speed",
        "Mean speed",
        "Path ratio",
        "Speed peaks",
        "SPARC",
    ];
    let cells = |(movement, number): (&Movement, u32)| {
        [number.to_string()]
            .into_iter()
            .chain(measures(movement).map(|(value, places)| figure(value, places)))
            .collect()
    };
    table(page, "Movements", row(header), session.movements.iter().zip(1..).map(cells).collect());
    let targets = session.targets.iter().map(|target| {
        vec![
            format!("{} {}", target.exercise, target.number),
            figure(target.shown, 1),
            if target.hit { "hit" } else { "not reached" }.into(),
            figure(target.time_to_target, 2),
        ]
    });
    table(page, "Targets", row(["Target", "Shown at (s)", "Result", "Time to target (s)"]), targets.collect());
    Ok(())
}

fn comfort(page: &mut Page, comfort: &Comfort) {
    page.subheading("Comfort of the sound");
    page.tiles(&[
        ("Loudness", format!("{:.1} sone", comfort.loudness)),
        ("Sharpness", format!("{:.2} acum", comfort.sharpness)),
        ("Roughness", format!("{:.2} asper", comfort.roughness)),
        ("Fluctuation", format!("{:.2} vacil", comfort.fluctuation)),
        ("Pleasantness", figure(comfort.pleasantness, 2)),
    ]);
    page.note(&format!(
        "From {} of {}, as if full scale were {} dB SPL; the real volume is not known. Lower sharpness and roughness \
         are easier to hear for long. To lower them, choose a lower range of notes or slower plucks.",
        clock_text(comfort.duration + 0.5),
        if comfort.recorded { "the recording" } else { "the track played again" },
        comfort.full_scale_db
    ));
}

fn table(page: &mut Page, title: &str, header: Vec<String>, rows: Vec<Vec<String>>) {
    if !rows.is_empty() {
        page.subheading(title);
        page.table(&[&[header], &rows[..rows.len().min(MOST_ROWS)]].concat());
    }
    if rows.len() > MOST_ROWS {
        page.note(&format!("These are the first {MOST_ROWS} of {}. The option --json gives them all.", rows.len()));
    }
}

/// Each with the decimals that it is shown to.
fn measures(movement: &Movement) -> [(Option<f64>, usize); 8] {
    let Movement { start, duration, distance, peak_speed, mean_speed, path_ratio, speed_peaks, sparc, .. } = *movement;
    [
        (Some(start), 2),
        (Some(duration), 2),
        (Some(distance), 2),
        (Some(peak_speed), 2),
        (Some(mean_speed), 2),
        (path_ratio, 2),
        (Some(speed_peaks as f64), 0),
        (sparc, 2),
    ]
}

/// The path, and where time was spent, as they lay in the picture.
fn maps(session: &Session) -> [Plot; 2] {
    let picture = |title| {
        Plot::new(title, "picture heights", "")
            .x_range(0.0, session.aspect)
            .y_range(0.0, 1.0)
            .shape(1.0 / session.aspect)
    };
    let upright = |[x, y]: [f64; 2]| (x, 1.0 - y);
    let paths = session
        .stretches
        .iter()
        .map(|stretch| stretch.samples.iter().map(|sample| upright(sample.place)).collect())
        .collect();
    let mut path = picture("Path").with("hand", Mark::Lines(paths));
    for (name, hit) in [("target hit", true), ("target not reached", false)] {
        let ring = |event: &crate::rehab::Event| {
            let [x, y] = event.place.map(f64::from);
            let radius = f64::from(event.radius);
            (0..=32)
                .map(|step| (TAU * f64::from(step) / 32.0).sin_cos())
                .map(|(sin, cos)| upright([x * session.aspect + radius * cos, y + radius * sin]))
                .collect()
        };
        let rings: Vec<_> = session
            .targets
            .iter()
            .filter(|target| target.hit == hit)
            .take(60)
            .map(|target| ring(&target.event))
            .collect();
        if !rings.is_empty() {
            path = path.with(name, Mark::Lines(rings));
        }
    }
    let mut counts = BTreeMap::<[i32; 2], f64>::new();
    for sample in session.stretches.iter().flat_map(|stretch| &stretch.samples) {
        *counts.entry(sample.place.map(|at| (at * CELLS_DOWN) as i32)).or_default() += 1.0;
    }
    let most = counts.values().copied().fold(1.0, f64::max);
    let corner = |cell: [i32; 2], plus: i32| upright(cell.map(|at| f64::from(at + plus) / CELLS_DOWN));
    let cells = counts
        .into_iter()
        .map(|(cell, count)| (corner(cell, 0), corner(cell, 1), rounded(0.1 + 0.9 * (count / most).sqrt(), 2)))
        .collect();
    [path, picture("Where time was spent (darker is longer)").with("", Mark::Boxes(cells))]
}

pub fn to_csv(sessions: &[Session]) -> String {
    let rows = sessions.iter().flat_map(|session| {
        session.movements.iter().map(|movement| {
            let values = measures(movement).map(|(value, _)| value.map(|value| value.to_string()).unwrap_or_default());
            line(
                [safe_text(&session.name()), safe_text(&session.person), movement.mover.to_string()]
                    .into_iter()
                    .chain(values),
            )
        })
    });
    ["session,person,mover,start,duration,distance,peak_speed,mean_speed,path_ratio,speed_peaks,sparc\n".into()]
        .into_iter()
        .chain(rows)
        .collect()
}

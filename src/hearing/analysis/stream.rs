//! Cuts a sound into pieces as it is read, shares them among the cores, and adds them up in order.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::{Channel, Options, Segment};
use crate::base::cores::{cores, share_out};
use crate::base::units::rounded;
use crate::hearing::acoustics::{Meter, Tally};

/// Samples that are read at a time, of all channels together.
const BATCH: usize = 1 << 20;
/// A shorter rest than this, or than half a piece, joins the last piece.
const SHORTEST_REST_S: f64 = 0.2;

#[derive(Clone, Default)]
struct Sums {
    whole: Tally,
    segment: Tally,
}

/// One piece of one channel, for one core to measure.
struct Job {
    piece: usize,
    channel: usize,
    /// Within the samples that are held.
    span: Range<usize>,
}

/// Gives the sound's length in seconds, and its channels.
pub fn measure(
    name: &str,
    rate_hz: u32,
    options: Options,
    mut read: impl FnMut(usize) -> Result<Vec<Vec<f32>>>,
) -> Result<(f64, Vec<Channel>)> {
    let frames = |seconds: f64| (seconds * f64::from(rate_hz)).round() as usize;
    let context = frames(Meter::CONTEXT_S);
    let pieces_per_segment = options.segment_s.ceil() as usize;
    let piece_s = options.segment_s / pieces_per_segment as f64;
    let edge = |piece: usize| frames(piece as f64 * piece_s);
    let rest = frames(SHORTEST_REST_S.min(piece_s / 2.0));

    let mut held = read(context)?;
    ensure!(
        held[0].len() >= frames(Meter::SHORTEST_S),
        "{name} is too short to measure: it lasts {:.3} s, and the least is {} s",
        held[0].len() as f64 / f64::from(rate_hz),
        Meter::SHORTEST_S
    );
    let mut meters: Vec<Meter> =
        (0..cores()).map(|_| Meter::new(rate_hz, options.full_scale_db, held[0].len())).collect();
    let mut sums = vec![Sums::default(); held.len()];
    let batch = (BATCH / held.len()).max(context);
    let mut segments: Vec<Vec<Segment>> = held.iter().map(|_| Vec::new()).collect();
    // `held` begins at frame `dropped` of the sound.
    let mut dropped = 0;
    let mut next = 0;
    let mut ended = false;
    while !ended {
        crate::base::interrupt::check()?;
        let more = read(batch)?;
        ended = more[0].len() < batch;
        for (held, more) in held.iter_mut().zip(more) {
            held.extend(more);
        }
        let end = dropped + held[0].len();
        let ready = |&piece: &usize| if ended { edge(piece) + rest <= end } else { edge(piece + 1) + context <= end };
        let span = |piece: usize| {
            let stop = if edge(piece + 1) + rest > end { end } else { edge(piece + 1) };
            edge(piece) - dropped..stop - dropped
        };
        let mut jobs = Vec::new();
        for piece in (next..).take_while(ready) {
            for channel in 0..held.len() {
                jobs.push(Job { piece, channel, span: span(piece) });
            }
        }
        let tallies = share_out(&jobs, &mut meters, |meter, job| meter.measure(&held[job.channel], job.span.clone()));
        for (Job { piece, channel, span }, tally) in jobs.into_iter().zip(tallies) {
            let sums = &mut sums[channel];
            sums.whole.add(&tally);
            sums.segment.add(&tally);
            next = piece + 1;
            if next % pieces_per_segment == 0 || dropped + span.end == end {
                let segment = std::mem::take(&mut sums.segment);
                segments[channel].push(Segment {
                    start: rounded((piece / pieces_per_segment) as f64 * options.segment_s, 4),
                    duration: rounded(segment.seconds, 4),
                    measures: segment.measures(options.field),
                });
            }
        }
        let spent = edge(next).saturating_sub(context).saturating_sub(dropped).min(held[0].len());
        for held in &mut held {
            held.drain(..spent);
        }
        dropped += spent;
    }
    let channel = |(sums, segments): (&Sums, _)| Channel {
        measures: sums.whole.measures(options.field),
        detail: sums.whole.detail(options.field, rate_hz),
        segments,
    };
    Ok((sums[0].whole.seconds, sums.iter().zip(segments).map(channel).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_of_any_length_cover_any_sound_once() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..25 {
            let channels = random.usize(1..40);
            let frames = random.usize(200..70_000);
            let options = Options { segment_s: 0.1 + 40.0 * random.f64().powi(3), ..Options::default() };
            let mut left = frames;
            let read = |wanted: usize| {
                let given = wanted.min(left);
                left -= given;
                Ok(vec![vec![0.0; given]; channels])
            };
            let (duration_s, found) = measure("", 1000, options, read).unwrap();
            assert!((duration_s - frames as f64 / 1000.0).abs() < 1e-6 && found.len() == channels);
            let mut end_s = 0.0;
            for segment in &found[channels - 1].segments {
                assert!((segment.start - end_s).abs() < 0.002 && segment.duration < options.segment_s + 0.202);
                end_s = segment.start + segment.duration;
            }
            assert!((end_s - duration_s).abs() < 0.002);
        }
    }
}

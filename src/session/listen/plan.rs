//! From a protocol and a seed to every step of a test.

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::protocol::{Model, Protocol, Task};
use super::stimulus::{Shape, Stimulus};
use super::trial::{Question, Step, Trial, number};
use crate::base::text;
use crate::sound::engine::Patch;
use crate::sound::mapping::Place;

const MAX_TRIALS: usize = 100_000;
/// The head for which a protocol's distances are given.
const USUAL_RADIUS_M: f32 = 0.0875;
const LUMINANCES: [(&str, f32); 3] = [("dark", 0.1), ("middle", 0.5), ("light", 0.9)];

const SHAPES: [(&str, Shape); 8] = [
    ("rising-to-the-right", &[[0.1, 0.85], [0.9, 0.15]]),
    ("falling-to-the-right", &[[0.1, 0.15], [0.9, 0.85]]),
    ("rising-to-the-left", &[[0.9, 0.85], [0.1, 0.15]]),
    ("falling-to-the-left", &[[0.9, 0.15], [0.1, 0.85]]),
    ("hill-to-the-right", &[[0.1, 0.8], [0.5, 0.2], [0.9, 0.8]]),
    ("valley-to-the-right", &[[0.1, 0.2], [0.5, 0.8], [0.9, 0.2]]),
    ("up-then-left", &[[0.85, 0.85], [0.85, 0.2], [0.15, 0.2]]),
    ("left-then-up", &[[0.85, 0.8], [0.15, 0.8], [0.15, 0.15]]),
];

#[cfg(feature = "window")]
pub fn shape_named(name: &str) -> Option<Shape> {
    text::look_up(name, &SHAPES)
}

pub fn plan(protocol: &Protocol, patch: &Patch, seed: u64) -> Result<Vec<Step>> {
    let mut random = Rng::with_seed(seed);
    let mut steps = Vec::new();
    let mut count = 0;
    if protocol.task == Task::Brightness {
        for example in 0..protocol.examples {
            let luma = example as f32 / (protocol.examples - 1).max(1) as f32;
            let text =
                format!("Example {} of {}: this is grey {}", example + 1, protocol.examples, (9.0 * luma).round());
            steps.push(Step::Example {
                text,
                stimulus: tone(protocol, luma, &mut random),
                grey: Some((255.0 * luma).round() as u8),
            });
        }
    }
    for block in 1..=protocol.blocks {
        if block > 1 && protocol.rest_s > 0.0 {
            steps.push(Step::Rest { seconds: protocol.rest_s });
        }
        let trials = match protocol.task {
            Task::Distance => distance_block(protocol, patch, &mut random)?,
            _ => (0..protocol.trials).map(|_| trial(protocol, patch, &mut random)).collect(),
        };
        ensure!(
            trials.len() * protocol.blocks as usize <= MAX_TRIALS,
            "the protocol has more than the limit of {MAX_TRIALS} trials"
        );
        for trial in trials {
            if count > 0 && protocol.reference_every > 0 && count % protocol.reference_every as usize == 0 {
                let stimulus = Stimulus::Tones { notes: vec![36.0, 48.0, 60.0, 72.0, 84.0], luma: 0.5, seconds: 0.5 };
                steps.push(Step::Example {
                    text: "A reminder: the five Cs, from the lowest to the highest".into(),
                    stimulus,
                    grey: None,
                });
            }
            count += 1;
            let condition = if trial.condition.is_empty() { protocol.name.clone() } else { trial.condition.clone() };
            steps.push(Step::Trial(Trial { block, number: count, condition, ..trial }));
        }
    }
    Ok(steps)
}

fn pick<T: Clone>(items: &[T], random: &mut Rng) -> T {
    // As u32, so that a seed gives the same order on every machine.
    items[random.u32(..items.len() as u32) as usize].clone()
}

fn shuffle<T>(items: &mut [T], random: &mut Rng) {
    for at in 1..items.len() {
        items.swap(at, random.u32(..=at as u32) as usize);
    }
}

fn tone(protocol: &Protocol, luma: f32, random: &mut Rng) -> Stimulus {
    Stimulus::Tones {
        notes: vec![if protocol.notes.is_empty() { 69.0 } else { pick(&protocol.notes, random) }],
        luma,
        seconds: protocol.seconds,
    }
}

/// The grid of `localise` and `explore`: azimuth, and elevation.
pub fn grid(patch: &Patch) -> [Question; 2] {
    let space = &patch.settings().space;
    let ladder = &patch.mapping.ladder;
    let columns =
        if space.azimuth_step > 0 { (space.azimuth_span / space.azimuth_step as f32).round() as usize + 1 } else { 19 };
    let rows = if ladder.is_continuous() || ladder.notes().len() > 49 { 15 } else { ladder.notes().len() };
    [("azimuth", space.azimuth_span, columns), ("elevation", space.elevation_span, rows)]
        .map(|(name, span, count)| Question::scale(name, -0.5 * span, 0.5 * span, count))
}

fn trial(protocol: &Protocol, patch: &Patch, random: &mut Rng) -> Trial {
    let third = |share: f32, names: [&str; 3]| names[((3.0 * share) as usize).min(2)].to_owned();
    let space = &patch.settings().space;
    let ladder = &patch.mapping.ladder;
    match protocol.task {
        Task::Localise | Task::Distance => {
            let asked = grid(patch).map(|question| (pick(&question.options, random), question));
            let [azimuth_deg, elevation_deg] = [0, 1].map(|at| text::number(&asked[at].0).unwrap_or(0.0) as f32);
            let trial = Trial::new(
                Stimulus::Placed(Place { azimuth_deg, elevation_deg, ..Place::default() }),
                asked.map(|(truth, question)| (question, truth)).into(),
            );
            Trial {
                position: third(0.5 + azimuth_deg / space.azimuth_span.max(1.0), ["left", "centre", "right"]),
                ..trial
            }
        }
        Task::Height => {
            let note = pick(if protocol.notes.is_empty() { ladder.notes() } else { &protocol.notes }, random);
            let height = ladder.height_of(note);
            let half = 0.5 * space.elevation_span;
            let asked = (
                Question::scale("height", -half, half, space.elevation_span as usize + 1),
                number((height - 0.5) * space.elevation_span),
            );
            Trial {
                position: third(height, ["low", "middle", "high"]),
                ..Trial::new(Stimulus::Tones { notes: vec![note], luma: 0.5, seconds: protocol.seconds }, vec![asked])
            }
        }
        Task::Brightness => {
            // The truth is on the scale of the answer: grey k is a luminance of k / 9.
            let grey = random.u32(..=900) as f32 / 100.0;
            Trial {
                position: third(grey / 9.0, ["dark", "middle", "light"]),
                ..Trial::new(
                    tone(protocol, grey / 9.0, random),
                    vec![(Question::scale("grey", 0.0, 9.0, 10), number(grey))],
                )
            }
        }
        Task::Speed => {
            let (name, shape) = pick(&SHAPES, random);
            let faster = pick(&["first", "second"], random);
            let speed_factors =
                ["first", "second"].map(|which| if which == faster { protocol.ratio } else { 1.0 }).into();
            let stimulus = Stimulus::Paths {
                shape,
                luma: 0.5,
                seconds: protocol.seconds,
                speed_factors,
                held: protocol.hold_position,
            };
            let trial = Trial::new(stimulus, vec![(Question::words("faster", &["first", "second"]), faster.into())]);
            Trial {
                position: if protocol.hold_position { "held" } else { name }.into(),
                order: format!("faster {faster}"),
                ..trial
            }
        }
        Task::Trajectory => {
            let mut shapes = SHAPES;
            shuffle(&mut shapes, random);
            let (name, shape) = pick(&shapes[..3], random);
            let (lightness, luma) = pick(&LUMINANCES, random);
            let paths = Question::words("path", &shapes.map(|(name, _)| name)[..3]);
            let asked = vec![
                (paths, name.into()),
                (Question::words("luminance", &LUMINANCES.map(|(name, _)| name)), lightness.into()),
            ];
            let trial = Trial::new(
                Stimulus::Paths { shape, luma, seconds: protocol.seconds, speed_factors: vec![1.0], held: false },
                asked,
            );
            Trial { position: name.into(), condition: lightness.into(), ..trial }
        }
    }
}

fn distance_block(protocol: &Protocol, patch: &Patch, random: &mut Rng) -> Result<Vec<Trial>> {
    let measured = patch.models.hrtf.as_ref().is_some_and(|hrtf| hrtf.has_distances());
    let scale = patch.settings().space.radius_m() / USUAL_RADIUS_M / 100.0;
    let mut trials = Vec::new();
    for &model in protocol.models.iter().filter(|&&model| model != Model::Measured || measured) {
        for &azimuth_deg in &protocol.azimuths {
            for &[near, far] in protocol.distances_cm.array_windows() {
                for (pair, truth, order) in
                    [([far, near], "nearer", "approaching"), ([near, far], "farther", "receding")]
                {
                    let places = pair.map(|cm| Place { azimuth_deg, elevation_deg: 0.0, distance_m: cm * scale });
                    let trial = Trial::new(
                        Stimulus::Pair(model, places),
                        vec![(Question::words("second", &["nearer", "farther"]), truth.into())],
                    );
                    trials.push(Trial {
                        condition: model.name().into(),
                        position: format!("{azimuth_deg} deg; {near}-{far} cm"),
                        order: order.into(),
                        ..trial
                    });
                }
            }
        }
    }
    ensure!(!trials.is_empty(), "the protocol has no azimuths, or no model that can be used");
    shuffle(&mut trials, random);
    Ok(trials)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::session::listen::protocol::BUILT_IN;

    fn trials(name: &str, seed: u64) -> Vec<Trial> {
        let protocol = Protocol::load(name).unwrap();
        let steps = plan(&protocol, &Patch::new(&protocol.settings).unwrap(), seed).unwrap();
        steps.into_iter().filter_map(|step| if let Step::Trial(trial) = step { Some(trial) } else { None }).collect()
    }

    #[test]
    fn each_protocol_has_its_published_length_and_an_order_that_the_seed_fixes() {
        let truths = |name, seed| trials(name, seed).into_iter().map(|trial| trial.truths).collect::<Vec<_>>();
        for (name, count) in
            [("localise", 30), ("height", 10), ("brightness", 20), ("speed", 10), ("trajectory", 30), ("distance", 750)]
        {
            assert!(
                truths(name, 1).len() == count
                    && truths(name, 1) == truths(name, 1)
                    && truths(name, 1) != truths(name, 2),
                "{name}"
            );
        }
        assert_eq!(
            trials("localise", 1)[0].questions.iter().map(|question| question.options.len()).collect::<Vec<_>>(),
            [19, 15]
        );
    }

    #[test]
    fn the_truth_is_always_an_answer_that_can_be_typed() {
        for trial in BUILT_IN.iter().flat_map(|(name, _)| trials(name, 3)) {
            assert!(
                trial
                    .questions
                    .iter()
                    .zip(&trial.truths)
                    .all(|(question, truth)| question.understand(truth).is_some()
                        && question.understand("999").is_none())
            );
        }
    }
}

//! The one trial engine, which the window and the terminal both drive.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, bail, ensure};

use super::briefing::Briefing;
use super::plan;
use super::protocol::{Protocol, Task};
use super::results::{Answer, ResultsFile};
use super::stimulus::Stimulus;
use super::trial::{Question, Step, Trial};
use crate::io::speakers::Player;
use crate::settings::Settings;
use crate::sound::engine::{Patch, SoundFrame};
use crate::sound::sample::Sound;

const LONGEST_SOUND_S: u32 = 20;

/// Renders stimuli and plays them on the sound device.
pub struct StimulusPlayback {
    pub player: Player,
    pub patch: Arc<Patch>,
    pub sound: Sound,
    /// What was played last.
    pub clip: Arc<Vec<SoundFrame>>,
}

impl StimulusPlayback {
    pub fn open(settings: &Settings) -> Result<Self> {
        let player = Player::open(settings)?;
        let patch = Patch::new(&Settings::default())?.at_rate(player.rate_hz())?;
        let (patch, sound) = Self::prepare(&patch, settings)?;
        Ok(Self { player, patch, sound, clip: Arc::default() })
    }

    /// The sample voice's sound is shifted as each trial needs it.
    fn prepare(earlier: &Patch, settings: &Settings) -> Result<(Arc<Patch>, Sound)> {
        let mut settings = settings.clone();
        if settings.voices.additive + settings.voices.pluck == 0.0 {
            settings.voices.additive = 1.0;
        }
        settings.voices.sample = 0.0;
        Ok((
            earlier.changed_to(&settings)?,
            Sound::load_stimulus(&settings.sample.sound, &settings.sample, earlier.rate_hz, LONGEST_SOUND_S)?,
        ))
    }

    pub fn change(&mut self, settings: &Settings) -> Result<()> {
        let (patch, sound) = Self::prepare(&self.patch, settings)?;
        self.patch = patch;
        self.sound = sound;
        Ok(())
    }

    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub fn grid(&self) -> [Question; 2] {
        plan::grid(&self.patch)
    }

    pub fn play(&mut self, stimulus: &Stimulus) -> Result<()> {
        self.clip = Arc::new(stimulus.render(&self.patch, &self.sound)?);
        self.player.play(self.clip.clone());
        Ok(())
    }
}

/// One listener's way through one protocol, with each answer saved as it is given.
pub struct TestSession {
    pub protocol: Protocol,
    pub playback: StimulusPlayback,
    listener: String,
    seed: u64,
    steps: Vec<Step>,
    at: usize,
    results: ResultsFile,
    /// This listener's to this protocol, earlier sessions' included.
    pub answers: Vec<Answer>,
    /// When the current step began.
    pub began: Instant,
    replays: u32,
}

impl TestSession {
    /// It goes on from wherever `path` shows that this listener had got to.
    pub fn open(
        protocol: Protocol,
        playback: StimulusPlayback,
        listener: &str,
        seed: Option<u32>,
        path: &Path,
    ) -> Result<Self> {
        let (results, mut answers) = ResultsFile::open(path)?;
        answers.retain(|answer| answer.listener == listener && answer.protocol == protocol.name);
        let seed = match (answers.first().map(|answer| answer.seed), seed.map(u64::from)) {
            (Some(begun), Some(asked)) if begun != asked => {
                bail!("{} was begun with --seed {begun}; name another file with -o", path.display())
            }
            (begun, asked) => begun.or(asked).unwrap_or_else(|| fastrand::u64(..1_000_000)),
        };
        let steps = plan::plan(&protocol, &playback.patch, seed)?;
        let trials: Vec<(usize, &Trial)> = steps
            .iter()
            .enumerate()
            .filter_map(|(at, step)| if let Step::Trial(trial) = step { Some((at, trial)) } else { None })
            .collect();
        let same = |(answer, (_, trial)): (&Answer, &(usize, &Trial))| {
            answer.trial == trial.number && answer.pairs.iter().map(|pair| &pair[0]).eq(&trial.truths)
        };
        ensure!(
            answers.len() <= trials.len() && answers.iter().zip(&trials).all(same),
            "the trials in {} are not those of this protocol and these settings; name another file with -o",
            path.display()
        );
        let at = answers.len().checked_sub(1).map_or(0, |last| trials[last].0 + 1);
        Ok(Self {
            protocol,
            playback,
            listener: listener.into(),
            seed,
            steps,
            at,
            results,
            answers,
            began: Instant::now(),
            replays: 0,
        })
    }

    pub fn path(&self) -> &Path {
        &self.results.path
    }

    /// `None` at the end.
    pub fn step(&self) -> Option<&Step> {
        self.steps.get(self.at)
    }

    pub fn trial_count(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step, Step::Trial(_))).count()
    }

    pub fn briefing(&self) -> Briefing {
        Briefing::of(&self.protocol, self.playback.patch.settings())
    }

    pub fn instruction(&self) -> &'static str {
        match self.protocol.task {
            Task::Localise => "Where is the sound?",
            Task::Height => "How high is the tone?",
            Task::Brightness => "Which grey goes with the tone?",
            Task::Speed => "Which movement was faster?",
            Task::Trajectory => "Which path was it, and how light was the thing that moved?",
            Task::Distance => "Was the second noise nearer or farther?",
        }
    }

    /// If the sound device has changed since this was last called, the sound is stopped, and this says why. The step
    /// must then be presented again before it is answered.
    pub fn pause_for_the_device(&mut self) -> Option<String> {
        let change = self.playback.player.take_change().filter(|_| self.step().is_some())?;
        self.playback.player.play(Arc::default());
        Some(change)
    }

    /// Plays the current step for the first time.
    pub fn present(&mut self) -> Result<()> {
        self.play()?;
        self.began = Instant::now();
        self.replays = 0;
        Ok(())
    }

    fn play(&mut self) -> Result<()> {
        match self.steps.get(self.at) {
            Some(Step::Trial(Trial { stimulus, .. }) | Step::Example { stimulus, .. }) => self.playback.play(stimulus),
            _ => Ok(()),
        }
    }

    /// Does nothing if the protocol forbids it.
    pub fn replay(&mut self) -> Result<()> {
        if !self.protocol.replay {
            return Ok(());
        }
        self.replays += 1;
        self.play()
    }

    /// The sound from straight ahead, in the task that has one.
    pub fn reference(&mut self) -> Result<()> {
        if self.protocol.task == Task::Localise {
            self.playback.play(&Stimulus::Placed(Default::default()))
        } else {
            Ok(())
        }
    }

    /// Leaves an example or a rest.
    pub fn pass(&mut self) {
        if matches!(self.step(), Some(Step::Example { .. } | Step::Rest { .. })) {
            self.at += 1;
        }
    }

    /// An option's index for each question. It is on disk when this returns. Gives the feedback, if the protocol has any.
    pub fn answer(&mut self, chosen: &[usize]) -> Result<Option<String>> {
        let Some(Step::Trial(trial)) = self.steps.get(self.at) else { return Ok(None) };
        let answer = Answer {
            listener: self.listener.clone(),
            protocol: self.protocol.name.clone(),
            task: self.protocol.task,
            seed: self.seed,
            block: trial.block,
            trial: trial.number,
            condition: trial.condition.clone(),
            position: trial.position.clone(),
            order: trial.order.clone(),
            pairs: trial
                .questions
                .iter()
                .zip(&trial.truths)
                .zip(chosen)
                .map(|((question, truth), &at)| [truth.clone(), question.options[at].clone()])
                .collect(),
            replays: self.replays,
            reaction_s: self.began.elapsed().as_secs_f64(),
            heard: self.playback.player.fault().is_none(),
        };
        self.results.add(&answer)?;
        let truths: Vec<String> = trial
            .questions
            .iter()
            .zip(&trial.truths)
            .map(|(question, truth)| format!("{} {truth}", question.name))
            .collect();
        self.answers.push(answer);
        self.at += 1;
        Ok(self.protocol.feedback.then(|| format!("It was: {}", truths.join(", "))))
    }
}

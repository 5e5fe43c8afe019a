//! Workloads of the body's models.

use anyhow::Result;

use crate::sensing::inference::{InstructionSet, Network};
use crate::sensing::vision::USED_OUTPUTS;

/// One model, on one set of vector instructions.
pub struct Inference {
    /// The model's name, the outputs that are computed, and the instructions' name, with slashes between.
    pub name: String,
    network: Network,
    picture: Vec<f32>,
}

impl Inference {
    /// Every model, on every set that this processor has.
    pub fn all() -> Result<Vec<Self>> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut all = Vec::new();
        for (model, outputs) in USED_OUTPUTS {
            for set in InstructionSet::available() {
                let mut network = Network::with_instructions(&model.read("")?, outputs, set)?;
                let picture = network.input_mut().iter().map(|_| random.f32()).collect();
                let outputs: Vec<String> = outputs.iter().map(usize::to_string).collect();
                all.push(Self {
                    name: format!("{}/{}/{}", model.name, outputs.join(","), set.name()),
                    network,
                    picture,
                });
            }
        }
        Ok(all)
    }

    pub fn run(&mut self) {
        self.network.input_mut().copy_from_slice(&self.picture);
        self.network.run();
    }
}

//! Fetches the body's models from their publisher. It happens only when the user asks.

mod proxy;

use std::fs;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use crossbeam_channel::{Receiver, RecvTimeoutError, bounded};
use ureq::Agent;
use ureq::tls::{RootCerts, TlsConfig};

use super::store::Output;
use crate::sensing::models::{self, Model};

const PUBLISHER: &str = "https://storage.googleapis.com/mediapipe-assets";
/// The environment variable that names a mirror.
const MIRROR: &str = "KINETONE_MODELS_URL";
/// A server that is silent for this long is given up.
const PATIENCE: Duration = Duration::from_secs(30);
/// For one file. It allows a line of 4 kB a second.
const LONGEST_FETCH: Duration = Duration::from_secs(1800);
const READ_BYTES: usize = 1 << 16;

/// What a download's thread and its owner both see.
#[derive(Default)]
struct Shared {
    received_bytes: AtomicU64,
    total_bytes: AtomicU64,
    /// It is held while a file is being written, so that the program does not end with half of one.
    abandoned: Mutex<bool>,
}

impl Shared {
    fn unless_abandoned(&self) -> Result<MutexGuard<'_, bool>> {
        let abandoned = self.abandoned.lock().unwrap_or_else(PoisonError::into_inner);
        ensure!(!*abandoned, "it was stopped");
        Ok(abandoned)
    }
}

/// The missing and damaged models, being fetched on another thread. Dropping it stops that, and leaves only whole files.
pub struct Download {
    shared: Arc<Shared>,
    result: Receiver<Result<Vec<PathBuf>>>,
}

impl Download {
    /// `named` is `tracking.models`. The files go to the first folder in which they are looked for.
    pub fn start(named: &str) -> Result<Self> {
        let shared = Arc::new(Shared::default());
        let (done, result) = bounded(1);
        let named = named.to_owned();
        let for_thread = shared.clone();
        thread::Builder::new().name("download".into()).spawn(move || done.send(fetch_lacking(&named, &for_thread)))?;
        Ok(Self { shared, result })
    }

    /// From 0 to 1.
    pub fn share_done(&self) -> f32 {
        self.shared.received_bytes.load(Relaxed) as f32 / self.shared.total_bytes.load(Relaxed).max(1) as f32
    }

    /// The files that were written, or `None` if it is still going on after this long.
    pub fn wait(&self, longest: Duration) -> Option<Result<Vec<PathBuf>>> {
        match self.result.recv_timeout(longest) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(anyhow!("fetching the models failed"))),
        }
    }
}

impl Drop for Download {
    fn drop(&mut self) {
        *self.shared.abandoned.lock().unwrap_or_else(PoisonError::into_inner) = true;
    }
}

fn fetch_lacking(named: &str, shared: &Shared) -> Result<Vec<PathBuf>> {
    let lacking = models::lacking(named);
    shared.total_bytes.store(lacking.iter().map(|model| model.bytes).sum(), Relaxed);
    let folders = models::folders(named);
    let folder = folders.first().context("there is no folder for the models; name one with tracking.models")?;
    let mirror = std::env::var_os(MIRROR).filter(|address| !address.is_empty());
    let base = mirror.as_ref().map_or(PUBLISHER.into(), |address| address.to_string_lossy());
    let agent = agent(&base).with_context(|| format!("cannot fetch the models from {base}"))?;
    let mut written = Vec::new();
    for model in lacking {
        let path = folder.join(model.file_name());
        check_writable(folder, &path, shared)?;
        let bytes = fetch_from_any(&agent, &addresses(&base, mirror.is_some(), model), model, shared)
            .with_context(|| format!("cannot fetch {} from {base}", model.file_name()))?;
        let _writing = shared.unless_abandoned()?;
        Output::create(&path)?.commit_bytes(&bytes)?;
        written.push(path);
    }
    Ok(written)
}

/// So that a wrong folder costs no download.
fn check_writable(folder: &Path, path: &Path, shared: &Shared) -> Result<()> {
    let _writing = shared.unless_abandoned()?;
    fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
    Output::create(path).map(drop)
}

/// A mirror has each model under its bare name.
fn addresses(base: &str, is_a_mirror: bool, model: &Model) -> Vec<String> {
    let places = model.places.iter().filter(|place| !is_a_mirror || !place.contains('/'));
    places.map(|place| format!("{}/{place}", base.trim().trim_end_matches('/'))).collect()
}

fn agent(base: &str) -> Result<Agent> {
    let config = Agent::config_builder()
        .proxy(proxy::proxy_for(base.trim(), |name| std::env::var(name).ok())?)
        .tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build())
        .user_agent(concat!("kinetone/", env!("CARGO_PKG_VERSION")))
        .timeout_resolve(Some(PATIENCE))
        .timeout_connect(Some(PATIENCE))
        .timeout_per_read(Some(PATIENCE))
        .timeout_per_write(Some(PATIENCE))
        .timeout_global(Some(LONGEST_FETCH))
        .build();
    Ok(config.new_agent())
}

/// The publisher has moved its files before, so each address is tried in turn. An error is that of the last.
fn fetch_from_any(agent: &Agent, addresses: &[String], model: &Model, shared: &Shared) -> Result<Vec<u8>> {
    let received_before = shared.received_bytes.load(Relaxed);
    let mut fetched = Err(anyhow!("it has no address"));
    for address in addresses {
        shared.received_bytes.store(received_before, Relaxed);
        fetched = fetch(agent, address, model, shared);
        if fetched.is_ok() {
            break;
        }
        drop(shared.unless_abandoned()?);
    }
    fetched
}

/// Gives the publisher's very bytes.
fn fetch(agent: &Agent, address: &str, model: &Model, shared: &Shared) -> Result<Vec<u8>> {
    let mut body = agent.get(address).call().map_err(in_plain_words)?.into_body().into_reader();
    let mut bytes = Vec::new();
    let mut piece = vec![0; READ_BYTES];
    loop {
        drop(shared.unless_abandoned()?);
        let count = match body.read(&mut piece) {
            Ok(0) => break,
            Ok(count) => count,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => {
                let cut = format!("it was cut short after {} of {} bytes", bytes.len(), model.bytes);
                return Err(in_plain_words(error.into()).context(cut));
            }
        };
        bytes.extend_from_slice(&piece[..count]);
        if bytes.len() as u64 > model.bytes {
            bail!("it is larger than the publisher's file of {} bytes", model.bytes);
        }
        shared.received_bytes.fetch_add(count as u64, Relaxed);
    }
    ensure!(
        model.is(&bytes),
        "its SHA-256 is not that of the publisher's file ({} bytes came, of {})",
        bytes.len(),
        model.bytes
    );
    Ok(bytes)
}

fn in_plain_words(error: ureq::Error) -> anyhow::Error {
    match error {
        ureq::Error::StatusCode(status) => anyhow!("the server answered with status {status}"),
        ureq::Error::Timeout(_) => anyhow!("the server took too long"),
        ureq::Error::BadUri(_) | ureq::Error::Http(_) => anyhow!("that is not an http or https address"),
        ureq::Error::Io(error) => anyhow!("{error}"),
        other => anyhow!("{other}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_publishers_new_address_is_tried_before_its_old_one_and_a_mirror_has_only_the_bare_name() {
        let old = "hand_recrop.tflite?generation=1661875770633070";
        let new = "modules/holistic_landmark/hand_recrop.tflite?generation=1782183545269780";
        assert_eq!(addresses(PUBLISHER, false, &models::HAND_RECROP), [new, old].map(|at| format!("{PUBLISHER}/{at}")));
        assert_eq!(addresses("http://mirror/", true, &models::HAND_RECROP), [format!("http://mirror/{old}")]);
    }
}

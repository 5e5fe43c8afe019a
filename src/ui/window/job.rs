//! Slow work, done away from the window's thread.

use std::thread::{self, JoinHandle};

use anyhow::{Result, anyhow};

/// At most one piece of work. The result of one that is replaced or dropped is never seen.
pub struct Job<T>(Option<JoinHandle<Result<T>>>);

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        Self(Some(thread::spawn(work)))
    }

    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// Once, when it has ended.
    pub fn take(&mut self) -> Option<Result<T>> {
        if self.0.as_ref()?.is_finished() { self.wait() } else { None }
    }

    pub fn wait(&mut self) -> Option<Result<T>> {
        Some(self.0.take()?.join().unwrap_or_else(|_| Err(anyhow!("that failed unexpectedly"))))
    }
}

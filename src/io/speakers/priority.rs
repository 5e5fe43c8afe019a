//! Real-time priority for the audio callback, so that a busy machine makes no gaps in the sound.

/// A request that is made once, from the thread of a stream's callbacks.
pub struct PriorityRequest {
    buffer_frames: u32,
    rate_hz: u32,
    made: bool,
}

impl PriorityRequest {
    pub fn new(buffer_frames: u32, rate_hz: u32) -> Self {
        Self { buffer_frames, rate_hz, made: false }
    }

    /// The first call may allocate. Most desktops refuse, and the sound then plays at the usual priority.
    pub fn make_once(&mut self) {
        if !self.made {
            self.made = true;
            let _ = audio_thread_priority::promote_current_thread_to_real_time(self.buffer_frames, self.rate_hz);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(target_os = "linux")]
    fn the_thread_is_promoted_wherever_chrt_may_promote_one() {
        const FIFO: &str = "1";
        // Counted from the first field after the thread's name.
        const POLICY_FIELD: usize = 38;
        let allowed =
            std::process::Command::new("chrt").args(["--fifo", "10", "true"]).output().unwrap().status.success();
        let thread = std::thread::spawn(|| {
            let mut request = PriorityRequest::new(256, 48_000);
            request.make_once();
            assert_no_alloc::assert_no_alloc(|| request.make_once());
            assert_eq!(assert_no_alloc::violation_count(), 0);
            std::fs::read_to_string("/proc/thread-self/stat").unwrap()
        });
        let stat = thread.join().unwrap();
        let policy = stat.rsplit(')').next().unwrap().split_whitespace().nth(POLICY_FIELD).unwrap();
        assert_eq!(policy == FIFO, allowed);
    }
}

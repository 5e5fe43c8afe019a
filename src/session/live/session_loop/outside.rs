//! What the session's loop does for other programs, and at their wish.

use super::SessionLoop;
use crate::io::send::{Connection, Outlet};

impl SessionLoop {
    /// With no `connection` the outlet is closed.
    pub(super) fn connect(&mut self, outlet: Outlet, connection: Option<Connection>) {
        self.plan.receivers.close(outlet, self.now_s(), &self.status.patch.mapping);
        if let Some(connection) = connection {
            self.tell(format!("sending {} to {}", outlet.name(), connection.address));
            self.plan.receivers.add(connection);
        } else {
            self.tell(format!("no {} is sent", outlet.name()));
        }
        self.status.addresses = self.plan.receivers.addresses().into();
    }

    /// What was muted at the machine is heard again only from there.
    pub(super) fn mute_from_outside(&mut self, is_muted: bool) {
        if is_muted != self.status.muted && (is_muted || self.is_muted_from_outside) {
            self.is_muted_from_outside = is_muted;
            self.status.muted = is_muted;
            self.threads.renderer.set_muted(is_muted);
        }
    }

    /// An exercise keeps its recording.
    pub(super) fn record_from_outside(&mut self, is_wanted: bool) {
        if is_wanted != self.threads.recorder.is_recording() && self.pipeline.exercise().is_none() {
            self.obey(super::Command::ToggleRecording);
        }
    }
}

//! When to stop, and where to say what is going on.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Receives one line about the work in hand.
pub type Progress = Arc<dyn Fn(&str) + Send + Sync>;

/// A deadline, an interrupt flag and a progress sink. Clones share the flag and the sink.
#[derive(Clone, Default)]
pub struct Control {
    deadline: Option<Instant>,
    interrupts: Vec<Arc<AtomicBool>>,
    progress: Option<Progress>,
}

impl Control {
    /// Also stops once `flag` is set.
    pub fn interrupted_by(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupts.push(flag);
        self
    }

    /// Sends progress lines to `sink`.
    pub fn reporting_to(mut self, sink: Progress) -> Self {
        self.progress = Some(sink);
        self
    }

    /// A control that stops after `time`, or when this one does.
    pub fn limited_to(&self, time: Duration) -> Self {
        let deadline = [self.deadline, Instant::now().checked_add(time)];
        Self {
            deadline: deadline.into_iter().flatten().min(),
            ..self.clone()
        }
    }

    /// A control for one attempt, which may use `fraction` of the time that is left.
    pub fn share(&self, fraction: f64) -> Self {
        match self.remaining() {
            Some(left) => self.limited_to(left.mul_f64(fraction.clamp(0.0, 1.0))),
            None => self.clone(),
        }
    }

    /// The time until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline
            .map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether someone asked to stop, as against time running out.
    pub fn is_interrupted(&self) -> bool {
        self.interrupts
            .iter()
            .any(|flag| flag.load(Ordering::Relaxed))
    }

    /// Whether work must stop. Long loops ask several times a second.
    pub fn should_stop(&self) -> bool {
        self.is_interrupted() || self.remaining().is_some_and(|left| left.is_zero())
    }

    /// Says what is going on. `line` runs only if someone listens.
    pub fn report(&self, line: impl FnOnce() -> String) {
        if let Some(sink) = &self.progress {
            sink(&line());
        }
    }
}

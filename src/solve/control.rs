//! When to stop, and where to say what is going on.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// Receives one line about the work in hand.
pub type Progress = Arc<dyn Fn(&str) + Send + Sync>;

/// The stages between which the time of a question is split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Build,
    Solve,
    Round,
    Check,
}

/// A deadline, interrupt flags, a progress sink and stopwatches. Clones share all but the deadline.
#[derive(Clone, Default)]
pub struct Control {
    deadline: Option<Instant>,
    interrupts: Vec<Arc<AtomicBool>>,
    progress: Option<Progress>,
    nanoseconds: Arc<[AtomicU64; 4]>,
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

    /// The same control with its stopwatches at zero.
    pub fn restarted(mut self) -> Self {
        self.nanoseconds = Arc::default();
        self
    }

    /// Runs `work` and books its time to the phase. Calls must not nest.
    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        let spent = start.elapsed().as_nanos() as u64;
        self.nanoseconds[phase as usize].fetch_add(spent, Ordering::Relaxed);
        result
    }

    /// The seconds booked to the phase.
    pub fn seconds(&self, phase: Phase) -> f64 {
        self.nanoseconds[phase as usize].load(Ordering::Relaxed) as f64 * 1e-9
    }

    /// Says what is going on. `line` runs only if someone listens.
    pub fn report(&self, line: impl FnOnce() -> String) {
        if let Some(sink) = &self.progress {
            sink(&line());
        }
    }
}

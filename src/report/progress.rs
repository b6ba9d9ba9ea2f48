//! One line of progress on a terminal, for work that takes long enough to need it.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::printable;
use crate::solve::control::Progress;

/// Quicker work would only make the line flicker.
const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`. If standard error is a terminal, `work` gets a sink whose latest line is shown
/// there under this name until it returns.
pub fn with_progress<T>(name: &str, work: impl FnOnce(Option<Progress>) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(None);
    }
    let style = ProgressStyle::with_template("{spinner} {prefix} ({elapsed}) {wide_msg}");
    let line = ProgressBar::hidden()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
        .with_prefix(printable(name));
    let shown = line.clone();
    let sink: Progress = Arc::new(move |text| shown.set_message(printable(text)));
    thread::scope(|scope| {
        let (working, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            let lasts = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if lasts(DELAY) {
                line.set_draw_target(ProgressDrawTarget::stderr());
                while lasts(TICK) {
                    line.tick();
                }
            }
            line.finish_and_clear();
            // A search that was abandoned may still report.
            line.set_draw_target(ProgressDrawTarget::hidden());
        });
        let result = work(Some(sink));
        drop(working);
        result
    })
}

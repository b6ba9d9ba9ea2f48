//! The parser and the interpreter. Nothing is solved.

#![no_main]

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use tpo::lang::{self, Host, Interpreter, Task};

/// A script may take seconds before it is refused, which would starve the search. One that does
/// not heed the interrupt shows as a timeout.
const PATIENCE: Duration = Duration::from_millis(100);

struct Silent;

impl Host for Silent {
    fn print(&mut self, _: &str) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn ask(&mut self, task: Task) -> ControlFlow<()> {
        assert!(
            task.name
                .chars()
                .all(|c| c.is_alphanumeric() || "_-".contains(c))
        );
        ControlFlow::Continue(())
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    lang::is_incomplete(&text);
    let script = match lang::parse_prompt("fuzz", &text) {
        // The readers have targets of their own, and no input is to choose a file.
        Ok(script) if script.text().contains("load") => return,
        Ok(script) => script,
        Err(error) => return assert!(error.render(false).starts_with("error")),
    };
    let flag = Arc::new(AtomicBool::new(false));
    let mut interpreter = Interpreter::default().interrupted_by(flag.clone());
    let (running, finished) = mpsc::channel::<()>();
    let alarm = thread::spawn(move || {
        let _ = finished.recv_timeout(PATIENCE);
        flag.store(true, Ordering::Relaxed);
    });
    if let Err(error) = interpreter.run(&script, Path::new("."), &mut Silent) {
        assert!(
            error.render(false).contains("fuzz:"),
            "an error has no place"
        );
    }
    interpreter.bindings();
    drop(running);
    alarm.join().unwrap();
});

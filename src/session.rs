//! Runs scripts. A file, `-e` and the prompt all go through one [`Session`].

use std::io;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::check::{Assertion, Extended, Spectrum, Verified};
use crate::exact::Rational;
use crate::lang::{self, Host, Interpreter, Script, Task};
use crate::prove::{self, Findings, Outcome};
use crate::solve::Control;
use crate::solve::control::Progress;
use crate::solve::sdp::Backend;

pub use crate::prove::Status;

/// The names that scripts have defined so far, and the means to answer their questions.
///
/// ```
/// use tpo::{Session, Status};
///
/// let mut session = Session::new();
/// session.run("var x, y; let p = x^2 - 2*x*y + 3*y^2")?;
/// let answers = session.run("prove p >= 0; prove p >= 1")?;
/// assert_eq!(answers[0].status(), Status::Certified);
/// assert_eq!(answers[0].holds(), Some(true));
/// assert_eq!(answers[1].holds(), Some(false));
///
/// let stored = answers[0].certificate().expect("a certified answer has a certificate");
/// let verified = tpo::verify(stored.as_bytes())?;
/// assert_eq!(verified.statement(), "x^2 - 2*x*y + 3*y^2 >= 0 for all real (x, y)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct Session {
    interpreter: Interpreter,
    interrupt: Arc<AtomicBool>,
    backend: Backend,
}

/// Why a script did not run to its end.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Bad input. The message has the line, the column and an excerpt.
    #[error(transparent)]
    Script(#[from] lang::Error),
    /// A result could not be written.
    #[error(transparent)]
    Output(#[from] io::Error),
}

/// Receives the results of a script as they come. An error from it ends the script.
#[doc(hidden)]
pub trait Audience {
    fn print(&mut self, text: &str) -> io::Result<()>;

    /// Runs `work`, which answers the named question, with a place for its progress if there is one.
    fn wait_for<T>(&mut self, _name: &str, work: impl FnOnce(Option<Progress>) -> T) -> T {
        work(None)
    }

    fn answer(&mut self, answer: Answer) -> io::Result<()>;
}

impl Audience for Vec<Answer> {
    fn print(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn answer(&mut self, answer: Answer) -> io::Result<()> {
        self.push(answer);
        Ok(())
    }
}

impl Session {
    /// A session in which nothing is defined.
    pub fn new() -> Self {
        Self::default()
    }

    /// Hands each semidefinite program to a program that takes SDPA's arguments and files.
    /// `command` is its name and its first arguments.
    pub fn with_solver_command(mut self, command: Vec<String>) -> Self {
        self.backend = Backend::Command(command);
        self
    }

    /// While `flag` is set, the running question returns what it has proved and the script ends.
    pub fn interrupted_by(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interpreter = self.interpreter.interrupted_by(flag.clone());
        self.interrupt = flag;
        self
    }

    /// Runs a script and returns an answer for each question; `print` shows nothing. After an
    /// error the session is as it was.
    pub fn run(&mut self, text: &str) -> Result<Vec<Answer>, Error> {
        self.collect(&lang::parse("<script>", text)?, Path::new(""))
    }

    /// As [`Session::run`], for a script in a file. `load` looks in the file's folder.
    pub fn run_file(&mut self, path: impl AsRef<Path>) -> Result<Vec<Answer>, Error> {
        let path = path.as_ref();
        self.collect(&lang::read(path)?, folder_of(path))
    }

    fn collect(&mut self, script: &Script, folder: &Path) -> Result<Vec<Answer>, Error> {
        let mut answers = Vec::new();
        self.perform(script, folder, &mut answers)?;
        Ok(answers)
    }

    /// Runs a script before an audience. After an error the session is as it was.
    #[doc(hidden)]
    pub fn perform(
        &mut self,
        script: &Script,
        folder: &Path,
        audience: &mut impl Audience,
    ) -> Result<(), Error> {
        let mut interpreter = self.interpreter.clone();
        let mut run = Run {
            script,
            control: Control::default().interrupted_by(self.interrupt.clone()),
            backend: &self.backend,
            audience,
            failure: None,
        };
        interpreter.run(script, folder, &mut run)?;
        run.failure.map_or(Ok(()), Err)?;
        self.interpreter = interpreter;
        Ok(())
    }

    /// Each defined name, with a short description of its value.
    pub fn bindings(&self) -> Vec<(String, String)> {
        self.interpreter.bindings()
    }
}

/// The folder in which a script's `load` looks.
#[doc(hidden)]
pub fn folder_of(script: &Path) -> &Path {
    script.parent().unwrap_or(Path::new(""))
}

/// One script while it runs.
struct Run<'a, A> {
    script: &'a Script,
    control: Control,
    backend: &'a Backend,
    audience: &'a mut A,
    failure: Option<Error>,
}

impl<A: Audience> Run<'_, A> {
    /// Breaks only where the answer shows the interrupt. Otherwise a later statement meets it, so
    /// that a script never ends early in silence.
    fn answer(&mut self, task: Task) -> Result<ControlFlow<()>, Error> {
        let outcome = self.audience.wait_for(&task.name, |progress| {
            let control = match progress {
                Some(sink) => self.control.clone().reporting_to(sink),
                None => self.control.clone(),
            };
            prove::answer(&task, &control, self.backend)
        });
        let outcome = outcome.map_err(|fault| self.script.error(task.span, fault.0))?;
        let flow = match outcome.interrupted && outcome.status != Status::Certified {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        self.audience.answer(Answer { task, outcome })?;
        Ok(flow)
    }

    fn fail(&mut self, error: Error) -> ControlFlow<()> {
        self.failure = Some(error);
        ControlFlow::Break(())
    }
}

impl<A: Audience> Host for Run<'_, A> {
    fn print(&mut self, text: &str) -> ControlFlow<()> {
        match self.audience.print(text) {
            Ok(()) => ControlFlow::Continue(()),
            Err(error) => self.fail(error.into()),
        }
    }

    fn ask(&mut self, task: Task) -> ControlFlow<()> {
        self.answer(task).unwrap_or_else(|error| self.fail(error))
    }
}

/// The result of one question. It displays as `tpo run` prints it.
///
/// Whatever is proved is read from a certificate that the checker accepted.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) task: Task,
    pub(crate) outcome: Outcome,
}

impl Answer {
    /// The name in the script, or else `q1`, `q2`, … by position.
    pub fn name(&self) -> &str {
        &self.task.name
    }

    /// How much of the question is settled.
    pub fn status(&self) -> Status {
        self.outcome.status
    }

    /// The accepted certificate, unless nothing is proved.
    pub fn verified(&self) -> Option<&Verified> {
        Some(&self.outcome.proved.as_ref()?.verified)
    }

    /// The text of that certificate, which [`verify`](crate::verify) accepts.
    pub fn certificate(&self) -> Option<&str> {
        Some(&self.outcome.proved.as_ref()?.text)
    }

    /// The proved verdict of a yes/no question.
    pub fn holds(&self) -> Option<bool> {
        match self.verified()?.assertion() {
            Assertion::Holds(holds) => Some(*holds),
            _ => None,
        }
    }

    /// The proved lower and upper bound on an optimum.
    pub fn bounds(&self) -> Option<(&Extended, &Extended)> {
        match self.verified()?.assertion() {
            Assertion::Bounds { lower, upper } => Some((lower, upper)),
            _ => None,
        }
    }

    /// The proved enclosures of eigenvalues.
    pub fn spectrum(&self) -> Option<&Spectrum> {
        match self.verified()?.assertion() {
            Assertion::Eigenvalues(spectrum) => Some(spectrum),
            _ => None,
        }
    }

    /// The proved distance to the cone, for complete positivity short of a verdict.
    pub fn residual(&self) -> Option<&Rational> {
        match self.verified()?.assertion() {
            Assertion::Residual(distance) => Some(distance),
            _ => None,
        }
    }

    /// Minimisers or the counterexample, in floating point and not proved. A complex variable
    /// takes two coordinates.
    pub fn points(&self) -> &[Vec<f64>] {
        &self.findings().points
    }

    pub(crate) fn findings(&self) -> &Findings {
        &self.outcome.findings
    }
}

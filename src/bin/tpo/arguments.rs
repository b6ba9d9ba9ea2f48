//! The command line, as `--help` shows it.

use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ContextValue};
use clap::{Args, Parser, Subcommand};

const AFTER_HELP: &str = "\
With no command, tpo starts the prompt, where :help describes the language.

Example:
  tpo run -e 'var x, y; prove x^2 + y^2 >= 2*x*y'

Exit status, the first that applies:
  2  bad input or usage
  1  a `prove` was refuted, or a certificate rejected
  3  a question is not settled
  0  otherwise";

#[derive(Parser)]
#[command(name = "tpo", version, about, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

impl Arguments {
    /// The arguments of this process. Bad ones end it, and a file in place of a command gets a hint.
    pub fn read() -> Self {
        Self::try_parse().unwrap_or_else(|mut error| {
            if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
                && let Some(extension) = Path::new(word).extension()
            {
                let command = match extension.to_str() {
                    _ if word.ends_with(".cert.json") => "check",
                    Some("dat-s") => "sdp",
                    _ => "run",
                };
                let hint = format!("did you mean `tpo {command} {word}`?");
                error.insert(
                    ContextKind::Suggested,
                    ContextValue::StyledStrs(vec![hint.into()]),
                );
            }
            error.exit()
        })
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a script and answer its questions
    Run(Run),
    /// Verify certificates in exact arithmetic and print each statement proved
    Check(Check),
    /// Write a certificate as a proof that a person, or Coq, can read
    Explain(Explain),
    /// Write the semidefinite program of a script's last question
    Export(Export),
    /// Solve a semidefinite program in SDPA sparse format
    Sdp(Sdp),
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Source {
    /// A script, or a POEMA problem in JSON; `-` is standard input
    #[arg(value_name = "SCRIPT")]
    pub file: Option<PathBuf>,
    /// Take this text as the script
    #[arg(
        short = 'e',
        long = "eval",
        value_name = "TEXT",
        allow_hyphen_values = true
    )]
    pub text: Option<String>,
}

#[derive(Args)]
pub struct Solver {
    /// Hand each semidefinite program to a program that takes SDPA's arguments and files
    #[arg(long = "solver-command", value_name = "CMD", value_parser = words)]
    pub command: Option<Words>,
}

/// A program and its first arguments.
#[derive(Clone)]
pub struct Words(pub Vec<String>);

/// Splits at spaces and honours quotes, as a shell does, but expands nothing.
fn words(command: &str) -> Result<Words, String> {
    match shell_words::split(command) {
        Ok(words) if words.is_empty() => Err("it names no program".into()),
        Ok(words) => Ok(Words(words)),
        Err(error) => Err(error.to_string()),
    }
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub source: Source,
    /// Print one JSON object a line for each question
    #[arg(long)]
    pub json: bool,
    /// Save each certificate as DIR/NAME.cert.json
    #[arg(long, value_name = "DIR")]
    pub certificates: Option<PathBuf>,
    /// Draw bounds against order or level, spectra and three-variable partitions
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub solver: Solver,
}

#[derive(Args)]
pub struct Check {
    /// The certificates
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Also require that each claim is about a question that this script asks
    #[arg(long, value_name = "SCRIPT")]
    pub against: Option<PathBuf>,
}

#[derive(Args)]
pub struct Explain {
    /// The certificate, which is verified first
    pub file: PathBuf,
    /// Write a LaTeX document
    #[arg(long, conflicts_with = "coq")]
    pub latex: bool,
    /// Write a Coq file that needs the standard library alone
    #[arg(long)]
    pub coq: bool,
    /// Write to this file; `-` is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub source: Source,
    /// The file to write, in SDPA sparse format; `-` is standard output
    #[arg(long, value_name = "FILE")]
    pub sdpa: PathBuf,
}

#[derive(Args)]
pub struct Sdp {
    /// The program; `-` is standard input
    pub file: PathBuf,
    /// Print the result as a JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub solver: Solver,
}

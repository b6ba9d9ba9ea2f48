//! Why a certificate is not accepted.

use super::{
    coclique, critical, eigen, functional, hermitian, identity, krawczyk, norm, normalize,
    partition, point, semidefinite, spectral, stengle, supports,
};

/// Declares an enum of reasons, each with its message, which may name the fields.
macro_rules! reasons {
    (
        $(#[$doc:meta])*
        $name:ident { $($variant:ident $({ $($field:ident: $type:ty),* })? => $message:literal,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum $name {
            $(#[doc = $message] $variant $({ $($field: $type),* })?,)*
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self {
                    $(Self::$variant $({ $($field),* })? => write!(f, $message),)*
                }
            }
        }
    };
}

/// Returns the reason as a rejection unless the condition holds.
macro_rules! require {
    ($condition:expr, $reason:expr $(,)?) => {
        let holds: bool = $condition;
        if !holds {
            return Err($reason.into());
        }
    };
}

/// Declares [`Rejection`], with one variant for the faults of each rule.
macro_rules! rejection {
    ($($rule:ident($fault:ty),)*) => {
        /// Why a certificate is not accepted.
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Rejection {
            /// The text is not a certificate of a known version.
            Malformed(String),
            /// The certificate is past a limit on size or work.
            TooLarge(&'static str),
            /// The claim's problem is not well formed.
            BadProblem(&'static str),
            /// An index or an indeterminate does not exist.
            OutOfRange(&'static str),
            /// The question, the assertion and the proof are not of one kind.
            Mismatch,
            $(#[doc = concat!("A step of the rule ", stringify!($rule), " fails.")] $rule($fault),)*
        }

        impl std::fmt::Display for Rejection {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self {
                    Self::Malformed(reason) => write!(f, "not a certificate: {reason}"),
                    Self::TooLarge(what) => write!(f, "past the limit on {what}"),
                    Self::BadProblem(reason) => write!(f, "the problem is ill-formed: {reason}"),
                    Self::OutOfRange(what) => write!(f, "{what} is out of range"),
                    Self::Mismatch => write!(f, "the proof is not of the kind that the claim needs"),
                    $(Self::$rule(fault) => write!(f, "rule {}: {fault}", stringify!($rule)),)*
                }
            }
        }

        $(impl From<$fault> for Rejection {
            fn from(fault: $fault) -> Self {
                Self::$rule(fault)
            }
        })*
    };
}

rejection! {
    Identity(identity::Fault),
    Semidefinite(semidefinite::Fault),
    Stengle(stengle::Fault),
    Point(point::Fault),
    Box(krawczyk::Fault),
    Functional(functional::Fault),
    Critical(critical::Fault),
    Normalize(normalize::Fault),
    Partition(partition::Fault),
    Supports(supports::Fault),
    Coclique(coclique::Fault),
    Eigenvalues(eigen::Fault),
    Spectral(spectral::Fault),
    Norm(norm::Fault),
    Hermitian(hermitian::Fault),
}

impl std::error::Error for Rejection {}

impl Rejection {
    /// Whether the input was refused as unreadable or too large, before its proof was judged.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Malformed(_) | Self::TooLarge(_))
    }
}

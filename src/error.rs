//! The crate's one error type.
//!
//! An [`Error`] has a [`Code`] that users can search for, a message that says what happened, and
//! often a hint that says what to do next. Code that reacts to a failure looks at the code and the
//! [`Cause`] and never at the message, so rewording a message cannot change what a run does.

use std::{fmt, io, path::Path};

pub type Result<T> = std::result::Result<T, Error>;

/// The kind of failure, as it is shown to the user. Where Bower has a code for a failure, we use
/// the same code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Code {
    NoCache,
    Conflict,
    NotFound,
    NoTarget,
    Malformed,
    Invalid,
    InvalidEndpoint,
    InvalidReply,
    NotArchive,
    Network,
    Auth,
    Integrity,
    Upstream,
    Lock,
    Limit,
    Unsafe,
    Unsupported,
    Command,
    NoFile,
    Exists,
    Io,
    Asset,
    Patch,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Self::NoCache => "ENOCACHE",
            Self::Conflict => "ECONFLICT",
            Self::NotFound => "ENOTFOUND",
            Self::NoTarget => "ENORESTARGET",
            Self::Malformed => "EMALFORMED",
            Self::Invalid => "EINVALID",
            Self::InvalidEndpoint => "EINVEND",
            Self::InvalidReply => "EINVRES",
            Self::NotArchive => "ENOTARCHIVE",
            Self::Network => "EHTTP",
            Self::Auth => "EAUTH",
            Self::Integrity => "EINTEGRITY",
            Self::Upstream => "EUPSTREAM",
            Self::Lock => "ELOCK",
            Self::Limit => "ELIMIT",
            Self::Unsafe => "EUNSAFE",
            Self::Unsupported => "EUNSUPPORTED",
            Self::Command => "ECMDERR",
            Self::NoFile => "ENOENT",
            Self::Exists => "EEXIST",
            Self::Io => "EIO",
            Self::Asset => "EASSET",
            Self::Patch => "EPATCH",
        }
    }
}

/// Why an operation failed, in more detail than its [`Code`]. The user never sees a cause.
///
/// The cause is set where the failure enters the program. `net/complaints.rs` derives it from the
/// text of other programs, servers and libraries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// The code says all that is known.
    Unspecified,
    /// A server or a program was silent for longer than the time limit.
    Stalled,
    /// A server answered with this HTTP status.
    HttpStatus(u16),
    TooManyRedirects,
    BadCertificate,
    /// The host name does not resolve.
    UnknownHost,
    /// The `git` program could not complete an HTTP request, for a reason not listed here.
    Unreachable,
    /// GitHub says that it is slowing down anonymous git requests.
    Throttled,
    /// The `git` program had no login that the server accepts.
    LoginRefused,
    /// ssh could not log in, or does not trust the host's key.
    SshRefused,
    /// A server or a program says that the repository, or something in it, does not exist.
    Missing,
    /// A Subversion repository exists, but lacks the revision, or lacks the folder in that revision.
    NotInRevision,
    /// A program could not be started, usually because it is not installed.
    CannotStart,
}

#[derive(Debug, Clone)]
pub struct Error {
    pub code: Code,
    pub cause: Cause,
    pub message: String,
    /// Lines shown under the message, one for each item of a list.
    pub details: Vec<String>,
    /// What the user can do next.
    pub hint: Option<String>,
    /// Whether the message already names the URL that failed, so that callers need not add one.
    pub names_url: bool,
}

/// Builds an [`Error`] from a [`Code`] variant and a format string.
macro_rules! error {
    ($code:ident, $($format:tt)+) => {
        $crate::error::Error::new($crate::error::Code::$code, format!($($format)+))
    };
}
pub(crate) use error;

impl Error {
    pub fn new(code: Code, message: String) -> Self {
        Self {
            code,
            cause: Cause::Unspecified,
            message,
            details: Vec::new(),
            hint: None,
            names_url: false,
        }
    }

    pub fn caused_by(mut self, cause: Cause) -> Self {
        self.cause = cause;
        self
    }

    /// Records that the message itself contains the URL that failed.
    pub fn naming_url(mut self) -> Self {
        self.names_url = true;
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Puts a better next step in front of the hint that the error already has.
    pub fn hint_first(self, better: &str) -> Self {
        let hint = match &self.hint {
            Some(other) => format!("{better}; or {other}"),
            None => better.to_owned(),
        };
        self.hint(hint)
    }

    pub fn details(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        self.details.extend(lines);
        self
    }

    /// Names the file, URL or package that the message is about.
    pub fn about(mut self, subject: impl fmt::Display) -> Self {
        let subject = subject.to_string();
        self.names_url |= subject.contains("://");
        self.message = format!("{subject}: {}", self.message);
        self
    }

    /// Converts an I/O error. Our readers wrap an [`Error`] in an `io::Error`, and that error is
    /// returned as it was. Any other I/O error is described by `otherwise`.
    pub fn from_io(cause: &io::Error, otherwise: impl FnOnce(&io::Error) -> Self) -> Self {
        let wrapped = cause
            .get_ref()
            .and_then(|inner| inner.downcast_ref::<Self>());
        match wrapped {
            Some(error) => error.clone(),
            None => otherwise(cause),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.code.name(), self.message)
    }
}

impl std::error::Error for Error {}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

pub trait IoContext<T> {
    /// Turns a file system failure into "cannot ACTION PATH: cause".
    fn cannot(self, action: &str, path: &Path) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn cannot(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| {
            Error::from_io(&cause, |cause| {
                let missing = cause.kind() == io::ErrorKind::NotFound;
                let code = if missing { Code::NoFile } else { Code::Io };
                Error::new(code, format!("cannot {action} {}: {cause}", path.display()))
            })
        })
    }
}
